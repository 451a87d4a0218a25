"""Webhooks that are still to be delivered. One is added in the transaction that it tells of."""

from datetime import datetime
from typing import Any

from pydantic_core import to_json
from sqlalchemy import Double, Text, delete, select, update
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.runtime.ids import new_id
from app.storage.database import Database
from app.storage.tables import DatabaseClock, Table, UtcTime, utc_now

PAUSES = (1, 2, 5, 15, 60, 300, 900, 3600, 3 * 3600, 8 * 3600, 12 * 3600)
"""Seconds before each further try: a day in all."""


class WebhookRow(Table):
    __tablename__ = "webhook_outbox"

    id: Mapped[str] = mapped_column(Text, primary_key=True)
    workspace: Mapped[str] = mapped_column(Text)
    url: Mapped[str] = mapped_column(Text)
    payload: Mapped[str] = mapped_column(Text)
    attempts: Mapped[int] = mapped_column(default=0)
    due_at: Mapped[float] = mapped_column(Double, index=True)
    """A reading of the DatabaseClock."""
    created_at: Mapped[datetime] = mapped_column(UtcTime)


def post(session: Session, workspace: str, url: str, kind: str, data: Any) -> None:
    now = utc_now()
    payload = to_json({"type": kind, "timestamp": now, "data": data}).decode()
    fields = {"workspace": workspace, "url": url, "payload": payload, "created_at": now}
    session.add(WebhookRow(id=new_id("msg"), due_at=DatabaseClock(), **fields))


def claim(database: Database, count: int, seconds: float) -> list[WebhookRow]:
    """Those that are due. If their sender dies, they are due again after `seconds`."""
    due = select(WebhookRow).where(WebhookRow.due_at <= DatabaseClock()).order_by(WebhookRow.due_at)
    with database.read() as session:
        if session.scalar(due.with_only_columns(WebhookRow.id).limit(1)) is None:
            return []
    with database.write() as session:
        rows = list(session.scalars(due.limit(count).with_for_update(skip_locked=True)))
        for row in rows:
            row.attempts, row.due_at = row.attempts + 1, DatabaseClock() + seconds
        return rows


def settle(database: Database, row: WebhookRow, *, again: bool) -> bool:
    """Gives whether there will be another try."""
    again = again and row.attempts <= len(PAUSES)
    with database.write() as session:
        if again:
            due_at = DatabaseClock() + PAUSES[row.attempts - 1]
            session.execute(update(WebhookRow).where(WebhookRow.id == row.id).values(due_at=due_at))
        else:
            session.execute(delete(WebhookRow).where(WebhookRow.id == row.id))
    return again
