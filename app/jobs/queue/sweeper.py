"""Recovery of jobs whose runner or message has been lost."""

import logging
import time
from collections.abc import Callable

from app.jobs.queue.leases import reclaim_expired
from app.jobs.store import JobStore
from app.runtime.routine import Routine

log = logging.getLogger(__name__)


class Sweeper(Routine):
    def __init__(
        self, store: JobStore, announce: Callable[[str], None], unannounced: Callable[[], list[str]] = list
    ) -> None:
        super().__init__("look for lost jobs", store.settings.sweep_seconds, store.settings.lease_seconds / 2)
        self._was_up = True
        self._store = store
        self._announce = announce
        self._unannounced = unannounced

    def work(self) -> bool:
        for job_id in reclaim_expired(self._store) if self._has_stayed_up() else ():
            log.warning("job %s lost its worker and is queued again", job_id)
            self._announce(job_id)
        for job_id in self._unannounced():
            self._announce(job_id)
        return False

    def _has_stayed_up(self) -> bool:
        """While the database was down, frozen or read-only, no runner could renew its lease: give them time to."""
        was_up, self._was_up, asked = self._was_up, False, time.monotonic()
        self._was_up = self._store.takes_writes() and time.monotonic() - asked < self._store.settings.sweep_seconds
        return was_up and self._was_up
