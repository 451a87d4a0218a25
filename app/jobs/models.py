"""The tables of jobs. Plans and events have their own, so that a poll reads one small row."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, BigInteger, Double, ForeignKey, Index, Text
from sqlalchemy.orm import Mapped, mapped_column

from app.instances.models import InstanceRow
from app.jobs.schemas import Job, Status
from app.storage.tables import Table, UtcTime
from app.storage.workspaces import Owned

ID_PREFIX = "job"


class JobRow(Owned, Table):
    __tablename__ = "jobs"
    __table_args__ = (
        Index(None, "status", "id"),
        Index(None, "workspace", "id"),
        Index(None, "workspace", "reference", "id"),
        Index(None, "status", "workspace", "priority", "id"),
    )

    id: Mapped[str] = mapped_column(Text, primary_key=True)
    status: Mapped[Status] = mapped_column(Text)
    kind: Mapped[str] = mapped_column(Text)
    instance_id: Mapped[str | None] = mapped_column(ForeignKey(InstanceRow.id, ondelete="SET NULL"), index=True)
    reference: Mapped[str | None] = mapped_column(Text)
    priority: Mapped[int] = mapped_column(server_default="0")
    options: Mapped[dict[str, Any]] = mapped_column(JSON)
    maximises: Mapped[bool]
    webhook_url: Mapped[str | None] = mapped_column(Text)

    attempt: Mapped[int] = mapped_column(default=0)
    lost_attempts: Mapped[int] = mapped_column(default=0)
    """Those that ended in a crash. A job that is handed back loses none."""
    lease_expires: Mapped[float | None] = mapped_column(Double)
    queued_since: Mapped[float] = mapped_column(Double)
    """Like `lease_expires`, a reading of the DatabaseClock."""
    seconds_spent: Mapped[float] = mapped_column(Double, default=0.0)
    stop_requested: Mapped[bool] = mapped_column(default=False)

    last_event: Mapped[int] = mapped_column(BigInteger, default=0)
    thinned_to_event: Mapped[int] = mapped_column(BigInteger, default=0)
    progress: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    outcome: Mapped[str | None] = mapped_column(Text)
    objective: Mapped[float | None] = mapped_column(Double)
    error: Mapped[str | None] = mapped_column(Text)

    created_at: Mapped[datetime] = mapped_column(UtcTime)
    started_at: Mapped[datetime | None] = mapped_column(UtcTime)
    finished_at: Mapped[datetime | None] = mapped_column(UtcTime)

    def described(self) -> Job:
        return Job.model_validate(self, from_attributes=True)


class TurnRow(Table):
    """When a workspace last had a job started, by the DatabaseClock."""

    __tablename__ = "job_turns"

    workspace: Mapped[str] = mapped_column(Text, primary_key=True)
    taken_at: Mapped[float] = mapped_column(Double)


class InitialPlanRow(Table):
    __tablename__ = "job_initial_plans"

    job_id: Mapped[str] = mapped_column(ForeignKey(JobRow.id, ondelete="CASCADE"), primary_key=True)
    plan: Mapped[bytes]


class ResultRow(Table):
    """A PackedResult."""

    __tablename__ = "job_results"

    job_id: Mapped[str] = mapped_column(ForeignKey(JobRow.id, ondelete="CASCADE"), primary_key=True)
    summary: Mapped[dict[str, Any]] = mapped_column(JSON)
    plan: Mapped[bytes] = mapped_column(deferred=True)
    alternatives: Mapped[bytes] = mapped_column(deferred=True)
    explanation: Mapped[bytes] = mapped_column(deferred=True)
    plan_size: Mapped[int | None] = mapped_column(BigInteger)
    plan_digest: Mapped[str | None] = mapped_column(Text)
    """Like `plan_size`, null in a result of release 0.1.0."""


class BatchRow(Table):
    """A Batch of events."""

    __tablename__ = "job_events"

    job_id: Mapped[str] = mapped_column(ForeignKey(JobRow.id, ondelete="CASCADE"), primary_key=True)
    last: Mapped[int] = mapped_column("last_event", BigInteger, primary_key=True)
    first: Mapped[int] = mapped_column("first_event", BigInteger)
    lines: Mapped[str] = mapped_column(Text)
