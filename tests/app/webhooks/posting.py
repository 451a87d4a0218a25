"""Filling the outbox, and looking into it."""

from sqlalchemy import select

from app.webhooks import outbox
from app.webhooks.models import WebhookRow
from tests.support.machine import eventually

SECRET = "whsec_" + "c2VjcmV0" * 5


def post(store, url, subject="job_1", count=1, workspace="default"):
    """Gives the id of the last."""
    with store.write() as session:
        for _ in range(count):
            outbox.post(session, workspace, url, "job.ended", subject, {"id": subject})
    return stored(store)[-1].id


def stored(store, **filters):
    with store.read() as session:
        return session.scalars(select(WebhookRow).filter_by(**filters).order_by(WebhookRow.id)).all()


def tried(store, webhook_id, times=1):
    return eventually(lambda: [r for r in stored(store, id=webhook_id) if len(r.attempts) >= times], "an attempt")[0]


def emptied(store):
    eventually(lambda: not stored(store, status="pending"), "the outbox to empty")
