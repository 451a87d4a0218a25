"""The table of webhooks: the outbox while they are pending, and then their history."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, Double, Index, Text
from sqlalchemy.orm import Mapped, mapped_column

from app.storage.tables import Table, UtcTime, utc_now
from app.storage.workspaces import Owned
from app.webhooks.schemas import WebhookStatus

ID_PREFIX = "msg"


class WebhookRow(Owned, Table):
    __tablename__ = "webhooks"
    __table_args__ = (Index(None, "workspace", "id"), Index(None, "due_at", "workspace", "receiver"))

    id: Mapped[str] = mapped_column(Text, primary_key=True)
    type: Mapped[str] = mapped_column(Text)
    subject_id: Mapped[str] = mapped_column(Text, index=True)
    url: Mapped[str] = mapped_column(Text)
    receiver: Mapped[str] = mapped_column(Text)
    """The URL's `host:port`."""
    payload: Mapped[str] = mapped_column(Text)

    status: Mapped[WebhookStatus] = mapped_column(Text)
    error: Mapped[str | None] = mapped_column(Text)
    attempts: Mapped[list[dict[str, Any]]] = mapped_column(JSON, default=list)
    attempt_count: Mapped[int] = mapped_column(default=0)
    """Raised by each claim. Only the latest claim may schedule what follows."""
    replayed_after: Mapped[int] = mapped_column(default=0)
    """The `attempt_count` at the latest replay, from which the pauses start again."""
    due_at: Mapped[float | None] = mapped_column(Double)
    """Null unless it is pending."""
    receiver_busy_until: Mapped[float | None] = mapped_column(Double, index=True)
    """Holds back all that the workspace sends to this receiver. Like `due_at`, a reading of the DatabaseClock."""

    created_at: Mapped[datetime] = mapped_column(UtcTime)
    finished_at: Mapped[datetime | None] = mapped_column(UtcTime, index=True)

    def finish(self, status: WebhookStatus, error: str | None) -> None:
        self.status, self.error, self.due_at, self.finished_at = status, error, None, utc_now()
