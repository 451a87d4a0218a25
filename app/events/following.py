"""The two ways to follow a topic over HTTP: a stream of events, and a held reply."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import aclosing, suppress
from functools import lru_cache
from typing import Annotated, Any

from fastapi import Header, Query, Request, Response
from fastapi.sse import KEEPALIVE_COMMENT, EventSourceResponse

from app.access.seats import Seat
from app.events.batches import Batch
from app.events.feed import Feed
from app.problems.faults import Fault, InvalidInput

LastEventId = Annotated[int, Header(alias="Last-Event-ID", ge=0, description="Resume after this event.")]
Wait = Annotated[float, Query(ge=0, le=86_400, description="Hold the reply until the work ends or these seconds pass.")]


def stream_like(example: str) -> dict[int | str, dict[str, Any]]:
    """For the OpenAPI document."""
    event = {"type": "object", "properties": {name: {"type": "string"} for name in ("id", "event", "data")}}
    return {200: {"content": {"text/event-stream": {"itemSchema": event, "example": example}}}}


def event_stream(feed: Feed, seat: Seat, topic: str, after: int, head: int, *, ended: bool = False) -> Response:
    if after > head:
        message = f"the latest event is {head}; give the id of an event that you received"
        raise InvalidInput([Fault(place="Last-Event-ID", value=after, message=message)])
    if after == head and ended:
        # The one reply after which a browser's EventSource does not connect again.
        return Response(status_code=204)
    seat.take()
    headers = {"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}
    return EventSourceResponse(_chunks(feed, seat, topic, after, head), headers=headers)


async def wait_for_end(feed: Feed, topic: str, head: int, seconds: float, request: Request) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds), aclosing(feed.follow(topic, head, head)) as batches:
            async for _ in batches:
                if await request.is_disconnected():
                    return


async def _chunks(feed: Feed, seat: Seat, topic: str, after: int, head: int) -> AsyncIterator[bytes]:
    # A chunk for each batch. FastAPI's own encoder would write thousands of events a second one by one.
    async with aclosing(feed.follow(topic, after, head)) as batches:
        async for batch in batches:
            if not await seat.is_valid():
                return
            if batch is None:
                yield KEEPALIVE_COMMENT
                continue
            yield _encoded(batch, max(after, batch.first - 1))
            after = batch.last


@lru_cache(64)
def _encoded(batch: Batch, after: int) -> bytes:
    """Once for all the readers of a topic."""
    return "".join(f"id: {e.id}\nevent: {e.type}\ndata: {e.data}\n\n" for e in batch.events(after)).encode()
