"""A job that stays queued while a runner compiles its kernels."""

import time
from contextlib import suppress

from sqlalchemy import select

from app.instances.models import DocumentRow
from app.jobs.models import JobRow
from app.jobs.store import JobStore
from app.problems.options import Options
from app.runtime.outage import OUTAGES
from worker.messages import Needs

LOOK_SECONDS = 0.5


class WaitingJob:
    def __init__(self, store: JobStore, job_id: str) -> None:
        self._store = store
        self._queued = (JobRow.id == job_id) & (JobRow.status == "queued")
        self._looked = time.monotonic()

    def needs(self) -> Needs | None:
        """None unless it is queued."""
        query = select(DocumentRow.document, JobRow.options).join_from(
            JobRow, DocumentRow, DocumentRow.instance_id == JobRow.instance_id
        )
        with self._store.read() as session:
            row = session.execute(query.where(self._queued)).first()
        return None if row is None else Needs(row.document, Options.model_validate(row.options))

    def is_gone(self) -> bool:
        """Whether it has been stopped, deleted, or claimed by another runner. It looks only now and then."""
        if time.monotonic() - self._looked >= LOOK_SECONDS:
            self._looked = time.monotonic()
            with suppress(*OUTAGES), self._store.read() as session:
                return session.scalar(select(JobRow.id).where(self._queued)) is None
        return False
