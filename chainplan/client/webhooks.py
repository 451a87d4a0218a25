"""A method for each route under /v1/webhooks."""

from collections.abc import Iterator

from app.webhooks.schemas import Webhook, WebhookDetail, WebhookPage, WebhookStatus
from chainplan.client.connection import Connection, Time, path_of


class Webhooks:
    """`Client.webhooks`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def all(
        self,
        *,
        status: WebhookStatus | None = None,
        type: str | None = None,
        subject_id: str | None = None,
        created_after: Time | None = None,
        created_before: Time | None = None,
    ) -> Iterator[Webhook]:
        """The newest first. Pages are fetched as they are needed."""
        return self._connection.items(
            WebhookPage,
            path_of("webhooks"),
            status=status,
            type=type,
            subject_id=subject_id,
            created_after=created_after,
            created_before=created_before,
        )

    def get(self, webhook_id: str) -> WebhookDetail:
        return self._connection.call(WebhookDetail, "GET", path_of("webhooks", webhook_id))

    def replay(self, webhook_id: str, *, idempotency_key: str | None = None) -> Webhook:
        path = path_of("webhooks", webhook_id, "replay")
        return self._connection.call(Webhook, "POST", path, idempotency_key=idempotency_key)
