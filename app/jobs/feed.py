"""Live events for all the readers in one API process. However many they are, one task fetches for them."""

import asyncio
import logging
import time
from collections.abc import AsyncGenerator, AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress

from sqlalchemy import select

from app.database import OUTAGES, Database, cause_of
from app.jobs.batches import Batch
from app.jobs.events import read_batches
from app.jobs.models import JobRow
from app.jobs.streams import StreamReader
from app.jobs.watch import Watch
from app.outage import Outage

log = logging.getLogger(__name__)

POLL_SECONDS = 0.04
POLL_SECONDS_WITH_REDIS = 1.0
IDLE_SECONDS = 10


class Feed:
    def __init__(self, database: Database, redis_url: str | None) -> None:
        self._database = database
        self._streams = StreamReader(redis_url) if redis_url else None
        self._watches: dict[str, Watch] = {}
        self._wanted = asyncio.Event()
        self._closed = False
        self._outage = Outage("read events from the database")

    @property
    def readers(self) -> int:
        return sum(watch.readers for watch in list(self._watches.values()))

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
        self._closed = True
        self._wanted.set()
        for watch in self._watches.values():
            watch.close()

    async def follow(self, job_id: str, after: int, head: int) -> AsyncGenerator[Batch | None]:
        """The batches with events later than `after`, and None now and then while there are none.

        `head` is an event known to exist. Ends with the job, or sooner if it is deleted or the server shuts down.
        """
        with self._watching(job_id, head) as watch:
            while not (watch.closed or self._closed):
                if after >= watch.head:
                    if not await _within(IDLE_SECONDS, watch.changed):
                        yield None
                    continue
                batches = watch.since(after) or await self._replay(job_id, after)
                for batch in batches:
                    yield batch
                if not batches or batches[-1].ends_job:
                    return
                after = batches[-1].last

    @contextmanager
    def _watching(self, job_id: str, head: int) -> Iterator[Watch]:
        watch = self._watches.setdefault(job_id, Watch(head))
        watch.readers += 1
        self._wanted.set()
        try:
            yield watch
        finally:
            watch.readers -= 1
            if not watch.readers:
                del self._watches[job_id]

    async def _run(self) -> None:
        poll_due = 0.0
        while not self._closed:
            if not self._watches:
                self._wanted.clear()
                await self._wanted.wait()
                continue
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
        if batches is not None and all(watches[batch.job_id].add(batch) for batch in batches):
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
        for job_id, watch in watches.items():
            if job_id not in news:
                watch.close()
            for batch in news.get(job_id, ()):
                watch.add(batch)

    def _read_news(self, heads: dict[str, int]) -> dict[str, list[Batch]]:
        with self._database.read() as session:
            latest = session.execute(select(JobRow.id, JobRow.last_event).where(JobRow.id.in_(heads))).all()
            return {job: read_batches(session, job, heads[job]) if last > heads[job] else [] for job, last in latest}

    async def _replay(self, job_id: str, after: int) -> list[Batch]:
        def read() -> list[Batch]:
            # The stream ends without `done`, and the reader comes back with its Last-Event-ID.
            with suppress(*OUTAGES), self._database.read() as session:
                return read_batches(session, job_id, after)
            return []

        return await asyncio.to_thread(read)


def _heads(watches: dict[str, Watch]) -> dict[str, int]:
    return {job_id: watch.head for job_id, watch in watches.items()}


async def _within(seconds: float, event: asyncio.Event) -> bool:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()
    return event.is_set()
