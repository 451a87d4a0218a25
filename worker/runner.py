"""Running a job, for the embedded dispatcher and the Celery task alike."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial

from app.jobs.queue import transitions
from app.jobs.queue.leases import Lease, LeaseLost, claim, load_inputs
from app.jobs.queue.turns import next_job
from app.jobs.schemas import Status
from app.jobs.store import JobStore
from app.runtime.logs import about
from worker.background import BackgroundCompiler
from worker.messages import Order
from worker.monitoring.metrics import ATTEMPTS, BUSY, SECONDS
from worker.recorder import Ending, Recorder
from worker.supervisor import SolverDied, SolverError, SolverProcess
from worker.waiting import WaitingJob

log = logging.getLogger(__name__)


class Runner:
    """Runs one job at a time. When `shutdown` is set, it hands the job back with its best plan."""

    def __init__(
        self, store: JobStore, announce: Callable[[str], None], shutdown: threading.Event, compiler: BackgroundCompiler
    ) -> None:
        self.solver = SolverProcess(store.settings.solver_memory_mb)
        self._store = store
        self._announce = announce
        self._shutdown = shutdown
        self._compiler = compiler

    def wait_started(self) -> bool:
        """False at a shutdown."""
        started = self.solver.wait_started(self._shutdown.is_set) and not self._shutdown.is_set()
        if started and self.solver.lacks_kernels:
            self._compiler.start()
        return started

    def run_next(self) -> bool:
        """Run the job whose turn it is. False if none can start."""
        while self.wait_started() and (job_id := next_job(self._store)):
            with self._compiler.paused():
                claimed = self._run(job_id)
            if claimed:
                if not self._shutdown.is_set():
                    self.solver.start()
                return True
        return False

    def _run(self, job_id: str) -> bool:
        try:
            ready = not self.solver.lacks_kernels or self._compile_for(job_id)
        except SolverError as error:
            # It counts against the job, which would otherwise stay at the head of the queue for ever.
            return self._claim_and(job_id, partial(self._fail, error))
        return ready and self._claim_and(job_id, self._attempt)

    def _compile_for(self, job_id: str) -> bool:
        """Before the claim, so that the job has no clock and no lease yet, and any other runner may take it."""

        def on_compiling() -> None:
            log.info("job %s: compiling its kernels, which takes up to a minute or two", job_id)
            self._compiler.start_over()

        job = WaitingJob(self._store, job_id)
        needs = job.needs()
        return needs is not None and self.solver.wait_ready(
            needs, lambda: self._shutdown.is_set() or job.is_gone(), on_compiling
        )

    def _claim_and(self, job_id: str, attempt: Callable[[Lease], Status]) -> bool:
        lease = claim(self._store, job_id)
        if lease is None:
            return False
        log.info("job %s: attempt %d is running", job_id, lease.attempt)
        began, status = time.monotonic(), "lost"
        try:
            with about(job_id=job_id), BUSY.track_inprogress():
                status = attempt(lease)
        except LeaseLost:
            log.warning("job %s: attempt %d no longer holds the job", job_id, lease.attempt)
        else:
            log.info("job %s: attempt %d left it %s", job_id, lease.attempt, status)
            if status == "queued":
                self._announce(job_id)
        finally:
            ATTEMPTS.labels(status).inc()
            SECONDS.inc(time.monotonic() - began)
        return True

    def _fail(self, error: SolverError, lease: Lease) -> Status:
        recorder = Recorder(self._store, lease, time.monotonic() - lease.spent)
        return recorder.conclude(_ending_after(error), self._shutdown)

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
        except SolverError as error:
            return _ending_after(error)
        reason = result.summary.stop_reason
        if reason == "stopped" and not recorder.stop.is_set():
            if result.summary.objective is not None:
                recorder.add_checkpoint(result.ended(None, result.summary.seconds))
            return transitions.hand_back
        return partial(transitions.finish, result=result)


def _ending_after(error: SolverError) -> Ending:
    log.warning("%s", error)
    if isinstance(error, SolverDied):
        return partial(transitions.lose_attempt, cause=str(error))
    return partial(transitions.fail, error=str(error))
