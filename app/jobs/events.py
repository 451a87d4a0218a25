"""The log of a job's events. Writers hold the lock on the job's row, which makes the numbering gapless."""

import json
from collections.abc import Iterable, Sequence

from sqlalchemy import Select, delete, select
from sqlalchemy.orm import Session

from app.events.batches import Batch, Event
from app.events.feed import EventLog
from app.jobs.models import BatchRow, JobRow
from app.jobs.schemas import StatusChange

BATCHES_PER_READ = 50


def log_generations(session: Session, job: JobRow, generations: Sequence[str]) -> None:
    """Each generation is its JSON text."""
    if generations:
        _append(session, job, (("generation", data) for data in generations))
        job.progress = json.loads(generations[-1])


def log_status(session: Session, job: JobRow) -> None:
    events = [("status", StatusChange(status=job.status, attempt=job.attempt).model_dump_json())]
    if job.finished_at:
        events.append(("done", job.described().model_dump_json()))
    _append(session, job, events)


def logged_in(session: Session) -> list[Batch]:
    """What this transaction has added."""
    return session.info.setdefault("batches", [])


def read_batches(session: Session, job_id: str, after: int) -> list[Batch]:
    """The next few batches that hold events later than `after`."""
    query = _batches(job_id, after).limit(BATCHES_PER_READ)
    return [Batch(*row) for row in session.execute(query)]


JOB_EVENTS = EventLog(JobRow.id, JobRow.last_event, read_batches)


def thin(session: Session, job: JobRow, history: int) -> None:
    """Of the events before the latest `history`, keep those that tell something new. Works a tenth at a time."""
    horizon = job.last_event - history
    if horizon - job.thinned_to_event < history // 10:
        return
    old = [
        Batch(*row) for row in session.execute(_batches(job.id, job.thinned_to_event).where(BatchRow.last <= horizon))
    ]
    if not old:
        return
    merged = Batch.of(job.id, _noteworthy([event for batch in old for event in batch.events()]))
    session.execute(delete(BatchRow).where(BatchRow.job_id == job.id, BatchRow.last.between(merged.first, merged.last)))
    session.add(_row(merged))
    job.thinned_to_event = merged.last


def _noteworthy(events: list[Event]) -> list[Event]:
    """Changes of status, and of each stage its first and last generation and every new best or bound."""
    kept: set[int] = set()
    standing: dict[str, tuple[float | None, float | None]] = {}
    latest: dict[str, int] = {}
    for event in events:
        if event.type != "generation":
            kept.add(event.id)
            continue
        data = json.loads(event.data)
        stage, values = data["stage"], (data["best"], data["bound"])
        if standing.get(stage) != values:
            kept.add(event.id)
        standing[stage], latest[stage] = values, event.id
    kept.update(latest.values())
    return [event for event in events if event.id in kept]


def _append(session: Session, job: JobRow, events: Iterable[tuple[str, str]]) -> None:
    batch = Batch.of(job.id, [Event(number, *event) for number, event in enumerate(events, job.last_event + 1)])
    session.add(_row(batch))
    job.last_event = batch.last
    logged_in(session).append(batch)


def _row(batch: Batch) -> BatchRow:
    return BatchRow(job_id=batch.topic, first=batch.first, last=batch.last, lines=batch.lines)


def _batches(job_id: str, after: int) -> Select[str, int, int, str]:
    columns = select(BatchRow.job_id, BatchRow.first, BatchRow.last, BatchRow.lines)
    return columns.where(BatchRow.job_id == job_id, BatchRow.last > after).order_by(BatchRow.last)
