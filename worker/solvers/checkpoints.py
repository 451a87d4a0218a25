"""Saving the best plan while a solver runs."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from worker.solvers.run import Run
from worker.solvers.task import Listener

POLL_SECONDS = 0.05
LEAST_PAUSE_SECONDS = 0.5
PAUSE_PER_SECOND_OF_WORK = 12
"""So that saving takes under 8% of the search's time."""


@contextmanager
def checkpoints(run: Run, listener: Listener) -> Iterator[None]:
    """Publish improvements from a thread, which goes on working while the solver is deep inside HiGHS or a kernel."""
    finished = threading.Event()

    def publish() -> None:
        saved, due = None, 0.0
        while not finished.wait(POLL_SECONDS):
            leader, started = run.incumbents.leader, time.monotonic()
            if leader is None or saved == (leader, run.bound) or (started < due and not run.budget.spent):
                continue
            saved, unseen = (leader, run.bound), leader.assessment is None
            result = run.result(final=False)
            if result.plan is None:
                continue
            listener.checkpoint(result)
            work = time.monotonic() - started
            due = time.monotonic() + max(LEAST_PAUSE_SECONDS, PAUSE_PER_SECOND_OF_WORK * work)
            if unseen:
                run.wrap_up_seconds = min(work * (1 + run.options.alternatives), run.options.time_limit / 3)

    thread = threading.Thread(target=publish, name="checkpoints", daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
