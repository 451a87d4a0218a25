"""Jobs over two API processes and two workers, while each part in turn is killed, frozen or demoted."""

import itertools
import json
import math
import secrets
import signal
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

import httpx

from benchmarks.machine import describe_machine
from benchmarks.markdown import table
from benchmarks.service.cluster import Cluster, cluster
from tests.support.api import statuses
from tests.support.machine import eventually
from tests.support.networks import QUICK, endless, example, tiny
from tests.support.receiver import Receiver, receiving

LONG_JOB_SECONDS = 4.0
PAUSE_SECONDS = 0.03
OUTAGE_SECONDS = 5.0
FROZEN_SECONDS = 25.0
"""Longer than a lease, and than the database's timeout."""
PATIENCE_SECONDS = 300
JOBS_WATCHED = 8


class Trial:
    def __init__(self, parts: Cluster, receiver: Receiver) -> None:
        self.parts, self.receiver = parts, receiver
        self.servers, self.workers = [parts.server() for _ in range(2)], [parts.worker() for _ in range(2)]
        self.accepted: list[str] = []
        self.ended: set[str] = set()
        self.best_seen: dict[str, float] = defaultdict(lambda: math.inf)
        self.without_redis = Counter[str]()
        self.redis_is_down = False
        self.slowest = dict.fromkeys((REQUEST, READINESS), 0.0)
        self.postgres_is_frozen = False
        self.exits = 0
        self.released = 0
        """Jobs that may be submitted. Some are kept for each fault, however long the earlier ones take."""
        self.long = range(0)
        """The first of them, one for each worker, so that the fault finds every worker in the middle of a job."""
        self._turns = itertools.count()

    def call(self, method: str, path: str, **request: Any) -> Any:
        """As a client behind a load balancer would: on the next server, until one answers."""

        def attempt() -> Any:
            reply, during_outage, asked = None, self.redis_is_down, time.monotonic()
            with suppress(httpx.TransportError):
                reply = self.servers[next(self._turns) % 2].api.http.request(method, path, **request)
            if self.postgres_is_frozen:
                self.slowest[REQUEST] = max(self.slowest[REQUEST], time.monotonic() - asked)
            self.without_redis[method if reply and reply.is_success else "errors"] += during_outage
            return reply and reply.status_code != 503 and reply.raise_for_status().json()

        return eventually(attempt, f"an answer to {method} {path}", PATIENCE_SECONDS)

    def submit(self, count: int) -> None:
        for number in range(count):
            eventually(lambda: len(self.accepted) < self.released, "the next fault", PATIENCE_SECONDS)
            instance, options = (example(), endless(LONG_JOB_SECONDS)) if number in self.long else (tiny(), QUICK)
            request = {"instance": instance, "options": options | {"seed": number}, "webhook_url": self.receiver.url}
            job = self.call("POST", "/v1/jobs", json=request, headers={"Idempotency-Key": str(number)})
            self.accepted.append(job["id"])
            time.sleep(PAUSE_SECONDS)

    def watch(self, count: int) -> None:
        progress = time.monotonic()
        while len(self.ended) < count and time.monotonic() - progress < PATIENCE_SECONDS:
            for job_id in [each for each in self.accepted if each not in self.ended][:JOBS_WATCHED]:
                job = self.call("GET", f"/v1/jobs/{job_id}")
                self.best_seen[job_id] = min(self.best_seen[job_id], job["objective"] or math.inf)
                if job["finished_at"]:
                    self.ended.add(job_id)
                    progress = time.monotonic()
            time.sleep(0.2)

    def kill_worker(self, number: int) -> None:
        self.workers[number].kill()
        self.workers[number] = self.parts.worker()

    def end_worker(self, number: int) -> None:
        self.workers[number].terminate()
        self.workers[number] = self.parts.worker()

    def kill_solver(self, number: int) -> None:
        self.workers[number].signal_solver(signal.SIGKILL)

    def kill_server(self, number: int) -> None:
        self.servers[number].kill()
        self.servers[number] = self.parts.server()

    def restart_redis(self) -> None:
        self.parts.redis_pair.primary.stop()
        self._go_without_redis()
        self.parts.redis_pair.primary.start()

    def fail_redis_over(self) -> None:
        self.parts.redis_pair.swap_roles()
        self._go_without_redis()
        self.parts.redis_pair.move_address()

    def _go_without_redis(self) -> None:
        self.redis_is_down = True
        time.sleep(OUTAGE_SECONDS)
        self.redis_is_down = False

    def freeze_postgres(self) -> None:
        with self.parts.postgres.frozen():
            self.postgres_is_frozen, thaw = True, time.monotonic() + FROZEN_SECONDS
            for server in itertools.cycle(self.servers):
                if (asked := time.monotonic()) >= thaw:
                    break
                if server.ready():
                    raise SystemExit("/readyz passed while the database was frozen")
                self.slowest[READINESS] = max(self.slowest[READINESS], time.monotonic() - asked)
                time.sleep(0.5)
        # A request that hung until the thaw is counted too.
        time.sleep(1)
        self.postgres_is_frozen = False

    def make_postgres_read_only(self) -> None:
        with self.parts.postgres.read_only(str(self.parts.settings.database_url)):
            time.sleep(OUTAGE_SECONDS)

    def restart_postgres(self) -> None:
        self.parts.postgres.stop()
        time.sleep(OUTAGE_SECONDS)
        self.parts.postgres.start()

    def disturb(self, count: int) -> int:
        each = (self.kill_worker, self.kill_solver, self.kill_server, self.end_worker)
        faults: list[Callable[[], None]] = [
            *(partial(fault, 0) for fault in each),
            self.restart_redis,
            self.restart_postgres,
            self.fail_redis_over,
            self.freeze_postgres,
            self.make_postgres_read_only,
            *(partial(fault, 1) for fault in each),
        ]
        for number, fault in enumerate(faults, start=1):
            eventually(lambda: len(self.ended) == self.released, "the jobs to end", PATIENCE_SECONDS)
            self.long = range(self.released, self.released + len(self.workers))
            self.released = number * count // len(faults)
            eventually(self._long_jobs_have_plans, "the long jobs to save a plan", PATIENCE_SECONDS)
            fault()
            self.exits += sum(part.process.poll() is not None for part in (*self.servers, *self.workers))
        return len(faults)

    def _long_jobs_have_plans(self) -> bool:
        return len(self.accepted) >= self.long.stop and all(
            self.best_seen[self.accepted[number]] < math.inf for number in self.long
        )

    def findings(self) -> dict[str, int]:
        api, found = self.servers[0].api, Counter[str]()
        with suppress(AssertionError):
            eventually(lambda: len(self._webhooks()) == len(self.ended), "the webhooks")
        webhooks = self._webhooks()
        for job_id in self.ended:
            job, events = api.job(job_id), api.events(job_id)
            endings = [status for status in statuses(events) if status not in ("queued", "running")]
            whole = [event.id for event in events] == list(range(1, len(events) + 1))
            score = api.evaluate_result(job_id) if job["objective"] is not None else {"feasible": False}
            found[ENDED_ONCE] += whole and endings == [job["status"]]
            found[SUCCEEDED] += job["status"] == "succeeded"
            found[PLAN_KEPT] += score["feasible"] and score["objective"] <= self.best_seen[job_id]
            found[TOLD] += len(webhooks[job_id]) == 1
            found[RETRIED] += job["attempt"] > 1
        stored = sum(1 for _ in self._stored())
        return {STORED: stored, **{name: found[name] for name in (ENDED_ONCE, SUCCEEDED, PLAN_KEPT, TOLD, RETRIED)}}

    def _stored(self) -> Iterator[dict[str, Any]]:
        query: dict[str, Any] = {"limit": 500}
        while True:
            page = self.call("GET", "/v1/jobs", params=query)
            yield from page["items"]
            if not page["next_cursor"]:
                return
            query["cursor"] = page["next_cursor"]

    def _webhooks(self) -> dict[str, set[str]]:
        ids = defaultdict(set)
        for _, headers, body in self.receiver.received[:]:
            ids[json.loads(body)["data"]["id"]].add(headers["webhook-id"])
        return ids


STORED = "Jobs stored"
ENDED_ONCE = "Ended exactly once, with no gap in their events"
SUCCEEDED = "Succeeded"
PLAN_KEPT = "Valid plan, no worse than any seen while polling"
TOLD = "Told by a webhook with one id"
RETRIED = "Took more than one attempt"
REQUEST = "With PostgreSQL frozen: slowest reply, s"
READINESS = "With PostgreSQL frozen: slowest `/readyz`, s"


def faults_report(count: int) -> str:
    """Ends the program with an error if a promise is broken."""
    with (
        receiving() as receiver,
        cluster(
            distributed=True, replicated=True, webhook_hosts=receiver.host, webhook_secret=secrets.token_hex(32)
        ) as parts,
    ):
        trial, started = Trial(parts, receiver), time.monotonic()
        with ThreadPoolExecutor() as pool:
            *_, faults = pool.map(lambda task: task(count), (trial.submit, trial.watch, trial.disturb))
        seconds, found = time.monotonic() - started, trial.findings()
    outage = trial.without_redis
    rows = [["Jobs accepted", str(len(trial.accepted))], *([name, str(value)] for name, value in found.items())]
    rows.append(
        [
            "With Redis down or demoted: submissions, polls, errors",
            f"{outage['POST']}, {outage['GET']}, {outage['errors']}",
        ]
    )
    rows += ([name, f"{value:.1f}"] for name, value in trial.slowest.items())
    rows.append(["Processes that ended by themselves", str(trial.exits)])
    report = "\n\n".join(
        ["## Faults", f"{faults} faults in {seconds:.0f} s on {describe_machine()}.", table(["", "Count"], rows)]
    )
    if (
        outage["errors"]
        or trial.exits
        or max(trial.slowest.values()) >= FROZEN_SECONDS
        or not (outage["POST"] and outage["GET"])
        or any(found[name] != count for name in (STORED, ENDED_ONCE, PLAN_KEPT, TOLD))
    ):
        raise SystemExit(report)
    return report
