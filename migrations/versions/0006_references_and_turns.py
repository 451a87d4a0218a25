"""The reference and priority of jobs and chains, and the workspaces' turns."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    for table in ("jobs", "chains"):
        op.add_column(table, sa.Column("reference", sa.Text))
        op.add_column(table, sa.Column("priority", sa.Integer, nullable=False, server_default="0"))
    op.create_index("ix_jobs_workspace_reference_id", "jobs", ["workspace", "reference", "id"])
    op.create_index("ix_jobs_status_workspace_priority_id", "jobs", ["status", "workspace", "priority", "id"])
    op.create_table(
        "job_turns",
        sa.Column("workspace", sa.Text, nullable=False),
        sa.Column("taken_at", sa.Double, nullable=False),
        sa.PrimaryKeyConstraint("workspace", name="pk_job_turns"),
    )
