"""Pruning old jobs."""

import logging
from datetime import timedelta

from sqlalchemy import ColumnElement, delete, exists, select
from sqlalchemy.exc import IntegrityError

from app.chains.state.models import PlanningRow
from app.instances.models import InstanceRow
from app.jobs.models import JobRow
from app.runtime.routine import Routine
from app.storage.database import Database
from app.storage.tables import utc_now

log = logging.getLogger(__name__)

ROWS_AT_ONCE = 50


class Pruner(Routine):
    """Spares what a chain uses, and instances that were stored on their own."""

    def __init__(self, database: Database, days: float) -> None:
        self._database, self._age = database, timedelta(days=days)
        super().__init__("prune old jobs", min(60, max(1, self._age.total_seconds() / 10)))

    def work(self) -> bool:
        horizon = utc_now() - self._age
        jobs = self._prune(JobRow, JobRow.finished_at < horizon, ~exists().where(PlanningRow.job_id == JobRow.id))
        unused = (~exists().where(user.instance_id == InstanceRow.id) for user in (JobRow, PlanningRow))
        instances = self._prune(
            InstanceRow, InstanceRow.came_with_job.is_(True), InstanceRow.created_at < horizon, *unused
        )
        if jobs or instances:
            log.info("pruned %d jobs and %d instances", jobs, instances)
        return ROWS_AT_ONCE in (jobs, instances)

    def _prune(self, table: type[JobRow | InstanceRow], *conditions: ColumnElement[bool]) -> int:
        old = select(table.id).where(*conditions).limit(ROWS_AT_ONCE).with_for_update(skip_locked=True, of=table)
        try:
            with self._database.write() as session:
                ids = session.scalars(old).all()
                # Asked again now that the rows are locked: a job may just have been submitted for one.
                gone = delete(table).where(table.id.in_(ids), *conditions).returning(table.id)
                return len(session.scalars(gone.execution_options(synchronize_session=False)).all())
        except IntegrityError:
            return 0
