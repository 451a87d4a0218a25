"""The wait of one workspace's tiny job while another has a full queue."""

import random
import time
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from typing import Any

import httpx

from app.access.keys import create_key
from app.access.schemas import Caller
from app.instances.service import create_instance
from app.jobs.service import add_job
from app.jobs.submission import read_submission
from app.runtime.documents import decode, encode
from app.storage.database import Database
from benchmarks.machine import describe_machine
from benchmarks.markdown import table
from benchmarks.service.cluster import Cluster, cluster
from benchmarks.service.timing import spread
from tests.support.api import Api, body_of
from tests.support.networks import endless, example

JOB_SECONDS = 1
SETUPS = {"One runner": (1, None), "Two runners, a cap of 1": (2, 1)}


def sharing_report(queued: int, tiny_jobs: int) -> str:
    embedded, distributed = (dict(_rows(mode, queued, tiny_jobs)) for mode in (False, True))
    rows = [[name, embedded[name], distributed[name]] for name in embedded]
    return "\n\n".join(["## Sharing", f"On {describe_machine()}.", table(["", "Embedded", "Distributed"], rows)])


def _rows(distributed: bool, queued: int, tiny_jobs: int) -> Iterator[tuple[str, str]]:
    for name, (runners, cap) in SETUPS.items():
        limits = {"max_running_jobs": cap, "max_queued_jobs": queued + runners}
        with cluster(distributed=distributed, concurrency=runners, **limits) as parts:
            request = _fill_queue(parts, queued)
            server = parts.server()
            for _ in range(runners if distributed else 0):
                parts.worker()
            with _newcomer(parts, server.url) as http:
                waits, overtaken = _measure(server.api, Api(http), request, queued, tiny_jobs)
        yield f"{name}: wait (ms)", spread(waits)
        yield f"{name}: most jobs that started meanwhile", str(max(overtaken))


def _fill_queue(parts: Cluster, queued: int) -> dict[str, Any]:
    """In one transaction, before any runner starts. Gives the request for one more such job."""
    with closing(Database(parts.settings)) as everything:
        database = everything.within("benchmark")
        instance = create_instance(database, encode(example()))[0]
        request = {"instance_id": instance.id, "options": endless(JOB_SECONDS)}
        submission = read_submission(database, decode(encode(request), parts.settings))
        with database.write() as session:
            for _ in range(queued):
                add_job(session, submission)
    return request


def _newcomer(parts: Cluster, url: str) -> httpx.Client:
    with closing(Database(parts.settings)) as database:
        key = create_key(database, Caller(workspace="newcomer"))[1]
    return httpx.Client(base_url=url, headers={"Authorization": f"Bearer {key}"}, timeout=90, trust_env=False)


def _measure(
    busy: Api, newcomer: Api, request: dict[str, Any], queued: int, tiny_jobs: int
) -> tuple[list[float], list[int]]:
    newcomer.finished(newcomer.submit())
    pauses, spans = random.Random(0), []
    for _ in range(tiny_jobs):
        while missing := max(queued - len(_jobs(busy, "queued")), 0):
            for _ in range(missing):
                body_of(busy.http.post("/v1/jobs", json=request), 202)
        # Or each would arrive at the same moment of the other's job.
        time.sleep(pauses.uniform(0, JOB_SECONDS))
        job = newcomer.finished(newcomer.submit())
        spans.append((_time(job, "created_at"), _time(job, "started_at")))
    starts = [_time(job, "started_at") for status in ("running", "succeeded") for job in _jobs(busy, status)]
    overtaken = [sum(created < start < started for start in set(starts)) for created, started in spans]
    return [started - created for created, started in spans], overtaken


def _jobs(api: Api, status: str) -> list[dict[str, Any]]:
    jobs: list[dict[str, Any]] = []
    query: dict[str, Any] = {"status": status, "limit": 500}
    while True:
        page = body_of(api.http.get("/v1/jobs", params=query))
        jobs += page["items"]
        if page["next_cursor"] is None:
            return jobs
        query["cursor"] = page["next_cursor"]


def _time(job: dict[str, Any], field: str) -> float:
    return datetime.fromisoformat(job[field]).timestamp()
