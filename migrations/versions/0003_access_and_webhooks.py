"""Keys, workspaces, webhooks and tallies."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    for table in ("instances", "jobs", "chains"):
        op.add_column(table, sa.Column("workspace", sa.Text, nullable=False, server_default="default"))
        op.create_index(f"ix_{table}_workspace_id", table, ["workspace", "id"])
    for table in ("jobs", "chains"):
        op.add_column(table, sa.Column("webhook_url", sa.Text))
    op.add_column("instances", sa.Column("came_with_job", sa.Boolean, nullable=False, server_default=sa.false()))
    with op.batch_alter_table("jobs") as jobs:
        jobs.drop_constraint("uq_jobs_idempotency_key", type_="unique")
        jobs.create_unique_constraint("uq_jobs_workspace_idempotency_key", ["workspace", "idempotency_key"])
    op.create_table(
        "keys",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("digest", sa.Text, nullable=False, unique=True),
        sa.Column("name", sa.Text),
        sa.Column("workspace", sa.Text, nullable=False),
        sa.Column("site", sa.Text),
        sa.Column("chain_id", sa.Text),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("revoked_at", sa.DateTime(timezone=True)),
    )
    op.create_table(
        "webhook_outbox",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("workspace", sa.Text, nullable=False),
        sa.Column("url", sa.Text, nullable=False),
        sa.Column("payload", sa.Text, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("due_at", sa.Double, nullable=False, index=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
    )
    op.create_table(
        "job_tallies",
        sa.Column("kind", sa.Text, primary_key=True),
        sa.Column("status", sa.Text, primary_key=True),
        sa.Column("outcome", sa.Text, primary_key=True),
        sa.Column("wait_bucket", sa.Integer, primary_key=True),
        sa.Column("run_bucket", sa.Integer, primary_key=True),
        sa.Column("jobs", sa.BigInteger, nullable=False),
        sa.Column("wait_seconds", sa.Double, nullable=False),
        sa.Column("run_seconds", sa.Double, nullable=False),
    )
