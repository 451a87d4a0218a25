"""Whether a process can work with its database."""

import logging
import threading
from concurrent.futures import Future

from app.runtime.outage import OUTAGES, Outage, cause_of
from app.storage.database import Database, database_down
from app.storage.migrate import is_current

log = logging.getLogger(__name__)

ANSWER_SECONDS = 2.0
NO_ANSWER = f"the database has not answered for {ANSWER_SECONDS:g} s"


class DatabaseCheck:
    """On a thread of its own, so that a probe is answered in time even when requests hold all the others."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._outage = Outage("reach the database")
        self._lock = threading.Lock()
        self._latest: Future[str | None] | None = None

    def obstacle(self) -> Future[str | None]:
        """What is wrong, if anything. Those who ask while a check is running share it."""
        with self._lock:
            if self._latest is None or self._latest.done():
                self._latest = Future()
                self._latest.set_running_or_notify_cancel()
                threading.Thread(target=self._check, args=(self._latest,), name="database check", daemon=True).start()
            return self._latest

    def _check(self, answer: Future[str | None]) -> None:
        try:
            obstacle = self._find_obstacle()
            self._outage.over()
        except OUTAGES as error:
            self._outage.failed(cause_of(error))
            obstacle = str(database_down())
        except Exception:
            log.exception("cannot check the database")
            obstacle = "the database cannot be used; the log has the cause"
        answer.set_result(obstacle)

    def _find_obstacle(self) -> str | None:
        if not self._database.takes_writes():
            return "the database is read-only"
        if not is_current(self._database):
            return "the database's schema is not this release's; run `chainplan migrate`"
        return None
