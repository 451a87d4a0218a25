"""What routes that make or follow jobs are given."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Annotated

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool

from app.access.gate import admitted
from app.events.feed import Feed
from app.instances.service import stored_size
from app.jobs.polling import Snapshot
from app.jobs.store import JobStore
from app.storage.database import Database
from app.web.dependencies import workspace_store
from app.web.readers.pool import SMALL_BYTES


async def _poll(request: Request) -> Callable[[str], Awaitable[Snapshot]]:
    return partial(request.app.state.polls.read, (await admitted(request)).workspace)


async def _feed(request: Request) -> Feed:
    return request.app.state.feed


async def _announcer(request: Request) -> Callable[[str | None], None]:
    dispatcher = request.app.state.dispatcher
    return lambda job_id: dispatcher.announce(job_id) if dispatcher and job_id else None


async def weight(store: Database, body: bytes) -> int:
    """The bytes to be parsed for a body, with those of a stored instance that it names."""
    names_one = len(body) < SMALL_BYTES and b'"instance_id"' in body
    return len(body) + (await run_in_threadpool(stored_size, store, body) if names_one else 0)


Jobs = Annotated[JobStore, Depends(workspace_store)]
Poll = Annotated[Callable[[str], Awaitable[Snapshot]], Depends(_poll)]
LiveFeed = Annotated[Feed, Depends(_feed)]
Announce = Annotated[Callable[[str | None], None], Depends(_announcer)]
