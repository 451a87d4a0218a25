"""The tables of chains."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, BigInteger, Double, ForeignKey, Index, Text, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.chains.schemas import Message
from app.instances.models import InstanceRow
from app.jobs.models import JobRow
from app.storage.tables import Table, UtcTime
from app.storage.workspaces import Owned

ID_PREFIX, PLANNING_PREFIX = "chn", "pln"


class ChainRow(Owned, Table):
    __tablename__ = "chains"
    __table_args__ = (Index(None, "workspace", "id"),)

    id: Mapped[str] = mapped_column(Text, primary_key=True)
    name: Mapped[str | None] = mapped_column(Text)
    reference: Mapped[str | None] = mapped_column(Text)
    priority: Mapped[int] = mapped_column(server_default="0")
    options: Mapped[dict[str, Any]] = mapped_column(JSON)
    policy: Mapped[dict[str, Any]] = mapped_column(JSON)
    webhook_url: Mapped[str | None] = mapped_column(Text)
    open_periods: Mapped[list[str]] = mapped_column(JSON)
    closed_periods: Mapped[list[str]] = mapped_column(JSON)
    created_at: Mapped[datetime] = mapped_column(UtcTime)

    version: Mapped[int] = mapped_column(BigInteger, default=0)
    """Raised by every agent's turn. A turn that was worked out from an older version is thrown away."""
    last_message: Mapped[int] = mapped_column(BigInteger, default=0)
    unanswered: Mapped[int] = mapped_column(default=0)
    revision: Mapped[int] = mapped_column(default=0)
    planned_revision: Mapped[int | None]
    """The latest that has a plan."""
    job_id: Mapped[str | None] = mapped_column(Text)
    """Of the next revision. There is only ever one, so no plan can overtake a newer one."""

    causes: Mapped[list[int]] = mapped_column(JSON, default=list)
    """The changes that no job has taken up yet."""
    loosened: Mapped[bool] = mapped_column(default=False)
    """Whether any of them may have made a cheaper plan possible."""
    first_change: Mapped[float | None] = mapped_column(Double)
    replan_at: Mapped[float | None] = mapped_column(Double)
    wake_at: Mapped[float | None] = mapped_column(Double, index=True)
    claimed_until: Mapped[float] = mapped_column(Double, default=0.0)
    """These four are readings of the DatabaseClock."""

    @property
    def settled(self) -> bool:
        """Whether the latest revision has every accepted change."""
        return not self.causes and self.job_id is None


def _chain_id(*, primary_key: bool = True) -> Mapped[str]:
    return mapped_column(ForeignKey(ChainRow.id, ondelete="CASCADE"), primary_key=primary_key)


class NetworkRow(Table):
    """A Network, encoded."""

    __tablename__ = "chain_networks"

    chain_id: Mapped[str] = _chain_id()
    network: Mapped[bytes]


class AgentRow(Table):
    __tablename__ = "chain_agents"

    chain_id: Mapped[str] = _chain_id()
    position: Mapped[int] = mapped_column(primary_key=True)
    site: Mapped[str] = mapped_column(Text)
    record: Mapped[dict[str, Any]] = mapped_column(JSON)


class MessageRow(Table):
    __tablename__ = "chain_messages"
    __table_args__ = (Index(None, "chain_id", "unanswered", "id"),)

    chain_id: Mapped[str] = _chain_id()
    id: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    performative: Mapped[str] = mapped_column(Text)
    sender: Mapped[str] = mapped_column(Text)
    receiver: Mapped[str] = mapped_column(Text)
    conversation_id: Mapped[str] = mapped_column(Text)
    in_reply_to: Mapped[int | None] = mapped_column(BigInteger)
    content: Mapped[dict[str, Any]] = mapped_column(JSON)
    created_at: Mapped[datetime] = mapped_column(UtcTime)

    from_partner: Mapped[bool] = mapped_column(default=False)
    to_partner: Mapped[bool] = mapped_column(default=False)
    """A site may have the same name as one of the service's own agents."""
    unanswered: Mapped[bool] = mapped_column(default=False)

    def described(self) -> Message:
        return Message.model_validate(self, from_attributes=True)


class PlanningRow(Table):
    """A revision or a what-if. It may take several jobs, if the first finds no plan."""

    __tablename__ = "chain_plannings"
    __table_args__ = (UniqueConstraint("chain_id", "number"),)

    id: Mapped[str] = mapped_column(Text, primary_key=True)
    chain_id: Mapped[str] = _chain_id(primary_key=False)
    number: Mapped[int | None]
    """Null for a what-if."""
    since: Mapped[int | None]
    """The revision that it starts from."""
    finished: Mapped[bool] = mapped_column(default=False, index=True)
    instance_id: Mapped[str | None] = mapped_column(ForeignKey(InstanceRow.id), index=True)
    job_id: Mapped[str | None] = mapped_column(ForeignKey(JobRow.id), index=True)
    current_period: Mapped[str] = mapped_column(Text)
    causes: Mapped[list[Any]] = mapped_column(JSON)
    """Ids of messages, or a what-if's contents."""
    easing: Mapped[dict[str, Any]] = mapped_column(JSON, default=dict)
    report: Mapped[dict[str, Any]] = mapped_column(JSON, default=dict)
    changes: Mapped[bytes] = mapped_column(deferred=True, default=b"{}")
    created_at: Mapped[datetime] = mapped_column(UtcTime)
