"""Whether a worker is alive, and whether it can take jobs."""

import time
from contextlib import suppress

import redis

from app.operations.readiness import ANSWER_SECONDS, NO_ANSWER, DatabaseCheck
from app.runtime.redis_clients import confirm_primary, primary_client
from app.storage.database import Database

STUCK_SECONDS = 60


class Health:
    """Each check returns what is wrong, if anything."""

    def __init__(self, database: Database, redis_url: str) -> None:
        self._database = DatabaseCheck(database)
        self._redis = primary_client(redis_url)
        self._ticked: float | None = None

    def tick(self) -> None:
        """Celery's event loop is connected, and has made a turn."""
        self._ticked = time.monotonic()

    def disconnected(self) -> None:
        self._ticked = None

    def liveness(self) -> str | None:
        """Only what a restart would mend, so not an outage of the database or of Redis."""
        ticked = self._ticked
        if ticked is not None and time.monotonic() - ticked > STUCK_SECONDS:
            return f"the worker has not looked at its queue for {STUCK_SECONDS} s"
        return None

    def readiness(self) -> str | None:
        return self.liveness() or self.database() or self.queue()

    def database(self) -> str | None:
        with suppress(TimeoutError):
            return self._database.obstacle().result(ANSWER_SECONDS)
        return NO_ANSWER

    def queue(self) -> str | None:
        try:
            confirm_primary(self._redis)
        except redis.RedisError:
            return "Redis is unavailable, or is not the primary"
        return "the worker is not yet taking jobs from Redis" if self._ticked is None else None

    def close(self) -> None:
        self._redis.close()
