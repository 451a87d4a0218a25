"""The latest events of one topic, shared by its readers."""

import asyncio
import time
from collections import deque
from itertools import takewhile

from app.events.batches import Batch

RECENT_BATCHES = 64


class Watch:
    def __init__(self, head: int) -> None:
        self.head = head
        self.readers = 0
        self.closed = False
        self.changed = asyncio.Event()
        self._woken = time.monotonic()
        self._recent: deque[Batch] = deque(maxlen=RECENT_BATCHES)

    def add(self, batch: Batch) -> bool:
        """False if events are missing before this batch."""
        if batch.first > self.head + 1:
            return False
        if batch.last > self.head:
            self._recent.append(batch)
            self.head = batch.last
            self._wake()
        return True

    def since(self, after: int) -> list[Batch]:
        """Nothing if the reader has fallen too far behind."""
        if not self._recent or self._recent[0].first > after + 1:
            return []
        return [*takewhile(lambda batch: batch.last > after, reversed(self._recent))][::-1]

    def wake_if_idle(self, seconds: float) -> None:
        """This spares each reader a timer for each batch."""
        if time.monotonic() - self._woken >= seconds:
            self._wake()

    def close(self) -> None:
        self.closed = True
        self._wake()

    def _wake(self) -> None:
        self.changed.set()
        self.changed, self._woken = asyncio.Event(), time.monotonic()
