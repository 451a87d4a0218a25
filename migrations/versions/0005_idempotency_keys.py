"""One table for the idempotency keys of every route, with those that jobs and messages held."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "idempotency_keys",
        sa.Column("workspace", sa.Text, primary_key=True),
        sa.Column("path", sa.Text, primary_key=True),
        sa.Column("key", sa.Text, primary_key=True),
        sa.Column("request_digest", sa.Text, nullable=False),
        sa.Column("made_in", sa.Text, nullable=False),
        sa.Column("made", sa.JSON, nullable=False),
        sa.Column("lasting", sa.Boolean, nullable=False),
        sa.Column("kept_since", sa.DateTime(timezone=True), nullable=False, index=True),
    )
    array = "json_build_array" if op.get_bind().dialect.name == "postgresql" else "json_array"
    op.execute(
        f"""INSERT INTO idempotency_keys
        SELECT workspace, 'jobs', idempotency_key, request_digest, 'jobs', {array}(id), TRUE, created_at
        FROM jobs WHERE idempotency_key IS NOT NULL"""
    )
    op.execute(
        f"""INSERT INTO idempotency_keys
        SELECT c.workspace, 'chains/' || c.id || '/messages', m.idempotency_key, m.request_digest,
            'chain_messages', {array}(c.id, m.id), TRUE, m.created_at
        FROM chain_messages m JOIN chains c ON c.id = m.chain_id WHERE m.idempotency_key IS NOT NULL"""
    )
    for table, scope in (("jobs", "workspace"), ("chain_messages", "chain_id")):
        with op.batch_alter_table(table) as altered:
            altered.drop_constraint(f"uq_{table}_{scope}_idempotency_key", type_="unique")
            altered.drop_column("idempotency_key")
            altered.drop_column("request_digest")
