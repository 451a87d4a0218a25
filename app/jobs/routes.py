from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.access.seats import OwnSeat
from app.events.following import LastEventId, Wait, event_stream, stream_like, wait_for_end
from app.jobs import service
from app.jobs.dependencies import Announce, Jobs, LiveFeed, Poll, weight
from app.jobs.labels import TOP_PRIORITY
from app.jobs.schemas import Job, JobPage, Status
from app.problems.results import Outcome
from app.web.bodies import JsonBody
from app.web.dependencies import Filter, Paging, Reader
from app.web.errors import problems
from app.web.idempotency import IdempotencyKey, acknowledge
from app.web.lists import Asked, Created, Kind

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], responses=problems(422, 503))

_EXAMPLE_EVENTS = """\
id: 2
event: status
data: {"status":"running","attempt":1}

id: 3
event: generation
data: {"stage":"distribution","generation":1,"best":1840.0,"mean":1932.5,"bound":null,"seconds":0.01}

"""
_STREAM = stream_like(_EXAMPLE_EVENTS) | {
    204: {"description": "`Last-Event-ID` is that of the `done` event: there is no more to come."},
}


@router.post("", status_code=202, responses=problems(400, 413, 415, 429))
async def submit_job(
    store: Jobs, reader: Reader, announce: Announce, body: JsonBody, response: Response, key: IdempotencyKey = None
) -> Job:
    """Queue a job for a new or a stored instance."""
    receipt = await reader.run(await weight(store, body), service.submit_job, store, body, key)
    job = acknowledge(receipt, response)
    if not receipt.replayed:
        announce(job.id)
    response.headers["Location"] = f"{router.prefix}/{job.id}"
    return job


@router.get("")
def list_jobs(
    store: Jobs,
    asked: Asked,
    page: Paging,
    created: Created,
    status: Status | None = None,
    outcome: Outcome | None = None,
    kind: Kind | None = None,
    reference: Filter = None,
    instance_id: Filter = None,
    priority: Annotated[int | None, Query(ge=-TOP_PRIORITY, le=TOP_PRIORITY)] = None,
) -> JobPage:
    """Those that match every filter, the newest first."""
    filters = created.matching(
        status=status, outcome=outcome, kind=kind, reference=reference, instance_id=instance_id, priority=priority
    )
    return asked.answered(service.list_jobs(store, page, filters))


@router.get("/{job_id}", responses=problems(404, 429))
async def read_job(poll: Poll, feed: LiveFeed, seat: OwnSeat, request: Request, job_id: str, wait: Wait = 0) -> Job:
    snapshot = await poll(job_id)
    if wait and not snapshot.job.finished:
        seat.take()
        await wait_for_end(feed, job_id, snapshot.last_event, wait, request)
        snapshot = await poll(job_id)
    return snapshot.job


@router.delete("/{job_id}", status_code=204, responses=problems(404, 409))
def delete_job(store: Jobs, job_id: str) -> None:
    """Delete a job with its result and events, and end its run. The instance stays."""
    service.delete_job(store, job_id)


@router.get("/{job_id}/events", response_class=Response, responses=_STREAM | problems(404, 429))
async def follow_events(poll: Poll, feed: LiveFeed, seat: OwnSeat, job_id: str, after: LastEventId = 0) -> Response:
    """Server-sent events from the job's start: `status`, `generation`, and at the end `done`, which holds the job."""
    job, head, _ = await poll(job_id)
    return event_stream(feed, seat, job.id, after, head, ended=job.finished)


@router.post("/{job_id}/stop", responses=problems(404))
def stop_job(store: Jobs, job_id: str, response: Response, key: IdempotencyKey = None) -> Job:
    """End the job within 2 s: as `succeeded` with the best plan so far, or as `cancelled` if there is none."""
    return acknowledge(service.stop_job(store, job_id, key), response)
