"""A job's status, which callers ask for more often than for anything else."""

from functools import partial
from typing import NamedTuple

from sqlalchemy import bindparam, select

from app.jobs.models import ID_PREFIX, JobRow
from app.jobs.schemas import Job
from app.jobs.service import no_such_job
from app.runtime.ids import is_id
from app.storage.database import Database
from app.storage.lookups import Lookup

_BY_ID = select(JobRow.__table__).where(JobRow.__table__.c.id.in_(bindparam("ids", expanding=True)))


class Snapshot(NamedTuple):
    job: Job
    last_event: int
    workspace: str


class Polls:
    """One query serves callers of any workspace, so here the workspace is checked by hand."""

    def __init__(self, database: Database) -> None:
        self._lookup = Lookup(partial(_snapshots, database))

    async def read(self, workspace: str, job_id: str) -> Snapshot:
        found = await self._lookup.get(job_id) if is_id(ID_PREFIX, job_id) else None
        if found is None or found.workspace != workspace:
            raise no_such_job(job_id)
        return found


def _snapshots(database: Database, ids: list[str]) -> dict[str, Snapshot]:
    rows = database.rows(_BY_ID, ids=ids)
    return {row.id: Snapshot(Job.model_validate(row._mapping), row.last_event, row.workspace) for row in rows}
