"""The database, for those who change jobs."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy.orm import Session

from app.events.streams import StreamWriter
from app.jobs.events import logged_in
from app.settings import Settings
from app.storage.database import Database


class JobStore(Database):
    """Publishes a transaction's events once it has committed, so that no reader sees an event that is then lost."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._streams = StreamWriter(settings.redis_url) if settings.redis_url else None

    @contextmanager
    def write(self) -> Iterator[Session]:
        with super().write() as session:
            yield session
        if self._streams:
            # Nobody can be listening for a job's first event, and a submission should not wait for Redis.
            self._streams.publish([batch for batch in logged_in(session) if batch.first > 1])

    def close(self) -> None:
        super().close()
        if self._streams:
            self._streams.close()
