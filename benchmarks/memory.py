"""The peak resident memory of another process, on Linux."""

import re
from contextlib import suppress
from pathlib import Path


class MemoryGauge:
    """Read it often: a process that is killed takes its figures with it."""

    def __init__(self, pid: int | None) -> None:
        self._status = Path(f"/proc/{pid}/status")
        self.peak_megabytes: float | None = None

    def read(self) -> float | None:
        with suppress(OSError):
            if found := re.search(r"VmHWM:\s*(\d+) kB", self._status.read_text()):
                self.peak_megabytes = int(found[1]) / 1024
        return self.peak_megabytes
