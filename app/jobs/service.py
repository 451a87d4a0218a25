"""What callers do with jobs."""

from sqlalchemy import func, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from app.instances.service import add_instance
from app.jobs.events import log_status
from app.jobs.models import ID_PREFIX, InitialPlanRow, JobRow
from app.jobs.queue.transitions import finish_as_saved
from app.jobs.schemas import UNFINISHED, Job, JobPage
from app.jobs.store import JobStore
from app.jobs.submission import Submission, read_submission
from app.problems.faults import Fault, InvalidInput
from app.problems.quoting import quoted
from app.runtime.documents import decode
from app.runtime.errors import Conflict, NotFound, TooMany
from app.runtime.ids import is_id, new_id
from app.storage.database import Database
from app.storage.filters import Filters
from app.storage.idempotency import Once, Receipt
from app.storage.paging import PageRequest, read_page
from app.storage.tables import DatabaseClock, utc_now


def submit_job(store: JobStore, data: bytes, key: str | None = None) -> Receipt[Job]:
    body = decode(data, store.settings)
    once = Once(store, JobRow, "jobs", key, body, lasting=True)
    if job := once.earlier():
        return Receipt(job.described(), replayed=True)
    submission = read_submission(store, body)

    def queue(session: Session) -> JobRow:
        job = add_job(session, submission)
        check_queue(store, session)
        return job

    try:
        job, replayed = once.write(queue)
    except IntegrityError:
        if submission.new_instance:
            raise
        fault = Fault(place="instance_id", value=submission.instance_id, message="this instance has just been deleted")
        raise InvalidInput([fault]) from None
    return Receipt(job.described(), replayed)


def add_job(session: Session, submission: Submission) -> JobRow:
    """Queue a job as part of the caller's transaction. Announce it to the dispatcher after the commit."""
    if submission.new_instance:
        add_instance(session, submission.new_instance, came_with_job=True)
    job = JobRow(
        id=new_id(ID_PREFIX),
        status="queued",
        kind=submission.kind,
        instance_id=submission.instance_id,
        reference=submission.reference,
        priority=submission.priority,
        options=submission.options.model_dump(mode="json"),
        maximises=submission.maximises,
        webhook_url=submission.webhook_url,
        queued_since=DatabaseClock(),
        created_at=utc_now(),
    )
    session.add(job)
    session.flush()
    if submission.initial_plan:
        session.add(InitialPlanRow(job_id=job.id, plan=submission.initial_plan))
    log_status(session, job)
    return job


def check_queue(database: Database, session: Session) -> None:
    """Call it once a caller's job has been added. A chain's own re-plans are never refused."""
    if database.engine.name == "postgresql":
        session.execute(select(func.pg_advisory_xact_lock(func.hashtext(f"queue {database.workspace}"))))
    queued = session.scalar(select(func.count(JobRow.id)).where(JobRow.status == "queued")) or 0
    if message := database.settings.excess("max_queued_jobs", queued, "the workspace would have {} queued jobs"):
        raise TooMany(message)


def list_jobs(store: JobStore, page: PageRequest, filters: Filters) -> JobPage:
    with store.read() as session:
        rows, cursor = read_page(session, filters.rows_of(JobRow), JobRow.id, ID_PREFIX, page)
        return JobPage(items=[row.described() for row in rows], next_cursor=cursor)


def stop_job(store: JobStore, job_id: str, key: str | None = None) -> Receipt[Job]:
    def stop(session: Session) -> JobRow:
        job = find_job(session, job_id, lock=True)
        request_stop(session, job)
        return job

    job, replayed = Once(store, JobRow, f"jobs/{job_id}/stop", key).write(stop)
    return Receipt(job.described(), replayed)


def request_stop(session: Session, job: JobRow) -> None:
    if job.status in UNFINISHED:
        job.stop_requested = True
    if job.status == "queued":
        finish_as_saved(session, job)


def delete_job(store: JobStore, job_id: str) -> None:
    try:
        with store.write() as session:
            session.delete(find_job(session, job_id, lock=True))
    except IntegrityError:
        raise Conflict("this job holds a chain's revision or what-if; delete the chain or the what-if first") from None


def find_job(session: Session, job_id: str, *, lock: bool = False) -> JobRow:
    job = session.get(JobRow, job_id, with_for_update=lock) if is_id(ID_PREFIX, job_id) else None
    if job is None:
        raise no_such_job(job_id)
    return job


def no_such_job(job_id: str) -> NotFound:
    return NotFound(f"no job {quoted(job_id)}; GET /v1/jobs lists them")


def job_needing(session: Session, instance_id: str) -> str | None:
    users = select(JobRow.id).where(JobRow.instance_id == instance_id, JobRow.status.in_(UNFINISHED))
    return session.scalar(users.limit(1))
