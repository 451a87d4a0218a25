"""What the routes of chains are given."""

from typing import Annotated

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool

from app.chains.state.chain_state import network_size
from app.events.feed import Feed
from app.storage.database import Database


async def _chain_feed(request: Request) -> Feed:
    return request.app.state.chain_feed


async def chain_weight(store: Database, chain_id: str, body: bytes = b"") -> int:
    return len(body) + await run_in_threadpool(network_size, store, chain_id)


ChainFeed = Annotated[Feed, Depends(_chain_feed)]
