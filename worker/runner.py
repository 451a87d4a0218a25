"""Running a job, for the embedded dispatcher and the Celery task alike."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial

from app.jobs import transitions
from app.jobs.leases import Lease, LeaseLost, claim, load_inputs
from app.jobs.schemas import Status
from app.jobs.store import JobStore
from app.logs import about
from worker.messages import Order
from worker.recorder import Ending, Recorder
from worker.supervisor import SolverDied, SolverError, SolverProcess

log = logging.getLogger(__name__)


class Runner:
    """Runs one job at a time. When `shutdown` is set, it hands the job back with its best plan."""

    def __init__(self, store: JobStore, announce: Callable[[str], None], shutdown: threading.Event) -> None:
        self.solver = SolverProcess(store.settings.solver_memory_mb)
        self._store = store
        self._announce = announce
        self._shutdown = shutdown

    def run(self, job_id: str) -> None:
        """Does nothing unless the job is queued, so a message that comes twice does no harm."""
        if not self.solver.wait_ready(self._shutdown) or self._shutdown.is_set():
            return
        lease = claim(self._store, job_id)
        if lease is None:
            return
        log.info("job %s: attempt %d is running", job_id, lease.attempt)
        try:
            with about(job_id=job_id):
                status = self._attempt(lease)
        except LeaseLost:
            log.warning("job %s: attempt %d no longer holds the job", job_id, lease.attempt)
        else:
            log.info("job %s: attempt %d left it %s", job_id, lease.attempt, status)
            if status == "queued":
                self._announce(job_id)
        if not self._shutdown.is_set():
            self.solver.start()

    def _attempt(self, lease: Lease) -> Status:
        started = time.monotonic() - lease.spent
        with Recorder(self._store, lease, started) as recorder:
            ending = self._solve(Order(*load_inputs(self._store, lease), started), recorder)
        return recorder.conclude(ending, self._shutdown)

    def _solve(self, order: Order, recorder: Recorder) -> Ending:
        def stopping() -> bool:
            return recorder.stop.is_set() or self._shutdown.is_set()

        try:
            result = self.solver.solve(order, recorder.add_generations, recorder.add_checkpoint, stopping)
        except SolverDied as death:
            log.warning("%s", death)
            return partial(transitions.lose_attempt, cause=str(death))
        except SolverError as error:
            log.warning("%s", error)
            return partial(transitions.fail, error=str(error))
        reason = result.summary.stop_reason
        if reason == "stopped" and not recorder.stop.is_set():
            if result.summary.objective is not None:
                recorder.add_checkpoint(result.ended(None, result.summary.seconds))
            return transitions.hand_back
        if reason and result.plan is recorder.latest_plan:
            # The solver was killed. Writing a large plan a second time could take what is left of the 2 s.
            return partial(transitions.finish_as_saved, reason=reason)
        return partial(transitions.finish, result=result)
