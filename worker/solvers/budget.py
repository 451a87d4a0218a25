"""How long a search may go on."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Budget:
    start: float
    end: float
    cancelled: Callable[[], bool]

    @classmethod
    def of(cls, seconds: float, stop: threading.Event | None = None) -> "Budget":
        now = time.monotonic()
        return cls(now, now + seconds, stop.is_set if stop else lambda: False)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.start

    @property
    def remaining(self) -> float:
        return 0.0 if self.cancelled() else max(0.0, self.end - time.monotonic())

    @property
    def spent(self) -> bool:
        return self.remaining == 0

    @property
    def progress(self) -> float:
        return min(1.0, self.elapsed / max(self.end - self.start, 1e-9))

    def share(self, fraction: float) -> "Budget":
        """A budget that starts now and takes `fraction` of what is left."""
        now = time.monotonic()
        return Budget(now, now + fraction * self.remaining, self.cancelled)
