"""Instances and jobs."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "instances",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("name", sa.Text),
        sa.Column("size_bytes", sa.Integer, nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
    )
    op.create_table(
        "instance_documents",
        sa.Column("instance_id", sa.Text, sa.ForeignKey("instances.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("warnings", sa.JSON, nullable=False),
        sa.Column("document", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "jobs",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("instance_id", sa.Text, sa.ForeignKey("instances.id", ondelete="SET NULL")),
        sa.Column("options", sa.JSON, nullable=False),
        sa.Column("maximises", sa.Boolean, nullable=False),
        sa.Column("idempotency_key", sa.Text, unique=True),
        sa.Column("request_digest", sa.Text),
        sa.Column("attempt", sa.Integer, nullable=False),
        sa.Column("lost_attempts", sa.Integer, nullable=False),
        sa.Column("lease_expires", sa.Double),
        sa.Column("queued_since", sa.Double, nullable=False),
        sa.Column("seconds_spent", sa.Double, nullable=False),
        sa.Column("stop_requested", sa.Boolean, nullable=False),
        sa.Column("last_event", sa.BigInteger, nullable=False),
        sa.Column("thinned_to_event", sa.BigInteger, nullable=False),
        sa.Column("progress", sa.JSON),
        sa.Column("outcome", sa.Text),
        sa.Column("objective", sa.Double),
        sa.Column("error", sa.Text),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True)),
        sa.Column("finished_at", sa.DateTime(timezone=True)),
    )
    op.create_index("ix_jobs_instance_id", "jobs", ["instance_id"])
    op.create_index("ix_jobs_status_id", "jobs", ["status", "id"])
    op.create_table(
        "job_initial_plans",
        _job_id(),
        sa.Column("plan", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "job_results",
        _job_id(),
        sa.Column("summary", sa.JSON, nullable=False),
        sa.Column("plan", sa.LargeBinary, nullable=False),
        sa.Column("alternatives", sa.LargeBinary, nullable=False),
        sa.Column("explanation", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "job_events",
        _job_id(),
        sa.Column("last_event", sa.BigInteger, primary_key=True),
        sa.Column("first_event", sa.BigInteger, nullable=False),
        sa.Column("lines", sa.Text, nullable=False),
    )


def _job_id() -> sa.Column[str]:
    return sa.Column("job_id", sa.Text, sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
