"""Pruning what is kept only for a time, whatever `retention_days` says."""

from datetime import timedelta

from app.runtime.routine import Routine
from app.storage.database import Database
from app.storage.idempotency import prune_keys
from app.storage.tables import utc_now

ROWS_AT_ONCE = 200


class Expiry(Routine):
    def __init__(self, database: Database) -> None:
        self._database = database
        self._keys = timedelta(days=database.settings.idempotency_days)
        super().__init__("prune idempotency keys", min(60, max(1, self._keys.total_seconds() / 10)))

    def work(self) -> bool:
        return prune_keys(self._database, utc_now() - self._keys, ROWS_AT_ONCE)
