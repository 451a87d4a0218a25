"""The latest events of one topic, shared by its readers."""

import asyncio
import time
from collections import deque
from itertools import takewhile

from app.events.batches import Batch

RECENT_BATCHES = 64
READERS_PER_TURN = 25


class Watch:
    def __init__(self, head: int) -> None:
        self.head = head
        self.readers = 0
        self.closed = False
        self._waiting: deque[asyncio.Future[None]] = deque()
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

    async def changed(self) -> None:
        self._waiting.append(woken := asyncio.get_running_loop().create_future())
        await woken

    def _wake(self) -> None:
        waiting, self._waiting, self._woken = self._waiting, deque(), time.monotonic()
        _release(waiting)


def _release(waiting: deque[asyncio.Future[None]]) -> None:
    """A few in each turn of the event loop, so that other requests get in between."""
    for _ in range(min(READERS_PER_TURN, len(waiting))):
        if not (woken := waiting.popleft()).done():
            woken.set_result(None)
    if waiting:
        asyncio.get_running_loop().call_soon(_release, waiting)
