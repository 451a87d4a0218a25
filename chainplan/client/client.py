"""A method for each route."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, Self

import httpx
from pydantic import RootModel

from app.catalog.schemas import MethodDescription, Methods
from app.instances.schemas import Instance, InstanceDetail, InstancePage, InstanceSummary
from app.jobs.schemas import Job, JobPage, Status
from app.problems.options import Options
from app.problems.results import Evaluation, Outcome, Result
from app.results.schemas import PlanTable, PlanTablePage, ResultSummary, RowPage
from chainplan.client.chains import Chains
from chainplan.client.connection import HOLD_SECONDS, Connection, Json, Time, given, path_of, source_of
from chainplan.client.errors import ApiError, ClientError
from chainplan.client.events import Event, EventStream
from chainplan.client.webhooks import Webhooks


class Client:
    """Threads may share one. Close it, or use it in a `with` statement."""

    def __init__(
        self,
        url: str = "http://127.0.0.1:8000",
        *,
        api_key: str | None = None,
        timeout: float = 120.0,
        headers: Mapping[str, str] | None = None,
        retries: int = 0,
    ) -> None:
        """With `retries`, a GET or POST is repeated after no reply, a 429 or a 502 to 504; a POST under one key."""
        if api_key and not (api_key.strip().isascii() and api_key.strip().isprintable()):
            raise ClientError("this is not an API key; give one from `chainplan keys create`")
        bearer = {"Authorization": f"Bearer {api_key.strip()}"} if api_key and api_key.strip() else {}
        self._connection = Connection(url, timeout, {**(headers or {}), **bearer}, retries)
        self.chains = Chains(self._connection)
        self.webhooks = Webhooks(self._connection)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.http.close()

    def create_instance(self, instance: Json, *, idempotency_key: str | None = None) -> Instance:
        return self._connection.call(Instance, "POST", "/v1/instances", body=instance, idempotency_key=idempotency_key)

    def upload_instance(self, *paths: str | Path, idempotency_key: str | None = None, **options: str) -> Instance:
        """From workbooks, CSV files or a zip. `options` are `kind`, `name`, `encoding`, `decimal` and `dates`."""
        files = [(Path(path).name, Path(path).read_bytes()) for path in paths]
        return self._connection.call(
            Instance, "POST", "/v1/instances", files=files, query=options, idempotency_key=idempotency_key
        )

    def download_instance(self, instance_id: str, format: Literal["xlsx", "csv"] = "xlsx") -> bytes:
        """A workbook, or a zip of CSV files."""
        return self._connection.send("GET", path_of("instances", instance_id), query={"format": format}).content

    def get_instance(self, instance_id: str) -> InstanceDetail:
        return self._connection.call(InstanceDetail, "GET", path_of("instances", instance_id))

    def list_instances(
        self,
        *,
        kind: str | None = None,
        name: str | None = None,
        created_after: Time | None = None,
        created_before: Time | None = None,
        page_size: int | None = None,
    ) -> Iterator[InstanceSummary]:
        """The newest first. Pages are fetched as they are needed."""
        return self._connection.items(
            InstancePage,
            "/v1/instances",
            kind=kind,
            name=name,
            created_after=created_after,
            created_before=created_before,
            limit=page_size,
        )

    def delete_instance(self, instance_id: str) -> None:
        self._connection.send("DELETE", path_of("instances", instance_id))

    def evaluate(self, instance_id: str, plan: Json) -> Evaluation:
        return self._connection.call(
            Evaluation, "POST", path_of("instances", instance_id, "evaluate"), body={"plan": plan}
        )

    def submit(
        self,
        instance: Json | str,
        options: Options | Json | None = None,
        *,
        initial_plan: Json | None = None,
        idempotency_key: str | None = None,
        webhook_url: str | None = None,
        reference: str | None = None,
        priority: int | None = None,
    ) -> Job:
        """Queue a job for a document, or for the id of a stored instance."""
        body = source_of(instance) | given(
            {"options": options, "initial_plan": initial_plan, "webhook_url": webhook_url}
        )
        body |= given({"reference": reference, "priority": priority})
        return self._connection.call(Job, "POST", "/v1/jobs", body=body, idempotency_key=idempotency_key)

    def get_job(self, job_id: str, *, wait: float = 0) -> Job:
        """With `wait`, the reply is held until the job ends or that many seconds pass."""
        return self._connection.call(Job, "GET", path_of("jobs", job_id), query={"wait": wait})

    def list_jobs(
        self,
        *,
        status: Status | None = None,
        outcome: Outcome | None = None,
        kind: str | None = None,
        reference: str | None = None,
        instance_id: str | None = None,
        priority: int | None = None,
        created_after: Time | None = None,
        created_before: Time | None = None,
        page_size: int | None = None,
    ) -> Iterator[Job]:
        """The newest first. Pages are fetched as they are needed."""
        state = {"status": status, "outcome": outcome}
        given_as = {"kind": kind, "reference": reference, "instance_id": instance_id, "priority": priority}
        created = {"created_after": created_after, "created_before": created_before}
        return self._connection.items(JobPage, "/v1/jobs", **state, **given_as, **created, limit=page_size)

    def delete_job(self, job_id: str) -> None:
        self._connection.send("DELETE", path_of("jobs", job_id))

    def wait(self, job_id: str) -> Job:
        """The job, once it has ended."""
        while not (job := self.get_job(job_id, wait=HOLD_SECONDS)).finished:
            pass
        return job

    def result(self, job_id: str) -> Result:
        """While the job runs, the best so far. Raises ApiError 409 if there is none."""
        return self._connection.call(Result, "GET", path_of("jobs", job_id, "result"))

    def result_summary(self, job_id: str) -> ResultSummary:
        """The result without its plan and alternatives."""
        return self._connection.call(ResultSummary, "GET", path_of("jobs", job_id, "result", "summary"))

    def result_tables(self, job_id: str) -> list[PlanTable]:
        return list(self._connection.items(PlanTablePage, path_of("jobs", job_id, "result", "tables")))

    def result_rows(
        self,
        job_id: str,
        table: str,
        *,
        site: str | None = None,
        product: str | None = None,
        period: str | None = None,
        page_size: int = 5000,
    ) -> Iterator[dict[str, Any]]:
        """Pages are fetched as they are needed. Raises ApiError 409 if a running job improves its plan meanwhile."""
        path = path_of("jobs", job_id, "result", "tables", table)
        return self._connection.items(RowPage, path, site=site, product=product, period=period, limit=page_size)

    def download_result(self, job_id: str, format: Literal["xlsx", "csv"] = "xlsx") -> bytes:
        """A workbook, or a zip of CSV files."""
        return self._connection.send("GET", path_of("jobs", job_id, "result"), query={"format": format}).content

    def events(self, job_id: str, *, after: int = 0, patience: float = 60.0) -> Iterator[Event]:
        """The events with ids above `after`, up to `done`. Resumes a dropped stream, trying for `patience` seconds."""
        return iter(EventStream(self._connection.http, path_of("jobs", job_id, "events"), after, patience))

    def stop(self, job_id: str, *, idempotency_key: str | None = None) -> Job:
        """Ask the job to end with its best plan. It may still be running on return."""
        return self._connection.call(Job, "POST", path_of("jobs", job_id, "stop"), idempotency_key=idempotency_key)

    def methods(self) -> dict[str, dict[str, MethodDescription]]:
        return self._connection.call(Methods, "GET", "/v1/methods").root

    def example(self, kind: str) -> dict[str, Any]:
        """A filled-in instance: `network`, `factory`, `schedule`, `shop` or `delivery`."""
        return self._connection.call(RootModel[dict[str, Any]], "GET", path_of("examples", kind)).root

    def download_example(self, kind: str, format: Literal["xlsx", "csv"] = "xlsx") -> bytes:
        """The example as a template: a workbook, or a zip of CSV files."""
        return self._connection.send("GET", path_of("examples", kind), query={"format": format}).content

    def obstacle(self) -> str | None:
        """Why the server is not ready to run jobs, or None if it is."""
        try:
            self._connection.send("GET", "/readyz")
        except ApiError as error:
            if error.status != httpx.codes.SERVICE_UNAVAILABLE:
                raise
            return error.detail
        return None
