"""Live events for all the readers in one API process. However many they are, one task fetches for them."""

import asyncio
import logging
import time
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import InstrumentedAttribute, Session

from app.events.batches import Batch
from app.events.streams import StreamReader
from app.events.watch import Watch
from app.runtime.outage import OUTAGES, Outage, cause_of
from app.storage.database import Database

log = logging.getLogger(__name__)

POLL_SECONDS = 0.04
POLL_SECONDS_WITH_REDIS = 1.0
IDLE_SECONDS = 10


class EventLog(NamedTuple):
    """Where the database has a kind of topic's events."""

    topic: InstrumentedAttribute[str]
    head: InstrumentedAttribute[int]
    read: Callable[[Session, str, int], list[Batch]]
    """The next few batches with events later than a given one."""


class Feed:
    def __init__(self, database: Database, events: EventLog, redis_url: str | None = None) -> None:
        self._database, self._events = database, events
        self._streams = StreamReader(redis_url) if redis_url else None
        self._watches: dict[str, Watch] = {}
        self._wanted = asyncio.Event()
        self.closed = False
        self._outage = Outage("read events from the database")

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        task = asyncio.create_task(self._run())
        try:
            yield
        finally:
            self.close()
            await task
            if self._streams:
                await self._streams.close()

    def close(self) -> None:
        """Let every reader go, because the server is shutting down."""
        self.closed = True
        self._wanted.set()
        for watch in self._watches.values():
            watch.close()

    async def follow(self, topic: str, after: int, head: int) -> AsyncGenerator[Batch | None]:
        """The batches with events later than `after`, and None now and then while there are none.

        `head` is an event known to exist. Ends with a job, or sooner if it is deleted or the server shuts down.
        """
        with self._watching(topic, head) as watch:
            while not (watch.closed or self.closed):
                if after >= watch.head:
                    await watch.changed()
                    if after >= watch.head:
                        yield None
                    continue
                batches = watch.since(after) or await self._replay(topic, after)
                for batch in batches:
                    yield batch
                    if batch.last < watch.head:
                        # Sending need not wait, so a reader that is catching up would keep the loop to itself.
                        await asyncio.sleep(0)
                if not batches or batches[-1].ends_job:
                    return
                after = batches[-1].last

    @contextmanager
    def _watching(self, topic: str, head: int) -> Iterator[Watch]:
        watch = self._watches.setdefault(topic, Watch(head))
        watch.readers += 1
        self._wanted.set()
        try:
            yield watch
        finally:
            watch.readers -= 1
            if not watch.readers:
                del self._watches[topic]

    async def _run(self) -> None:
        poll_due = 0.0
        while not self.closed:
            if not self._watches:
                self._wanted.clear()
                await self._wanted.wait()
                continue
            for watch in self._watches.values():
                watch.wake_if_idle(IDLE_SECONDS)
            try:
                # Even a healthy Redis may have missed a job's last batch, and it does not tell of deleted jobs.
                if not await self._relay() or time.monotonic() >= poll_due:
                    poll_due = time.monotonic() + POLL_SECONDS_WITH_REDIS
                    await self._poll()
            except Exception:
                log.exception("cannot fetch events")
                await asyncio.sleep(POLL_SECONDS_WITH_REDIS)

    async def _relay(self) -> bool:
        """Pass on what Redis has. False if the database must be asked."""
        watches = dict(self._watches)
        batches = await self._streams.read(_heads(watches)) if self._streams else None
        if batches is not None and all(watches[batch.topic].add(batch) for batch in batches):
            return True
        await asyncio.sleep(POLL_SECONDS)
        return False

    async def _poll(self) -> None:
        watches = dict(self._watches)
        if self._outage.pausing:
            return
        try:
            news = await asyncio.to_thread(self._read_news, _heads(watches))
        except OUTAGES as error:
            self._outage.failed(cause_of(error))
            return
        self._outage.over()
        for topic, watch in watches.items():
            if topic not in news:
                watch.close()
            for batch in news.get(topic, ()):
                watch.add(batch)

    def _read_news(self, heads: dict[str, int]) -> dict[str, list[Batch]]:
        topic, head, read = self._events
        with self._database.read() as session:
            latest = session.execute(select(topic, head).where(topic.in_(heads))).all()
            return {name: read(session, name, heads[name]) if last > heads[name] else [] for name, last in latest}

    async def _replay(self, topic: str, after: int) -> list[Batch]:
        def read() -> list[Batch]:
            # The stream ends without `done`, and the reader comes back with its Last-Event-ID.
            with suppress(*OUTAGES), self._database.read() as session:
                return self._events.read(session, topic, after)
            return []

        return await asyncio.to_thread(read)


def _heads(watches: dict[str, Watch]) -> dict[str, int]:
    return {topic: watch.head for topic, watch in watches.items()}
