"""When a stored instance was last used."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("instances", sa.Column("used_at", sa.DateTime(timezone=True)))
