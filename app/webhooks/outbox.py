"""Webhooks that are still to be delivered. One is added in the transaction that it tells of."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any, Literal, NamedTuple

from pydantic_core import to_json
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.runtime.ids import new_id
from app.storage.database import Database
from app.storage.tables import DatabaseClock, utc_now
from app.webhooks.models import ID_PREFIX, WebhookRow
from app.webhooks.schemas import WebhookAttempt
from app.webhooks.targets import receiver_of

PAUSES = (1, 2, 5, 15, 60, 300, 900, 3600, 3 * 3600, 8 * 3600, 12 * 3600)
"""Seconds before each further try: a day in all."""
LONGEST_RETRY_AFTER = 12 * 3600
ATTEMPTS_KEPT = 50

_BUSY = (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)
_GONE = "not sent: the receiver answered 410 to another webhook about this subject"


class Lane(NamedTuple):
    """The webhooks that can keep one another waiting."""

    workspace: str
    receiver: str


def post(session: Session, workspace: str, url: str, kind: str, subject_id: str, data: Any) -> None:
    now = utc_now()
    payload = to_json({"type": kind, "timestamp": now, "data": data}).decode()
    fields = {"type": kind, "subject_id": subject_id, "url": url, "receiver": receiver_of(url), "payload": payload}
    row = WebhookRow(id=new_id(ID_PREFIX), status="pending", due_at=DatabaseClock(), created_at=now, **fields)
    if session.scalar(select(WebhookRow.id).filter_by(subject_id=subject_id, status="gone").limit(1)):
        row.finish("gone", _GONE)
    session.add(row)
    # Only now: a runner's session has no workspace, and gives what it adds the default one.
    row.workspace = workspace


def due_lanes(database: Database) -> list[Lane]:
    lanes = select(WebhookRow.workspace, WebhookRow.receiver).distinct()
    with database.read() as session:
        # Read first, because PostgreSQL uses no index to compare with a clock that moves.
        now = session.scalar(select(DatabaseClock()))
        due = session.execute(lanes.where(WebhookRow.due_at <= now)).all()
        busy = set(session.execute(lanes.where(WebhookRow.receiver_busy_until > now))) if due else ()
    return [Lane(*lane) for lane in due if lane not in busy]


def claim(database: Database, room: Mapping[Lane, int], seconds: float) -> list[WebhookRow]:
    """Those that are due, as many as each lane has room for. If their sender dies, they are due after `seconds`."""
    with database.write() as session:
        now, rows = session.execute(select(DatabaseClock())).scalar_one(), list[WebhookRow]()
        due = select(WebhookRow).where(WebhookRow.due_at <= now).order_by(WebhookRow.due_at, WebhookRow.id)
        for lane, count in room.items():
            rows += session.scalars(due.filter_by(**lane._asdict()).limit(count).with_for_update(skip_locked=True))
        for row in rows:
            row.attempt_count, row.due_at = row.attempt_count + 1, now + seconds
        return rows


def settle(
    database: Database, claimed: WebhookRow, attempt: WebhookAttempt, retry_after: float = 0
) -> Literal["delivered", "retried", "given_up"]:
    with database.write() as session:
        if (row := session.get(WebhookRow, claimed.id, with_for_update=True)) is not None:
            row.attempts = [*row.attempts, attempt.model_dump(mode="json")][-ATTEMPTS_KEPT:]
            is_latest = row.attempt_count == claimed.attempt_count and row.status == "pending"
            if claimed.attempt_count > row.replayed_after and (is_latest or attempt.error is None):
                _conclude(session, row, attempt, min(retry_after, LONGEST_RETRY_AFTER))
        return "delivered" if attempt.error is None else "retried" if row and row.status == "pending" else "given_up"


def _conclude(session: Session, row: WebhookRow, attempt: WebhookAttempt, retry_after: float) -> None:
    tries = row.attempt_count - row.replayed_after
    if attempt.status_code in _BUSY and retry_after > 0:
        row.receiver_busy_until = DatabaseClock() + retry_after
    if attempt.error is None:
        row.finish("delivered", None)
    elif attempt.status_code == HTTPStatus.GONE:
        row.finish("gone", attempt.error)
        others = select(WebhookRow).filter_by(subject_id=row.subject_id, status="pending")
        for other in session.scalars(others.with_for_update(skip_locked=True)):
            other.finish("gone", _GONE)
    elif tries > len(PAUSES):
        row.finish("failed", attempt.error)
    else:
        row.error, row.due_at = attempt.error, DatabaseClock() + max(PAUSES[tries - 1], retry_after)
