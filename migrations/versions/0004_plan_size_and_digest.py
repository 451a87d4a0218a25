"""The size and the digest of a result's plan."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("job_results", sa.Column("plan_size", sa.BigInteger))
    op.add_column("job_results", sa.Column("plan_digest", sa.Text))
