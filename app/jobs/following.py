"""The two ways to follow a job over HTTP: a stream of events, and a held reply."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import aclosing, suppress

from fastapi import Request, Response
from fastapi.sse import KEEPALIVE_COMMENT, EventSourceResponse

from app.jobs.feed import Feed
from app.jobs.service import Snapshot
from app.problems.faults import Fault, InvalidInput


def event_stream(feed: Feed, snapshot: Snapshot, after: int) -> Response:
    job, head = snapshot
    if after > head:
        message = f"the job's latest event is {head}; give the id of an event that you received"
        raise InvalidInput([Fault(place="Last-Event-ID", value=after, message=message)])
    if after == head and job.finished:
        # The one reply after which a browser's EventSource does not connect again.
        return Response(status_code=204)
    headers = {"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}
    return EventSourceResponse(_chunks(feed, job.id, after, head), headers=headers)


async def wait_for_end(feed: Feed, snapshot: Snapshot, seconds: float, request: Request) -> None:
    job, head = snapshot
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds), aclosing(feed.follow(job.id, head, head)) as batches:
            async for _ in batches:
                if await request.is_disconnected():
                    return


async def _chunks(feed: Feed, job_id: str, after: int, head: int) -> AsyncIterator[bytes]:
    # A chunk for each batch. FastAPI's own encoder would write thousands of events a second one by one.
    async with aclosing(feed.follow(job_id, after, head)) as batches:
        async for batch in batches:
            if batch is None:
                yield KEEPALIVE_COMMENT
                continue
            yield "".join(f"id: {e.id}\nevent: {e.type}\ndata: {e.data}\n\n" for e in batch.events(after)).encode()
            after = batch.last
            await asyncio.sleep(0)
