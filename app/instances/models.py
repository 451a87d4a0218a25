"""The tables of instances. The document has its own, so that a list reads only small rows."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, ForeignKey, Index, Text, false
from sqlalchemy.orm import Mapped, mapped_column

from app.storage.tables import Table, UtcTime
from app.storage.workspaces import Owned

ID_PREFIX = "ins"


class InstanceRow(Owned, Table):
    __tablename__ = "instances"
    __table_args__ = (Index(None, "workspace", "id"),)

    id: Mapped[str] = mapped_column(Text, primary_key=True)
    kind: Mapped[str] = mapped_column(Text)
    name: Mapped[str | None] = mapped_column(Text)
    size_bytes: Mapped[int]
    came_with_job: Mapped[bool] = mapped_column(server_default=false())
    """Then it is pruned with its jobs."""
    created_at: Mapped[datetime] = mapped_column(UtcTime)
    used_at: Mapped[datetime | None] = mapped_column(UtcTime)
    """For a job, a chain or an evaluation, to within an hour. Its jobs cannot tell, since they may be deleted."""


class DocumentRow(Table):
    __tablename__ = "instance_documents"

    instance_id: Mapped[str] = mapped_column(ForeignKey(InstanceRow.id, ondelete="CASCADE"), primary_key=True)
    warnings: Mapped[list[dict[str, Any]]] = mapped_column(JSON)
    document: Mapped[bytes]
