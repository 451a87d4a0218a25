"""Chains."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "chains",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("name", sa.Text),
        sa.Column("options", sa.JSON, nullable=False),
        sa.Column("policy", sa.JSON, nullable=False),
        sa.Column("open_periods", sa.JSON, nullable=False),
        sa.Column("closed_periods", sa.JSON, nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("version", sa.BigInteger, nullable=False),
        sa.Column("last_message", sa.BigInteger, nullable=False),
        sa.Column("unanswered", sa.Integer, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("planned_revision", sa.Integer),
        sa.Column("job_id", sa.Text),
        sa.Column("causes", sa.JSON, nullable=False),
        sa.Column("loosened", sa.Boolean, nullable=False),
        sa.Column("first_change", sa.Double),
        sa.Column("replan_at", sa.Double),
        sa.Column("wake_at", sa.Double, index=True),
        sa.Column("claimed_until", sa.Double, nullable=False),
    )
    op.create_table("chain_networks", _chain_id(), sa.Column("network", sa.LargeBinary, nullable=False))
    op.create_table(
        "chain_agents",
        _chain_id(),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("site", sa.Text, nullable=False),
        sa.Column("record", sa.JSON, nullable=False),
    )
    op.create_table(
        "chain_messages",
        _chain_id(),
        sa.Column("id", sa.BigInteger, primary_key=True),
        sa.Column("performative", sa.Text, nullable=False),
        sa.Column("sender", sa.Text, nullable=False),
        sa.Column("receiver", sa.Text, nullable=False),
        sa.Column("conversation_id", sa.Text, nullable=False),
        sa.Column("in_reply_to", sa.BigInteger),
        sa.Column("content", sa.JSON, nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("from_partner", sa.Boolean, nullable=False),
        sa.Column("to_partner", sa.Boolean, nullable=False),
        sa.Column("unanswered", sa.Boolean, nullable=False),
        sa.Column("idempotency_key", sa.Text),
        sa.Column("request_digest", sa.Text),
        sa.UniqueConstraint("chain_id", "idempotency_key"),
        sa.Index("ix_chain_messages_chain_id_unanswered_id", "chain_id", "unanswered", "id"),
    )
    op.create_table(
        "chain_plannings",
        sa.Column("id", sa.Text, primary_key=True),
        _chain_id(primary_key=False),
        sa.Column("number", sa.Integer),
        sa.Column("since", sa.Integer),
        sa.Column("finished", sa.Boolean, nullable=False, index=True),
        sa.Column("instance_id", sa.Text, sa.ForeignKey("instances.id"), index=True),
        sa.Column("job_id", sa.Text, sa.ForeignKey("jobs.id"), index=True),
        sa.Column("current_period", sa.Text, nullable=False),
        sa.Column("causes", sa.JSON, nullable=False),
        sa.Column("easing", sa.JSON, nullable=False),
        sa.Column("report", sa.JSON, nullable=False),
        sa.Column("changes", sa.LargeBinary, nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.UniqueConstraint("chain_id", "number"),
    )


def _chain_id(*, primary_key: bool = True) -> sa.Column[str]:
    chain = sa.ForeignKey("chains.id", ondelete="CASCADE")
    return sa.Column("chain_id", sa.Text, chain, primary_key=primary_key, nullable=False)
