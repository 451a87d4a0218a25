"""Reply times of one API process: under many streams and polls, for a tiny job, and for large requests."""

import json
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial
from typing import Any

import uvloop

from benchmarks.machine import describe_machine
from benchmarks.markdown import table
from benchmarks.service.cluster import cluster
from benchmarks.service.crowd import Crowd
from benchmarks.service.oversize import OVERSIZE
from benchmarks.service.timing import spread, timed
from tests.support.api import Api, body_of
from tests.support.networks import endless, example, tiny
from tests.support.services import Server

STREAMS, POLLS_A_SECOND = 500, 200
TINY_JOBS, UPLOADS = 50, 5

Rows = Iterator[tuple[str, str]]


def load_report(large: dict[str, Any], seconds: int) -> str:
    embedded, distributed = (dict(_measure(mode, large, seconds)) for mode in (False, True))
    rows = [[name, embedded[name], distributed[name]] for name in embedded]
    return "\n\n".join(["## Load", f"On {describe_machine()}.", table(["", "Embedded", "Distributed"], rows)])


def _measure(distributed: bool, large: dict[str, Any], seconds: int) -> Rows:
    with cluster(distributed=distributed) as parts:
        server = parts.server()
        if distributed:
            parts.worker()
        yield from _tiny_jobs(server.api)
        yield from _crowd(server, parts.authorization, seconds)
        yield from _uploads(server.api, large)
        yield from _refusals(server.api)


def _tiny_jobs(api: Api) -> Rows:
    def solve() -> None:
        api.result(api.finished(api.submit(tiny(), {}))["id"])

    solve()
    yield "Tiny job, submission to result (ms)", spread([timed(solve) for _ in range(TINY_JOBS)])


def _crowd(server: Server, authorization: str, seconds: int) -> Rows:
    api = server.api
    job_id = api.submit(example(), endless() | {"parameters": {}})
    job = api.until(job_id, "a generation", lambda job: job["progress"])
    crowd = Crowd(server.url, authorization, job_id, datetime.fromisoformat(job["started_at"]).timestamp())
    uvloop.run(crowd.run(STREAMS, POLLS_A_SECOND, seconds))
    api.stop(job_id)
    yield "Streams; events a second on each", f"{crowd.streams}; {crowd.events / STREAMS / seconds:,.0f}"
    yield f"Polls in {seconds} s; errors", f"{len(crowd.polls):,}; {crowd.errors}"
    yield "Poll (ms)", spread(crowd.polls)
    yield "Event, from the solver to its client (ms)", spread(crowd.delays)


def _uploads(api: Api, large: dict[str, Any]) -> Rows:
    body, accepted, polls = json.dumps({"instance": large}).encode(), [], []

    def upload() -> None:
        for _ in range(UPLOADS):
            started = time.monotonic()
            job = body_of(api.http.post("/v1/jobs", content=body), 202)
            accepted.append(time.monotonic() - started)
            api.stop(job["id"])

    with ThreadPoolExecutor(1) as pool:
        uploading = pool.submit(upload)
        while not uploading.done():
            polls.append(timed(lambda: body_of(api.http.get("/v1/jobs?limit=1"))))
            time.sleep(0.02)
        uploading.result()
    yield f"`{large['name']}` ({len(body) / 1e6:.1f} MB) accepted (ms)", spread(accepted)
    yield "Other requests meanwhile (ms)", spread(polls)


def _refusals(api: Api) -> Rows:
    def refuse(request: dict[str, Any]) -> None:
        if not (reply := api.http.post("/v1/instances", **request)).is_client_error:
            raise SystemExit(f"an oversize request got {reply.status_code}")

    times = [timed(partial(refuse, make())) for make in OVERSIZE.values()]
    yield f"{len(times)} requests past a limit refused (ms)", spread(times)
