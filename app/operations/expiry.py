"""Pruning what is kept only for a time, whatever `retention_days` says."""

from datetime import timedelta

from app.runtime.routine import Routine
from app.storage.database import Database
from app.storage.idempotency import prune_keys
from app.storage.tables import utc_now
from app.webhooks.history import end_unclaimed, prune_history

ROWS_AT_ONCE = 200


class Expiry(Routine):
    def __init__(self, database: Database) -> None:
        self._database = database
        self._keys = timedelta(days=database.settings.idempotency_days)
        self._webhooks = timedelta(days=database.settings.webhook_history_days)
        seconds = min(self._keys, self._webhooks).total_seconds() / 10
        super().__init__("prune idempotency keys and webhooks", min(60, max(1, seconds)))

    def work(self) -> bool:
        end_unclaimed(self._database)
        more_keys = prune_keys(self._database, utc_now() - self._keys, ROWS_AT_ONCE)
        return prune_history(self._database, utc_now() - self._webhooks, ROWS_AT_ONCE) or more_keys
