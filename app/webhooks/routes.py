from fastapi import APIRouter, Response

from app.web.dependencies import Filter, Paging, Store
from app.web.errors import problems
from app.web.idempotency import IdempotencyKey, acknowledge
from app.web.lists import Asked, Created
from app.webhooks import history
from app.webhooks.schemas import Webhook, WebhookDetail, WebhookPage, WebhookStatus

router = APIRouter(prefix="/v1/webhooks", tags=["webhooks"], responses=problems(422, 503))


@router.get("")
def list_webhooks(
    store: Store,
    asked: Asked,
    page: Paging,
    created: Created,
    status: WebhookStatus | None = None,
    type: Filter = None,
    subject_id: Filter = None,
) -> WebhookPage:
    """Those that were sent or are still to be, the newest first."""
    filters = created.matching(status=status, type=type, subject_id=subject_id)
    return asked.answered(history.list_webhooks(store, page, filters))


@router.get("/{webhook_id}", responses=problems(404))
def read_webhook(store: Store, webhook_id: str) -> WebhookDetail:
    """With its payload, and how each attempt went."""
    return history.read_webhook(store, webhook_id)


@router.post("/{webhook_id}/replay", status_code=202, responses=problems(404, 409))
def replay_webhook(store: Store, webhook_id: str, response: Response, key: IdempotencyKey = None) -> Webhook:
    """Send it again now, with the same id and payload, and with a new day of retries."""
    return acknowledge(history.replay(store, webhook_id, key), response)
