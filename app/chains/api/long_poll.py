"""Holding a reply about a chain until its planning is over."""

import asyncio
import time
from collections.abc import Callable
from typing import TypeVar

from fastapi import Request
from fastapi.concurrency import run_in_threadpool

from app.access.seats import Seat
from app.chains.schemas import Chain, WhatIf
from app.events.feed import Feed

POLL_SECONDS = 0.1

Reply = TypeVar("Reply", Chain, WhatIf)


async def held(read: Callable[[], Reply], seconds: float, feed: Feed, seat: Seat, request: Request) -> Reply:
    deadline = time.monotonic() + seconds
    while (reply := await run_in_threadpool(read)).planning and (left := deadline - time.monotonic()) > 0:
        seat.take()
        if feed.closed or await request.is_disconnected():
            break
        await asyncio.sleep(min(POLL_SECONDS, left))
    return reply
