"""Webhooks are kept once they are sent. Those that wait in the outbox move to the new table."""

import json

import httpx
import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    webhooks = op.create_table(
        "webhooks",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("workspace", sa.Text, nullable=False, server_default="default"),
        sa.Column("type", sa.Text, nullable=False),
        sa.Column("subject_id", sa.Text, nullable=False, index=True),
        sa.Column("url", sa.Text, nullable=False),
        sa.Column("receiver", sa.Text, nullable=False),
        sa.Column("payload", sa.Text, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("error", sa.Text),
        sa.Column("attempts", sa.JSON, nullable=False),
        sa.Column("attempt_count", sa.Integer, nullable=False),
        sa.Column("replayed_after", sa.Integer, nullable=False),
        sa.Column("due_at", sa.Double),
        sa.Column("receiver_busy_until", sa.Double, index=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("finished_at", sa.DateTime(timezone=True), index=True),
    )
    op.create_index("ix_webhooks_workspace_id", "webhooks", ["workspace", "id"])
    op.create_index("ix_webhooks_due_at_workspace_receiver", "webhooks", ["due_at", "workspace", "receiver"])
    outbox = sa.Table("webhook_outbox", sa.MetaData(), autoload_with=op.get_bind())
    op.bulk_insert(webhooks, [_pending(row) for row in op.get_bind().execute(sa.select(outbox)).mappings().all()])
    op.drop_table("webhook_outbox")


def _pending(row: sa.RowMapping) -> dict[str, object]:
    event, url = json.loads(row["payload"]), httpx.URL(row["url"])
    host, port = url.raw_host.decode(), url.port or (443 if url.scheme == "https" else 80)
    return {
        **row,
        "type": event["type"],
        "subject_id": event["data"].get("chain_id") or event["data"]["id"],
        "receiver": f"[{host}]:{port}" if ":" in host else f"{host}:{port}",
        "status": "pending",
        "attempts": [],
        "attempt_count": row["attempts"],
        "replayed_after": 0,
    }
