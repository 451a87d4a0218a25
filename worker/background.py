"""Compiling the kernels that no job has needed yet."""

import logging
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from worker.link import Link
from worker.messages import Exited, Prepare, Prepared, Raised

log = logging.getLogger(__name__)

IDLE_SECONDS = 1.0
POLL_SECONDS = 0.1
LOWEST_PRIORITY = 19


class BackgroundCompiler:
    """Fills the cache from a process of its own, which stands still while any of the service's runners has a job.

    A low priority alone would not do: the process would still use up a container's CPU quota, or share a core's caches.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._jobs = 0
        self._link: Link | None = None
        self._thread: threading.Thread | None = None
        self._closing = threading.Event()

    def start(self) -> None:
        """Only the first call counts."""
        with self._lock:
            if self._thread is None:
                log.info("some kernels are not compiled yet: a job compiles its own, and the rest follow when idle")
                self._thread = threading.Thread(target=self._run, name="background compiler", daemon=True)
                self._thread.start()

    def close(self) -> None:
        self._closing.set()
        if self._thread:
            self._thread.join()

    @contextmanager
    def paused(self) -> Iterator[None]:
        self._count_jobs(+1)
        try:
            yield
        finally:
            self._count_jobs(-1)

    def start_over(self) -> None:
        """For when a job compiles, perhaps the very kernel that this one is in the middle of."""
        with self._lock:
            link, self._link = self._link, None
        if link:
            link.kill()

    def _count_jobs(self, change: int) -> None:
        with self._lock:
            self._jobs += change
            if self._link:
                self._link.signal(signal.SIGSTOP if self._jobs else signal.SIGCONT)

    def _run(self) -> None:
        try:
            while not self._closing.wait(IDLE_SECONDS):
                if (link := self._spawn_if_idle()) and self._see_through(link):
                    return
        except OSError as error:
            _give_up(str(error))

    def _spawn_if_idle(self) -> Link | None:
        with self._lock:
            if not self._jobs:
                self._link = Link()
                os.setpriority(os.PRIO_PROCESS, self._link.pid, LOWEST_PRIORITY)
                self._link.send(Prepare(None))
            return self._link

    def _see_through(self, link: Link) -> bool:
        """False if it has to start over."""
        try:
            while not self._closing.is_set():
                match link.receive(POLL_SECONDS):
                    case Exited() if link is not self._link:
                        return False
                    case Exited(cause) | Raised(cause):
                        _give_up(cause)
                        break
                    case Prepared():
                        log.info("all kernels are compiled")
                        break
            return True
        finally:
            self.start_over()
            link.close()


def _give_up(cause: str) -> None:
    log.warning("cannot compile kernels in the background, so each job compiles its own: %s", cause)
