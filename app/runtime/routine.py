"""Work that a process does now and then, on a thread, for as long as it runs."""

import logging
import threading
from abc import ABC, abstractmethod

from app.runtime.outage import OUTAGES, Outage, cause_of

log = logging.getLogger(__name__)


class Routine(ABC):
    """Any number of processes may run the same routine at once."""

    def __init__(self, activity: str, seconds: float, after_error: float = 1.0) -> None:
        self._activity, self._seconds, self._after_error = activity, seconds, after_error
        self._stopping, self._bell = False, threading.Event()
        self._thread = threading.Thread(target=self._run, name=activity, daemon=True)

    @abstractmethod
    def work(self) -> bool:
        """True if there may be more to do at once."""

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        self._bell.set()

    def stop(self) -> None:
        self._stopping = True
        self.wake()
        self._thread.join()

    def _rest(self, seconds: float) -> bool:
        """False if it is to stop."""
        if self._bell.wait(seconds):
            self._bell.clear()
        return not self._stopping

    def _run(self) -> None:
        outage, pause = Outage(self._activity), self._seconds
        while self._rest(pause):
            pause = self._seconds + self._after_error
            try:
                pause = 0 if self.work() else self._seconds
                outage.over()
            except OUTAGES as error:
                outage.failed(cause_of(error))
            except Exception:
                log.exception("cannot %s", self._activity)
