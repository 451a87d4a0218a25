"""Solving as a job on a server."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus

from app.jobs.labels import Labels
from app.jobs.schemas import Job, StatusChange
from app.problems.faults import InvalidInput
from app.problems.results import Generation, Result
from chainplan.cli.errors import FAILED, CommandError
from chainplan.cli.solving.progress import QUIET_SECONDS, Progress
from chainplan.cli.solving.request import Request
from chainplan.client.client import Client
from chainplan.client.errors import ApiError, ClientError

POLL_SECONDS = 0.1
RETRY_SECONDS = 1.0
BUSY_OR_COMPILING = "it is busy, or on first use compiles the kernels for this job, which takes up to a minute or two"


@contextmanager
def connected(url: str) -> Iterator[Client]:
    """The key is CHAINPLAN_API_KEY: an option would show in the list of processes."""
    with Client(url, api_key=os.environ.get("CHAINPLAN_API_KEY")) as client:
        try:
            yield client
        except ApiError as error:
            if error.status != HTTPStatus.UNAUTHORIZED:
                raise
            raise CommandError(f"{error}. Give the key in CHAINPLAN_API_KEY", exit_code=FAILED) from None


def solve_on_server(
    url: str, request: Request, progress: Progress, stop: threading.Event, labels: Labels | None = None
) -> Result:
    with connected(url) as client:
        job = _submit(client, request, labels or Labels(), progress)
        progress.note(f"Job {job.id} is queued.")
        with _passing_on(stop, client, job, progress):
            _explain_a_wait(client, job, progress)
            job = _follow(client, job, progress)
        if job.status == "cancelled":
            raise CommandError(f"job {job.id} was stopped before it had a plan", exit_code=FAILED)
        if job.status == "failed":
            saved = "" if job.objective is None else f"; its best plan is at /v1/jobs/{job.id}/result"
            raise CommandError(f"job {job.id} failed: {job.error}{saved}", exit_code=FAILED)
        return client.result(job.id)


def _submit(client: Client, request: Request, labels: Labels, progress: Progress) -> Job:
    """In two requests, because only the reply about an instance has its warnings."""
    try:
        instance = client.create_instance(request.instance)
    except ApiError as error:
        raise (
            request.refusal(InvalidInput(error.faults).under("instance").faults) if error.faults else error
        ) from None
    try:
        job = client.submit(instance.id, request.options, initial_plan=request.initial_plan, **labels.model_dump())
    except ApiError as error:
        if not error.faults:
            raise
        client.delete_instance(instance.id)
        raise request.refusal(error.faults) from None
    progress.note(*request.warnings(instance.warnings))
    return job


def _explain_a_wait(client: Client, job: Job, progress: Progress) -> None:
    quiet_until = time.monotonic() + QUIET_SECONDS
    # Whatever fails here, the job can be followed all the same.
    with suppress(ClientError):
        while client.get_job(job.id).status == "queued":
            if time.monotonic() >= quiet_until:
                progress.note(f"Waiting for the server: {_obstacle(client) or BUSY_OR_COMPILING}.")
                return
            time.sleep(POLL_SECONDS)


def _obstacle(client: Client) -> str | None:
    # A proxy may pass on /v1 alone.
    with suppress(ClientError):
        return client.obstacle()
    return None


def _follow(client: Client, job: Job, progress: Progress) -> Job:
    for event in client.events(job.id):
        match event.data:
            case Generation() as generation:
                progress.generation(generation)
            case StatusChange(status="running", attempt=1):
                progress.running()
            case StatusChange(status="queued", attempt=attempt) if attempt:
                progress.note("The job lost its worker and is queued again.")
            case Job() as ended:
                job = ended
    return job


@contextmanager
def _passing_on(stop: threading.Event, client: Client, job: Job, progress: Progress) -> Iterator[None]:
    """Tell the server of a stop from another thread, since this one may be waiting for an event."""
    ended = threading.Event()

    def watch() -> None:
        while not ended.wait(POLL_SECONDS):
            if not stop.is_set():
                continue
            try:
                client.stop(job.id)
                return
            except ClientError as error:
                progress.note(f"The job is not stopped yet: {error}. Ctrl-C again leaves it as it is.")
                ended.wait(RETRY_SECONDS)

    threading.Thread(target=watch, name="stop", daemon=True).start()
    try:
        yield
    finally:
        ended.set()
