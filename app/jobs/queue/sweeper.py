"""Recovery of jobs whose runner or message has been lost."""

import logging
from collections.abc import Callable

from app.jobs.queue.leases import reclaim_expired
from app.jobs.store import JobStore
from app.runtime.routine import Routine

log = logging.getLogger(__name__)


class Sweeper(Routine):
    def __init__(
        self, store: JobStore, announce: Callable[[str], None], unannounced: Callable[[], list[str]] = list
    ) -> None:
        # While the database was down no runner could renew its lease either: give them time to.
        super().__init__("look for lost jobs", store.settings.sweep_seconds, store.settings.lease_seconds / 2)
        self._store = store
        self._announce = announce
        self._unannounced = unannounced

    def work(self) -> bool:
        for job_id in reclaim_expired(self._store):
            log.warning("job %s lost its worker and is queued again", job_id)
            self._announce(job_id)
        for job_id in self._unannounced():
            self._announce(job_id)
        return False
