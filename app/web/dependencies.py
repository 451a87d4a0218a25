"""What routes are given. These are coroutines because FastAPI sends each plain function to a thread."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Annotated, Literal

from fastapi import Depends, Query, Request
from fastapi.concurrency import run_in_threadpool

from app.access.gate import admitted
from app.chains.world import network_size
from app.events.feed import Feed
from app.instances.service import stored_size
from app.jobs.polling import Snapshot
from app.jobs.store import JobStore
from app.paging import NumberedPage, PageRequest
from app.readers.pool import SMALL_BYTES, Readers

Cursor = Annotated[str | None, Query(description="The `next_cursor` of the page before.")]


async def _store(request: Request) -> JobStore:
    return request.app.state.store.within((await admitted(request)).workspace)


async def _poll(request: Request) -> Callable[[str], Awaitable[Snapshot]]:
    return partial(request.app.state.polls.read, (await admitted(request)).workspace)


async def _readers(request: Request) -> Readers:
    return request.app.state.readers


async def _feed(request: Request) -> Feed:
    return request.app.state.feed


async def _chain_feed(request: Request) -> Feed:
    return request.app.state.chain_feed


async def _announcer(request: Request) -> Callable[[str | None], None]:
    dispatcher = request.app.state.dispatcher
    return lambda job_id: dispatcher.announce(job_id) if dispatcher and job_id else None


async def _paging(limit: Annotated[int, Query(ge=1, le=500)] = 50, cursor: Cursor = None) -> PageRequest:
    return PageRequest(limit, cursor)


async def _numbering(
    page: Annotated[PageRequest, Depends(_paging)], order: Literal["oldest", "newest"] = "oldest"
) -> NumberedPage:
    return NumberedPage.read(page, backwards=order == "newest")


async def weight(store: JobStore, body: bytes) -> int:
    """The bytes to be parsed for a body, with those of a stored instance that it names."""
    names_one = len(body) < SMALL_BYTES and b'"instance_id"' in body
    return len(body) + (await run_in_threadpool(stored_size, store, body) if names_one else 0)


async def chain_weight(store: JobStore, chain_id: str, body: bytes = b"") -> int:
    return len(body) + await run_in_threadpool(network_size, store, chain_id)


Store = Annotated[JobStore, Depends(_store)]
Poll = Annotated[Callable[[str], Awaitable[Snapshot]], Depends(_poll)]
LiveFeed = Annotated[Feed, Depends(_feed)]
Paging = Annotated[PageRequest, Depends(_paging)]
Reader = Annotated[Readers, Depends(_readers)]
ChainFeed = Annotated[Feed, Depends(_chain_feed)]
Announce = Annotated[Callable[[str | None], None], Depends(_announcer)]
Numbering = Annotated[NumberedPage, Depends(_numbering)]
Filter = Annotated[str | None, Query(pattern=r"^[^\x00]*$")]
