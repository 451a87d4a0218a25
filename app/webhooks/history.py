"""What callers do with webhooks, and the end of those that nobody sends or needs."""

import json
import logging
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session, defer

from app.problems.quoting import quoted
from app.runtime.errors import Conflict, NotFound
from app.runtime.ids import is_id
from app.storage.database import Database
from app.storage.filters import Filters
from app.storage.idempotency import Once, Receipt
from app.storage.paging import PageRequest, read_page
from app.storage.tables import DatabaseClock, utc_now
from app.webhooks.models import ID_PREFIX, WebhookRow
from app.webhooks.schemas import Webhook, WebhookDetail, WebhookPage
from app.webhooks.targets import is_allowed, refusal

log = logging.getLogger(__name__)

REPORT_UNCLAIMED_SECONDS, GIVE_UP_UNCLAIMED_SECONDS = 60, 24 * 3600

_UNCLAIMED = "no API process has sent it; an operator can allow its host in CHAINPLAN_WEBHOOK_HOSTS"


def list_webhooks(database: Database, page: PageRequest, filters: Filters) -> WebhookPage:
    query = filters.rows_of(WebhookRow).options(defer(WebhookRow.payload), defer(WebhookRow.attempts))
    with database.read() as session:
        rows, cursor = read_page(session, query, WebhookRow.id, ID_PREFIX, page)
        return WebhookPage(items=[Webhook(**_fields(row)) for row in rows], next_cursor=cursor)


def read_webhook(database: Database, webhook_id: str) -> WebhookDetail:
    with database.read() as session:
        row = _find(session, webhook_id)
        return WebhookDetail.model_validate(
            _fields(row) | {"payload": json.loads(row.payload), "attempts": row.attempts}
        )


def replay(database: Database, webhook_id: str, key: str | None = None) -> Receipt[Webhook]:
    def queue(session: Session) -> WebhookRow:
        row = _find(session, webhook_id, lock=True)
        if advice := refusal(row.url, database.settings):
            raise Conflict(advice)
        # The caller knows better than an earlier 410 or Retry-After whether its receiver is back.
        gone = select(WebhookRow).filter_by(subject_id=row.subject_id, status="gone")
        for other in session.scalars(gone.with_for_update(skip_locked=True)):
            other.status = "failed"
        now = session.execute(select(DatabaseClock())).scalar_one()
        holding = select(WebhookRow).filter_by(receiver=row.receiver).where(WebhookRow.receiver_busy_until > now)
        for other in session.scalars(holding.with_for_update(skip_locked=True)):
            other.receiver_busy_until = None
        row.status, row.due_at, row.finished_at, row.replayed_after = "pending", now, None, row.attempt_count
        return row

    row, replayed = Once(database, WebhookRow, f"webhooks/{webhook_id}/replay", key).write(queue)
    return Receipt(Webhook(**_fields(row)), replayed)


def prune_history(database: Database, horizon: datetime, count: int) -> bool:
    """True if there may be more."""
    old = select(WebhookRow.id).where(WebhookRow.finished_at < horizon).limit(count)
    with database.write() as session:
        ids = session.scalars(old.with_for_update(skip_locked=True)).all()
        session.execute(delete(WebhookRow).where(WebhookRow.id.in_(ids)))
    return len(ids) == count


def end_unclaimed(database: Database) -> None:
    """A host that this process does not allow may be new to it, so the others get a day to send what is due there."""
    with database.read() as session:
        now = session.execute(select(DatabaseClock())).scalar_one()
        late = WebhookRow.due_at < now - REPORT_UNCLAIMED_SECONDS
        receivers = session.scalars(select(WebhookRow.receiver).where(late).distinct()).all()
    for receiver in (each for each in receivers if not is_allowed(each, database.settings)):
        theirs = update(WebhookRow).filter_by(receiver=receiver).returning(WebhookRow.id)
        ending = theirs.where(WebhookRow.due_at < now - GIVE_UP_UNCLAIMED_SECONDS)
        ending = ending.values(status="failed", error=_UNCLAIMED, due_at=None, finished_at=utc_now())
        marking = theirs.where(late, WebhookRow.error.is_distinct_from(_UNCLAIMED)).values(error=_UNCLAIMED)
        for change, result in ((ending, "given_up"), (marking, "waiting")):
            with database.write() as session:
                ids = session.scalars(change).all()
            for webhook_id in ids:
                log.warning("webhook %s to %s: %s; %s", webhook_id, receiver, _UNCLAIMED, result)


def _find(session: Session, webhook_id: str, *, lock: bool = False) -> WebhookRow:
    row = session.get(WebhookRow, webhook_id, with_for_update=lock) if is_id(ID_PREFIX, webhook_id) else None
    if row is None:
        raise NotFound(f"no webhook {quoted(webhook_id)}; GET /v1/webhooks lists them")
    return row


def _fields(row: WebhookRow) -> dict[str, Any]:
    due = None if row.due_at is None else datetime.fromtimestamp(row.due_at, UTC)
    return {name: getattr(row, name, None) for name in Webhook.model_fields} | {"next_attempt_at": due}
