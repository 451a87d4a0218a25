"""Running jobs inside the API's process, with no broker."""

import logging
import threading

from app.chains.agents.scheduler import AgentScheduler
from app.jobs.queue.sweeper import Sweeper
from app.jobs.store import JobStore
from app.runtime.outage import OUTAGES, Outage, cause_of
from app.settings import Settings
from worker.background import BackgroundCompiler
from worker.runner import Runner
from worker.supervisor import SolverDied

log = logging.getLogger(__name__)

POLL_SECONDS = 1.0
PAUSE_AFTER_ERROR_SECONDS = 5.0


class Dispatcher:
    """Polls the jobs table, and looks at once when told of a job."""

    def __init__(self, settings: Settings) -> None:
        self._store = JobStore(settings)
        self._shutdown = threading.Event()
        self._agents = AgentScheduler(self._store, self.announce)
        self._routines = [Sweeper(self._store, self.announce), self._agents]
        self._obstacle: str | None = "the solver is starting"
        self._compiler = BackgroundCompiler()
        self._bells = [threading.Event() for _ in range(settings.concurrency)]
        self._threads = [
            threading.Thread(target=self._work, args=(bell,), name="runner", daemon=True) for bell in self._bells
        ]

    def start(self) -> None:
        for routine in self._routines:
            routine.start()
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        self._shutdown.set()
        self._ring()
        for thread in self._threads:
            thread.join()
        self._compiler.close()
        for routine in self._routines:
            routine.stop()
        self._store.close()

    def announce(self, job_id: str) -> None:
        self._ring()

    def obstacle(self) -> str | None:
        return self._obstacle

    def _ring(self) -> None:
        for bell in self._bells:
            bell.set()

    def _work(self, bell: threading.Event) -> None:
        runner = Runner(self._store, self.announce, self._shutdown, self._compiler)
        outage = Outage("look for queued jobs")
        while not self._shutdown.is_set():
            try:
                self._take_turn(runner, bell)
                outage.over()
            except OUTAGES as error:
                outage.failed(cause_of(error))
                self._shutdown.wait(POLL_SECONDS)
            except SolverDied as death:
                self._obstacle = f"{death}; the server's log has the cause"
                log.error("%s", death)
                self._shutdown.wait(PAUSE_AFTER_ERROR_SECONDS)
            except Exception:
                log.exception("cannot run a job")
                self._shutdown.wait(PAUSE_AFTER_ERROR_SECONDS)
        runner.solver.close()

    def _take_turn(self, runner: Runner, bell: threading.Event) -> None:
        if not runner.wait_started():
            return
        self._obstacle = None
        bell.clear()
        if runner.run_next():
            self._agents.wake()
        elif not self._shutdown.is_set():
            bell.wait(POLL_SECONDS)
