"""A runner's hold on a job."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select, update
from sqlalchemy.orm import Session

from app.instances.models import DocumentRow
from app.jobs.events import log_status
from app.jobs.models import InitialPlanRow, JobRow, ResultRow
from app.jobs.queue.transitions import lose_attempt
from app.jobs.queue.turns import take_turn
from app.jobs.store import JobStore
from app.problems.options import Options
from app.storage.tables import DatabaseClock, utc_now


class LeaseLost(Exception):
    """The job has been deleted, or taken from this attempt."""


class Lease(NamedTuple):
    job_id: str
    attempt: int
    last_event: int
    spent: float
    """Seconds of the time limit that earlier attempts have used."""


class Inputs(NamedTuple):
    instance: bytes
    options: Options
    starts: list[bytes]


def claim(store: JobStore, job_id: str) -> Lease | None:
    """None unless the job is queued and its workspace has room. Of several runners that try at once, one gets it."""
    take = (
        update(JobRow)
        .where(JobRow.id == job_id, JobRow.status == "queued")
        .values(status="running", attempt=JobRow.attempt + 1, lease_expires=_expiry(store))
        .returning(JobRow)
    )
    with store.write() as session:
        job = session.scalar(take)
        if job is None:
            return None
        if not take_turn(session, job.workspace, store.settings.max_running_jobs):
            session.rollback()
            return None
        job.started_at = job.started_at or utc_now()
        if job.objective is None:
            # Attempts that left no plan behind have gained nothing, so their time is not held against this one.
            job.seconds_spent = 0.0
        log_status(session, job)
        return Lease(job.id, job.attempt, job.last_event, job.seconds_spent)


def load_inputs(store: JobStore, lease: Lease) -> Inputs:
    query = (
        select(DocumentRow.document, JobRow.options, InitialPlanRow.plan, ResultRow.plan)
        .join_from(JobRow, DocumentRow, DocumentRow.instance_id == JobRow.instance_id)
        .outerjoin(InitialPlanRow, InitialPlanRow.job_id == JobRow.id)
        .outerjoin(ResultRow, ResultRow.job_id == JobRow.id)
        .where(_held(lease))
    )
    with store.read() as session:
        row = session.execute(query).first()
    if row is None:
        raise LeaseLost
    instance, options, *plans = row
    return Inputs(instance, Options.model_validate(options), [plan for plan in plans if plan])


@contextmanager
def holding(store: JobStore, lease: Lease) -> Iterator[tuple[Session, JobRow]]:
    """A transaction on the job's locked row, which renews the lease. Every write of a runner goes through one."""
    renew = update(JobRow).where(_held(lease)).values(lease_expires=_expiry(store)).returning(JobRow)
    with store.write() as session:
        job = session.scalar(renew)
        if job is None:
            raise LeaseLost
        yield session, job


def stop_requested(store: JobStore, lease: Lease) -> bool:
    with store.read() as session:
        requested = session.scalar(select(JobRow.stop_requested).where(_held(lease)))
    if requested is None:
        raise LeaseLost
    return requested


def reclaim_expired(store: JobStore) -> list[str]:
    """Take jobs from runners that have gone silent. Returns those that are queued again."""
    expired = (JobRow.status == "running") & (JobRow.lease_expires < DatabaseClock())
    with store.read() as session:
        if not session.scalar(select(func.count()).where(expired)):
            return []
    with store.write() as session:
        jobs = session.scalars(select(JobRow).where(expired).with_for_update(skip_locked=True)).all()
        for job in jobs:
            lose_attempt(session, job, "the worker stopped responding")
        return [job.id for job in jobs if job.status == "queued"]


def _held(lease: Lease) -> ColumnElement[bool]:
    return (JobRow.id == lease.job_id) & (JobRow.attempt == lease.attempt) & (JobRow.status == "running")


def _expiry(store: JobStore) -> ColumnElement[float]:
    return DatabaseClock() + store.settings.lease_seconds
