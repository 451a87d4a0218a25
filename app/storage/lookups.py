"""Small reads that many requests make at once."""

import asyncio
import time
from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

Value = TypeVar("Value")

PACE_SECONDS = 0.01
"""Between queries, for as long as they are shared."""


class Lookup(Generic[Value]):
    """Those who ask while a query runs share the next one, so the busier the process, the less each of them costs.

    Nothing is cached: an answer is read after it was asked for.
    """

    def __init__(self, read: Callable[[list[str]], Mapping[str, Value]]) -> None:
        self._read = read
        self._asked: list[str] = []
        self._next: asyncio.Task[Mapping[str, Value]] | None = None
        self._turn = asyncio.Lock()
        self._due = 0.0

    async def get(self, key: str) -> Value | None:
        self._asked.append(key)
        self._next = self._next or asyncio.create_task(self._answer())
        return (await asyncio.shield(self._next)).get(key)

    async def _answer(self) -> Mapping[str, Value]:
        async with self._turn:
            await asyncio.sleep(self._due - time.monotonic())
            asked, self._asked, self._next = self._asked, [], None
            self._due = time.monotonic() + (PACE_SECONDS if len(asked) > 1 else 0)
            return await asyncio.to_thread(self._read, list(set(asked)))
