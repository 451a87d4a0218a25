"""A large network through an embedded server with default settings, from upload to download."""

import json
import time
from collections.abc import Iterator
from typing import Any

from benchmarks.cases import Case
from benchmarks.generators.network import generate
from benchmarks.machine import describe_machine
from benchmarks.markdown import table
from benchmarks.service.cluster import cluster
from benchmarks.service.footprint import Footprint
from benchmarks.service.timing import spread, timed
from tests.support.api import Api, body_of

GROWTH = ["tenth", "xl"]
POLL_SECONDS = 0.1
PAGE_ROWS, PAGES = 500, 20
DOWNLOADS = {"json": "JSON", "csv": "CSV", "xlsx": "a workbook"}

Rows = Iterator[tuple[str, str]]


class TimedJob:
    """Its times count from the start of the upload."""

    def __init__(self, api: Api, instance: dict[str, Any], time_limit: float) -> None:
        body = json.dumps({"instance": instance, "options": {"time_limit": time_limit}}).encode()
        self.api, self.megabytes, self._started = api, len(body) / 1e6, time.monotonic()
        self.job = body_of(api.http.post("/v1/jobs", content=body), 202)
        self.accepted, self.path = self.elapsed, f"/v1/jobs/{self.job['id']}"
        self.polls: list[float] = []

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def until(self, field: str) -> float | None:
        """When a poll first showed this field. None if the job ended without it."""
        while self.job[field] is None and self.job["finished_at"] is None:
            time.sleep(POLL_SECONDS)
            self.polls.append(timed(lambda: self.job.update(body_of(self.api.http.get(self.path)))))
        return None if self.job[field] is None else self.elapsed


def scale_report(case: Case, max_seconds: float, seed: int) -> str:
    seconds = min(case.target.seconds, max_seconds)
    figures = [list(row) for row in _whole_run(case.load(), seconds)]
    growth = list(_growth([generate("factory", size, seed) for size in GROWTH], seconds))
    return "\n\n".join(
        [
            "## Scale",
            f"On {describe_machine()}. Seconds count from the start of the upload; the time limit is {seconds:g} s.",
            table(["", f"`{case.target.name}`"], figures),
            table(["Generated", "Items", "Demand rows", "Accepted (s)", "First plan (s)"], growth),
        ]
    )


def _whole_run(instance: dict[str, Any], seconds: float) -> Rows:
    with cluster(distributed=False) as parts, Footprint(server := parts.server()) as memory:
        run = TimedJob(server.api, instance, seconds)
        yield f"{run.megabytes:.1f} MB accepted (s)", _figure(run.accepted)
        yield "First plan (s)", _figure(run.until("objective"))
        yield "Job ended (s)", _figure(run.until("finished_at"))
        yield "Polls meanwhile: median / 99% / most (ms)", spread(run.polls)
        yield "Peak memory of the solver process (MB)", _figure(memory.solver.peak_megabytes, 0)
        yield "Peak memory of all processes (MB)", _figure(memory.together_megabytes, 0)
        if run.job["objective"] is None:
            yield "No plan", run.job["error"] or run.job["outcome"]
            return
        summary = body_of(server.api.http.get(f"{run.path}/result/summary"))
        yield "Objective", _figure(summary["objective"], 0)
        yield "Proved gap (%)", _figure(None if summary["gap"] is None else 100 * summary["gap"], 2)
        yield from _pages(server.api, f"{run.path}/result/tables")
        yield from _downloads(server.api, f"{run.path}/result")
        yield "Peak memory of all processes, with the downloads (MB)", _figure(memory.together_megabytes, 0)


def _pages(api: Api, path: str) -> Rows:
    times = []

    def page(name: str, **query: Any) -> dict[str, Any]:
        started = time.monotonic()
        reply = api.http.get(f"{path}/{name}", params={"limit": PAGE_ROWS, **query})
        times.append(time.monotonic() - started)
        return body_of(reply)

    page("shipments")
    yield "First page, which opens the result (s)", _figure(times.pop())
    tables = body_of(api.http.get(path))["items"]
    largest = max(tables, key=lambda each: each["rows"])
    query: dict[str, str] = {}
    for _ in range(PAGES):
        found = page(largest["name"], **query)
        query = {"cursor": found["next_cursor"]} if found["next_cursor"] else {}
        for row in found["items"][-1:]:
            for name in filter(row.__contains__, largest["filters"]):
                page(largest["name"], **{name: row[name]})
    yield "Rows in the result", f"{sum(each['rows'] for each in tables):,}"
    yield f"Later pages of {PAGE_ROWS} rows, filtered or not: median / 99% / most (ms)", spread(times)


def _downloads(api: Api, path: str) -> Rows:
    for format, name in DOWNLOADS.items():
        started = time.monotonic()
        reply = api.http.get(path, params={"format": format}, timeout=600)
        outcome = f"{len(reply.content) / 1e6:.1f}" if reply.is_success else reply.json()["detail"]
        yield f"Download as {name} (s; MB)", f"{_figure(time.monotonic() - started)}; {outcome}"


def _growth(instances: list[dict[str, Any]], seconds: float) -> Iterator[list[str]]:
    for instance in instances:
        with cluster(distributed=False) as parts:
            api = parts.server().api
            # A server starts a reader process for its first large request, which takes the same time at any size.
            api.store(instances[0])
            run = TimedJob(api, instance, seconds)
            first = run.until("objective")
            api.stop(run.job["id"])
        sizes = (f"{len(instance[name]):,}" for name in ("products", "demand"))
        yield [f"`{instance['name']}`", *sizes, _figure(run.accepted), _figure(first)]


def _figure(value: float | None, digits: int = 1) -> str:
    return "none" if value is None else f"{value:,.{digits}f}"
