"""Everything that one attempt writes to the database."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Self

from sqlalchemy.orm import Session

from app.jobs.events import log_generations, thin
from app.jobs.models import JobRow
from app.jobs.plans.packed import PackedResult
from app.jobs.plans.results import save_result
from app.jobs.queue.leases import Lease, LeaseLost, holding, stop_requested
from app.jobs.schemas import Status
from app.jobs.store import JobStore
from app.runtime.outage import OUTAGES, Outage, cause_of

log = logging.getLogger(__name__)

FLUSH_SECONDS = 0.1
HEARTBEATS_PER_LEASE = 5
PATIENCE_SECONDS = 120
"""How long an attempt outlasts a database that does not answer."""

Ending = Callable[[Session, JobRow], None]


class Recorder:
    """Saves progress, renews the lease and looks for a stop, on a thread: a slow database must not delay a deadline."""

    def __init__(self, store: JobStore, lease: Lease, started: float) -> None:
        self.stop = threading.Event()
        """Set when a caller has stopped the job, or it is no longer this attempt's."""
        self._store = store
        self._lease = lease
        self._started = started
        self._lock = threading.Lock()
        self._generations: list[str] = []
        self._checkpoint: PackedResult | None = None
        self._last_event = lease.last_event
        self._renewed = time.monotonic()
        self._lost = False
        self._outage = Outage(f"save the progress of job {lease.job_id}")
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._closing.set()
        self._thread.join()

    def add_generations(self, encoded: list[str]) -> None:
        with self._lock:
            self._generations += encoded

    def add_checkpoint(self, result: PackedResult) -> None:
        with self._lock:
            self._checkpoint = result

    def conclude(self, ending: Ending, shutdown: threading.Event) -> Status:
        """Write what is left and end the attempt, in one transaction. Call it after the `with` block."""
        while not self._lost:
            try:
                return self._write(ending).status
            except OUTAGES as error:
                self._outage.failed(cause_of(error))
                self._lost = self._outage.seconds > PATIENCE_SECONDS or shutdown.wait(0.5)
        raise LeaseLost

    def _run(self) -> None:
        while not self._lost and not self._closing.wait(FLUSH_SECONDS):
            try:
                if self._flush():
                    self.stop.set()
                self._outage.over()
            except OUTAGES as error:
                self._outage.failed(cause_of(error))
                self._lost = self._outage.seconds > PATIENCE_SECONDS
            except LeaseLost:
                self._lost = True
            except Exception:
                log.exception("cannot save the progress of job %s", self._lease.job_id)
                self._lost = True
        self.stop.set()

    def _flush(self) -> bool:
        """Returns whether a stop is requested."""
        heartbeat_due = time.monotonic() - self._renewed >= self._store.settings.lease_seconds / HEARTBEATS_PER_LEASE
        if self._generations or self._checkpoint or heartbeat_due:
            return self._write().stop_requested
        return stop_requested(self._store, self._lease)

    def _write(self, ending: Ending | None = None) -> JobRow:
        with self._lock:
            generations, checkpoint = self._generations[:], self._checkpoint
        renewed = time.monotonic()
        with holding(self._store, self._lease) as (session, job):
            if job.stop_requested:
                self.stop.set()
            # A commit may have gone through although its answer was lost. Then some of these are logged already.
            log_generations(session, job, generations[job.last_event - self._last_event :])
            thin(session, job, self._store.settings.event_history)
            if checkpoint:
                save_result(session, job, checkpoint)
            job.seconds_spent = time.monotonic() - self._started
            if ending:
                ending(session, job)
        self._last_event, self._renewed = job.last_event, renewed
        with self._lock:
            del self._generations[: len(generations)]
            if self._checkpoint is checkpoint:
                self._checkpoint = None
        return job
