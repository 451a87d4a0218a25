"""What routes are given. These are coroutines because FastAPI sends each plain function to a thread."""

from collections.abc import Callable
from typing import Annotated, Literal

from fastapi import Depends, Query, Request

from app.events.feed import Feed
from app.jobs.dispatch import Dispatcher
from app.jobs.store import JobStore
from app.paging import NumberedPage, PageRequest
from app.problems.faults import Fault, InvalidInput


async def _store(request: Request) -> JobStore:
    return request.app.state.store


async def _feed(request: Request) -> Feed:
    return request.app.state.feed


async def _dispatcher(request: Request) -> Dispatcher | None:
    return request.app.state.dispatcher


async def _chain_feed(request: Request) -> Feed:
    return request.app.state.chain_feed


async def _announcer(request: Request) -> Callable[[str | None], None]:
    dispatcher = request.app.state.dispatcher
    return lambda job_id: dispatcher.announce(job_id) if dispatcher and job_id else None


async def _paging(
    limit: Annotated[int, Query(ge=1, le=500)] = 50,
    cursor: Annotated[str | None, Query(description="The `next_cursor` of the page before.")] = None,
) -> PageRequest:
    return PageRequest(limit, cursor)


async def _numbering(
    page: Annotated[PageRequest, Depends(_paging)], order: Literal["oldest", "newest"] = "oldest"
) -> NumberedPage:
    return NumberedPage.read(page, backwards=order == "newest")


async def _json_only(format: Annotated[str, Query(json_schema_extra={"enum": ["json"]})] = "json") -> None:
    if format != "json":
        message = "this release writes only JSON; leave `format` out"
        raise InvalidInput([Fault(place="format", value=format, message=message)])


Store = Annotated[JobStore, Depends(_store)]
LiveFeed = Annotated[Feed, Depends(_feed)]
Dispatch = Annotated[Dispatcher | None, Depends(_dispatcher)]
Paging = Annotated[PageRequest, Depends(_paging)]
JSON_ONLY = Depends(_json_only)
ChainFeed = Annotated[Feed, Depends(_chain_feed)]
Announce = Annotated[Callable[[str | None], None], Depends(_announcer)]
Numbering = Annotated[NumberedPage, Depends(_numbering)]
Filter = Annotated[str | None, Query(pattern=r"^[^\x00]*$")]
