"""How a job leaves the state it is in. The caller holds the lock on its row."""

from sqlalchemy.orm import Session

from app.jobs.events import log_status
from app.jobs.models import JobRow
from app.jobs.plans.packed import PackedResult
from app.jobs.plans.results import save_result, set_stop_reason
from app.jobs.queue.tallies import tally
from app.jobs.schemas import Status
from app.problems.quoting import printable
from app.storage.tables import DatabaseClock, utc_now
from app.webhooks import outbox

MAX_ATTEMPTS = 3


def finish(session: Session, job: JobRow, result: PackedResult) -> None:
    if result.summary.stop_reason == "stopped" and result.summary.outcome == "unknown":
        finish_as_saved(session, job)
    else:
        save_result(session, job, result)
        _end(session, job, "succeeded")


def finish_as_saved(session: Session, job: JobRow) -> None:
    """Let the plan that is stored stand, if there is one."""
    set_stop_reason(session, job, "stopped")
    _end(session, job, "cancelled" if job.objective is None else "succeeded")


def fail(session: Session, job: JobRow, error: str) -> None:
    set_stop_reason(session, job, "interrupted")
    job.error = printable(error)
    _end(session, job, "failed")


def hand_back(session: Session, job: JobRow) -> None:
    """Let another runner go on with the job."""
    if job.stop_requested:
        finish_as_saved(session, job)
        return
    job.status, job.lease_expires, job.queued_since = "queued", None, DatabaseClock()
    log_status(session, job)


def lose_attempt(session: Session, job: JobRow, cause: str) -> None:
    job.lost_attempts += 1
    if job.lost_attempts < MAX_ATTEMPTS or job.stop_requested:
        hand_back(session, job)
    else:
        fail(session, job, f"gave up after {MAX_ATTEMPTS} attempts; in the last, {cause}")


def _end(session: Session, job: JobRow, status: Status) -> None:
    job.status, job.lease_expires, job.finished_at = status, None, utc_now()
    log_status(session, job)
    tally(session, job)
    if job.webhook_url:
        outbox.post(session, job.workspace, job.webhook_url, "job.ended", job.id, job.described())
