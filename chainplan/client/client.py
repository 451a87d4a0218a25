"""A method for each route."""

from collections.abc import Iterator, Mapping
from typing import Any, Self, TypeVar
from urllib.parse import quote

import httpx
from pydantic import BaseModel, ValidationError
from pydantic_core import to_json

from app.instances.schemas import Instance, InstanceDetail, InstancePage, InstanceSummary
from app.jobs.schemas import Job, JobPage, Status
from app.methods.schemas import MethodDescription, Methods
from app.problems.options import Options
from app.problems.results import Evaluation, Result
from chainplan.client.errors import ApiError, ClientError, UnexpectedReply, Unreachable, raise_for_problem
from chainplan.client.events import Event, EventStream

Reply = TypeVar("Reply", bound=BaseModel)
Json = Mapping[str, Any]

HOLD_SECONDS = 25.0
"""Below the idle timeout of common proxies."""

_LOOPBACK = {"127.0.0.1", "localhost", "::1"}


class Client:
    """Threads may share one. Close it, or use it in a `with` statement."""

    def __init__(
        self, url: str = "http://127.0.0.1:8000", *, timeout: float = 120.0, headers: Mapping[str, str] | None = None
    ) -> None:
        base = _base_url(url)
        self._timeout = timeout
        # HTTP_PROXY must not divert a request that is meant for this machine.
        is_local = base.scheme == "http" and base.host in _LOOPBACK
        self._http = httpx.Client(base_url=base, timeout=timeout, headers=headers, trust_env=not is_local)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def create_instance(self, instance: Json) -> Instance:
        return _read(Instance, self._send("POST", "/v1/instances", body=instance))

    def get_instance(self, instance_id: str) -> InstanceDetail:
        return _read(InstanceDetail, self._send("GET", _instance_path(instance_id)))

    def list_instances(self, *, page_size: int | None = None) -> Iterator[InstanceSummary]:
        """The newest first. Pages are fetched as they are needed."""
        return self._items(InstancePage, "/v1/instances", limit=page_size)

    def delete_instance(self, instance_id: str) -> None:
        self._send("DELETE", _instance_path(instance_id))

    def evaluate(self, instance_id: str, plan: Json) -> Evaluation:
        return _read(Evaluation, self._send("POST", f"{_instance_path(instance_id)}/evaluate", body={"plan": plan}))

    def submit(
        self,
        instance: Json | str,
        options: Options | Json | None = None,
        *,
        initial_plan: Json | None = None,
        idempotency_key: str | None = None,
    ) -> Job:
        """Queue a job for a document, or for the id of a stored instance."""
        source = "instance_id" if isinstance(instance, str) else "instance"
        body = _given({source: instance, "options": options, "initial_plan": initial_plan})
        headers = _given({"Idempotency-Key": idempotency_key})
        return _read(Job, self._send("POST", "/v1/jobs", body=body, headers=headers))

    def get_job(self, job_id: str, *, wait: float = 0) -> Job:
        """With `wait`, the reply is held until the job ends or that many seconds pass."""
        return _read(Job, self._send("GET", _job_path(job_id), query={"wait": wait}, extra_seconds=wait))

    def list_jobs(self, *, status: Status | None = None, page_size: int | None = None) -> Iterator[Job]:
        """The newest first. Pages are fetched as they are needed."""
        return self._items(JobPage, "/v1/jobs", status=status, limit=page_size)

    def delete_job(self, job_id: str) -> None:
        self._send("DELETE", _job_path(job_id))

    def wait(self, job_id: str) -> Job:
        """The job, once it has ended."""
        while not (job := self.get_job(job_id, wait=HOLD_SECONDS)).finished:
            pass
        return job

    def result(self, job_id: str) -> Result:
        """While the job runs, the best so far. Raises ApiError 409 if there is none."""
        return _read(Result, self._send("GET", f"{_job_path(job_id)}/result"))

    def events(self, job_id: str, *, after: int = 0, patience: float = 60.0) -> Iterator[Event]:
        """The events with ids above `after`, up to `done`. Resumes a dropped stream, trying for `patience` seconds."""
        return iter(EventStream(self._http, f"{_job_path(job_id)}/events", after, patience))

    def stop(self, job_id: str) -> Job:
        """Ask the job to end with its best plan. It may still be running on return."""
        return _read(Job, self._send("POST", f"{_job_path(job_id)}/stop"))

    def methods(self) -> dict[str, dict[str, MethodDescription]]:
        return _read(Methods, self._send("GET", "/v1/methods")).root

    def obstacle(self) -> str | None:
        """Why the server is not ready to run jobs, or None if it is."""
        try:
            self._send("GET", "/readyz")
        except ApiError as error:
            if error.status != httpx.codes.SERVICE_UNAVAILABLE:
                raise
            return error.detail
        return None

    def _items(self, model: type[InstancePage | JobPage], path: str, **query: Any) -> Iterator[Any]:
        while True:
            page = _read(model, self._send("GET", path, query=_given(query)))
            yield from page.items
            if page.next_cursor is None:
                return
            query["cursor"] = page.next_cursor

    def _send(
        self,
        method: str,
        path: str,
        *,
        body: Json | None = None,
        query: Json | None = None,
        headers: Mapping[str, str] | None = None,
        extra_seconds: float = 0,
    ) -> httpx.Response:
        try:
            response = self._http.request(
                method,
                path,
                # httpx's own encoder would refuse a NaN without saying where it is; the server names the place.
                content=None if body is None else to_json(body),
                params=query,
                headers={"Content-Type": "application/json", **(headers or {})},
                timeout=self._timeout + extra_seconds,
            )
        except httpx.RequestError as error:
            raise Unreachable(self._http.base_url, error) from error
        raise_for_problem(response)
        return response


def _base_url(url: str) -> httpx.URL:
    try:
        base = httpx.URL(url)
        if base.scheme in ("http", "https") and base.host and (base.port or 0) < 2**16:
            return base
    except httpx.InvalidURL:
        pass
    raise ClientError(f"'{url}' is not a server's URL; give one such as http://127.0.0.1:8000")


def _instance_path(instance_id: str) -> str:
    return f"/v1/instances/{quote(instance_id, safe='')}"


def _job_path(job_id: str) -> str:
    return f"/v1/jobs/{quote(job_id, safe='')}"


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _read(model: type[Reply], response: httpx.Response) -> Reply:
    try:
        return model.model_validate_json(response.content)
    except ValidationError as error:
        raise UnexpectedReply(response) from error
