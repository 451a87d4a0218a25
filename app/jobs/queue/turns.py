"""Which job starts next. Workspaces take turns, and each has its own order."""

import math
from typing import NamedTuple

from sqlalchemy import bindparam, func, select
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import Session

from app.jobs.models import JobRow, TurnRow
from app.jobs.schemas import UNFINISHED
from app.storage.database import Database
from app.storage.tables import DatabaseClock

_QUEUED = JobRow.status == "queued"
_STANDINGS = (
    select(
        JobRow.workspace,
        func.count().filter(_QUEUED),
        func.count().filter(~_QUEUED),
        func.count().filter(_QUEUED & (JobRow.attempt > 0)),
        func.coalesce(func.max(TurnRow.taken_at), 0.0),
        func.min(JobRow.id),
    )
    .outerjoin(TurnRow, TurnRow.workspace == JobRow.workspace)
    .where(JobRow.status.in_(UNFINISHED))
    .group_by(JobRow.workspace)
)
_IN_ORDER = (
    select(JobRow.id, (DatabaseClock() - JobRow.queued_since).label("waited"))
    .where(_QUEUED, JobRow.workspace == bindparam("workspace"))
    .order_by(JobRow.attempt == 0, JobRow.priority.desc(), JobRow.id)
    .limit(bindparam("most"))
)


class Standing(NamedTuple):
    """Of a workspace."""

    workspace: str
    queued: int
    running: int
    interrupted: int
    """Those of the queued that have had their turn already, and go on before any other."""
    last_turn: float
    oldest_job: str

    def rank(self) -> tuple[bool, int, float, str]:
        return not self.interrupted, self.running, self.last_turn, self.oldest_job


def startable(database: Database) -> dict[str, int]:
    """How many jobs each workspace could start now, if any. The one whose turn it is comes first."""
    cap = database.settings.max_running_jobs or math.inf
    standings = sorted(map(Standing._make, database.rows(_STANDINGS)), key=Standing.rank)
    counts = {each.workspace: int(min(each.queued, cap - each.running)) for each in standings}
    return {workspace: count for workspace, count in counts.items() if count > 0}


def first_queued(database: Database, workspace: str, most: int) -> dict[str, float]:
    """A workspace's next jobs in their order, with the seconds that each has waited."""
    return {job.id: job.waited for job in database.rows(_IN_ORDER, workspace=workspace, most=most)}


def next_job(database: Database) -> str | None:
    return next((job for workspace in startable(database) for job in first_queued(database, workspace, 1)), None)


def take_turn(session: Session, workspace: str, cap: int | None) -> bool:
    """For a job that this transaction has set running. False if the workspace then has too many."""
    dialect = postgresql if session.get_bind().dialect.name == "postgresql" else sqlite
    turn = dialect.insert(TurnRow).values(workspace=workspace, taken_at=DatabaseClock())
    session.execute(turn.on_conflict_do_update(index_elements=["workspace"], set_={"taken_at": DatabaseClock()}))
    # The turn's row is now locked, so the count has every earlier claim, and a later claim's count has this one.
    running = select(func.count()).where(JobRow.status == "running", JobRow.workspace == workspace)
    return cap is None or session.execute(running).scalar_one() <= cap
