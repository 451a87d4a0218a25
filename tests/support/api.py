"""Short ways to call the API, written against the wire format and not the project's own client."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import httpx
from prometheus_client.parser import text_string_to_metric_families

from tests.support.machine import PATIENCE, eventually
from tests.support.networks import QUICK, endless, example, tiny


class Event(NamedTuple):
    id: int
    type: str
    data: dict[str, Any]


def body_of(response: httpx.Response, status: int = 200) -> Any:
    assert response.status_code == status, response.text
    return response.json()


def problem_in(response: httpx.Response, status: int) -> dict[str, Any]:
    problem = body_of(response, status)
    assert response.headers["content-type"] == "application/problem+json"
    assert problem["status"] == status and problem["type"] and problem["title"] and problem["detail"]
    return problem


def faults_in(response: httpx.Response) -> dict[str, str]:
    """The messages of a 422, by place."""
    faults = problem_in(response, 422)["faults"]
    assert len({fault["place"] for fault in faults}) == len(faults), faults
    return {fault["place"]: fault["message"] for fault in faults}


class Api:
    def __init__(self, http: httpx.Client) -> None:
        self.http = http

    def store(self, instance: dict[str, Any]) -> str:
        return body_of(self.http.post("/v1/instances", json=instance), 201)["id"]

    def submit(self, instance: dict[str, Any] | None = None, options: dict[str, Any] = QUICK, **fields: Any) -> str:
        request = {"instance": instance or tiny(), "options": options, **fields}
        return body_of(self.http.post("/v1/jobs", json=request), 202)["id"]

    def start_long_job(self, time_limit: float = 600) -> str:
        """Returns once the job has saved a plan."""
        job_id = self.submit(example(), endless(time_limit))
        self.until(job_id, "a saved plan", lambda job: job["objective"] is not None)
        return job_id

    def job(self, job_id: str) -> dict[str, Any]:
        return body_of(self.http.get(f"/v1/jobs/{job_id}"))

    def until(self, job_id: str, what: str, condition: Any) -> dict[str, Any]:
        return eventually(lambda: condition(job := self.job(job_id)) and job, what)

    def finished(self, job_id: str) -> dict[str, Any]:
        job = body_of(self.http.get(f"/v1/jobs/{job_id}", params={"wait": PATIENCE}))
        assert job["finished_at"], job
        return job

    def stop(self, job_id: str) -> dict[str, Any]:
        body_of(self.http.post(f"/v1/jobs/{job_id}/stop"))
        return self.finished(job_id)

    def result(self, job_id: str) -> dict[str, Any]:
        return body_of(self.http.get(f"/v1/jobs/{job_id}/result"))

    def evaluate_result(self, job_id: str) -> dict[str, Any]:
        path = f"/v1/instances/{self.job(job_id)['instance_id']}/evaluate"
        return body_of(self.http.post(path, json={"plan": self.result(job_id)["plan"]}))

    @contextmanager
    def stream(self, job_id: str, after: int | None = None) -> Iterator[Iterator[Event]]:
        headers = {} if after is None else {"Last-Event-ID": str(after)}
        with self.http.stream("GET", f"/v1/jobs/{job_id}/events", headers=headers) as response:
            assert response.status_code == 200
            assert response.headers["content-type"].startswith("text/event-stream")
            yield _events(response.iter_lines())

    def events(self, job_id: str, after: int | None = None) -> list[Event]:
        with self.stream(job_id, after) as events:
            return list(events)


def metric(http: httpx.Client, name: str, **labels: str) -> float:
    families = text_string_to_metric_families(http.get("/metrics").text)
    return sum(s.value for family in families for s in family.samples if (s.name, s.labels) == (name, labels))


def statuses(events: list[Event]) -> list[str]:
    return [event.data["status"] for event in events if event.type == "status"]


def _events(lines: Iterator[str]) -> Iterator[Event]:
    fields: dict[str, str] = {}
    for line in lines:
        if line:
            name, _, fields[name] = line.partition(": ")
        elif "data" in fields:
            yield Event(int(fields["id"]), fields["event"], json.loads(fields["data"]))
            fields = {}


def in_process(app: Any, **options: Any) -> httpx.Client:
    """A client that seems to be on the service's own machine."""
    from fastapi.testclient import TestClient

    return TestClient(app, "http://127.0.0.1", client=("127.0.0.1", 50_000), **options)
