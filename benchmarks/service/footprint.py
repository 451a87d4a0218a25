"""The peak resident memory of a server and its child processes, on Linux."""

import mmap
import threading
from contextlib import suppress
from pathlib import Path
from typing import Self

from app.runtime.limits import MEGABYTE
from benchmarks.memory import MemoryGauge
from tests.support.machine import children
from tests.support.services import Server

SAMPLE_SECONDS = 0.1


class Footprint:
    """The solver's peak is the kernel's own figure. That of all processes is sampled, and counts shared pages twice."""

    def __init__(self, server: Server) -> None:
        self.solver = MemoryGauge(server.solver_pid)
        self.together_megabytes = 0.0
        self._pid = server.process.pid
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._sample, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._ended.set()
        self._thread.join()

    def _sample(self) -> None:
        while not self._ended.wait(SAMPLE_SECONDS):
            self.solver.read()
            together = sum(map(_resident_megabytes, [self._pid, *children(self._pid)]))
            self.together_megabytes = max(self.together_megabytes, together)


def _resident_megabytes(pid: int) -> float:
    with suppress(OSError):
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * mmap.PAGESIZE / MEGABYTE
    return 0.0
