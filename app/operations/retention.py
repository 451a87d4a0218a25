"""Pruning old jobs and unused instances."""

import logging
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, delete, exists, func, or_, select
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
    """Spares what a chain uses. Instances have an age of their own, since a caller may keep its master data in one."""

    def __init__(self, database: Database, job_days: float | None, instance_days: float | None = None) -> None:
        self._database, self._job_days, self._instance_days = database, job_days, instance_days
        shortest = timedelta(days=min(days for days in (job_days, instance_days, 1) if days))
        super().__init__("prune old jobs and instances", min(60, max(1, shortest.total_seconds() / 10)))

    def work(self) -> bool:
        jobs = brought = unused = 0
        if self._job_days:
            jobs, brought = self._prune_jobs(utc_now() - timedelta(days=self._job_days))
        if self._instance_days:
            unused = self._prune_unused_instances(utc_now() - timedelta(days=self._instance_days))
        if jobs or brought or unused:
            log.info("pruned %d jobs and %d instances", jobs, brought + unused)
        return ROWS_AT_ONCE in (jobs, brought, unused)

    def _prune_jobs(self, horizon: datetime) -> tuple[int, int]:
        """And then the instances that came inside their requests."""
        jobs = self._prune(JobRow, JobRow.finished_at < horizon, ~exists().where(PlanningRow.job_id == JobRow.id))
        unused = (~exists().where(user.instance_id == InstanceRow.id) for user in (JobRow, PlanningRow))
        brought = InstanceRow.came_with_job.is_(True)
        return jobs, self._prune(InstanceRow, brought, InstanceRow.created_at < horizon, *unused)

    def _prune_unused_instances(self, horizon: datetime) -> int:
        is_recent = or_(JobRow.finished_at.is_(None), JobRow.finished_at >= horizon)
        return self._prune(
            InstanceRow,
            func.coalesce(InstanceRow.used_at, InstanceRow.created_at) < horizon,
            ~exists().where(JobRow.instance_id == InstanceRow.id, is_recent),
            ~exists().where(PlanningRow.instance_id == InstanceRow.id),
        )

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
