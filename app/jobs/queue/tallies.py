"""Running totals of the jobs that have ended. Deleting a job does not take it out of them."""

import math

from sqlalchemy import BigInteger, Double, Text
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.jobs.models import JobRow
from app.storage.tables import Table

BUCKETS = (0.1, 0.3, 1, 3, 10, 30, 60, 120, 300, 900, 3600, 86_400, math.inf)
"""Seconds. Rows hold positions in this, so it cannot change without a migration."""


class TallyRow(Table):
    __tablename__ = "job_tallies"

    kind: Mapped[str] = mapped_column(Text, primary_key=True)
    status: Mapped[str] = mapped_column(Text, primary_key=True)
    outcome: Mapped[str] = mapped_column(Text, primary_key=True)
    wait_bucket: Mapped[int] = mapped_column(primary_key=True)
    run_bucket: Mapped[int] = mapped_column(primary_key=True)
    jobs: Mapped[int] = mapped_column(BigInteger)
    wait_seconds: Mapped[float] = mapped_column(Double)
    run_seconds: Mapped[float] = mapped_column(Double)


def tally(session: Session, job: JobRow) -> None:
    assert job.finished_at is not None
    started = job.started_at or job.finished_at
    wait, run = (max(0.0, span.total_seconds()) for span in (started - job.created_at, job.finished_at - started))
    key = {"kind": job.kind, "status": job.status, "outcome": job.outcome or "none"}
    buckets = {"wait_bucket": _bucket(wait), "run_bucket": _bucket(run)}
    amounts = {"jobs": 1, "wait_seconds": wait, "run_seconds": run}
    dialect = postgresql if session.get_bind().dialect.name == "postgresql" else sqlite
    sums = {name: getattr(TallyRow, name) + amount for name, amount in amounts.items()}
    added = dialect.insert(TallyRow).values(**key, **buckets, **amounts)
    session.execute(added.on_conflict_do_update(index_elements=[*key, *buckets], set_=sums))


def _bucket(seconds: float) -> int:
    return next(number for number, most in enumerate(BUCKETS) if seconds <= most)
