"""Recovery of jobs whose runner or message has been lost."""

import logging
import threading
from collections.abc import Callable

from app.database import OUTAGES, cause_of
from app.jobs.leases import reclaim_expired
from app.jobs.store import JobStore
from app.outage import Outage

log = logging.getLogger(__name__)


class Sweeper:
    """Any number may run at once."""

    def __init__(
        self, store: JobStore, announce: Callable[[str], None], unannounced: Callable[[], list[str]] = list
    ) -> None:
        self._store = store
        self._announce = announce
        self._unannounced = unannounced
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="sweeper", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _run(self) -> None:
        outage = Outage("look for lost jobs")
        while not self._stopping.wait(self._store.settings.sweep_seconds):
            try:
                self._sweep()
                outage.over()
            except OUTAGES as error:
                outage.failed(cause_of(error))
                # No runner could renew its lease meanwhile either: give them time to.
                self._stopping.wait(self._store.settings.lease_seconds / 2)
            except Exception:
                log.exception("the sweep failed")

    def _sweep(self) -> None:
        for job_id in reclaim_expired(self._store):
            log.warning("job %s lost its worker and is queued again", job_id)
            self._announce(job_id)
        for job_id in self._unannounced():
            self._announce(job_id)
