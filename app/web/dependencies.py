"""What routes are given. These are coroutines because FastAPI sends each plain function to a thread."""

from typing import Annotated, Literal

from fastapi import Depends, Query, Request

from app.access.gate import admitted
from app.storage.database import Database
from app.storage.paging import NumberedPage, PageRequest
from app.web.readers.pool import Readers

Cursor = Annotated[str | None, Query(description="The `next_cursor` of the page before.")]


async def workspace_store(request: Request) -> Database:
    return request.app.state.store.within((await admitted(request)).workspace)


async def _readers(request: Request) -> Readers:
    return request.app.state.readers


async def _paging(limit: Annotated[int, Query(ge=1, le=500)] = 50, cursor: Cursor = None) -> PageRequest:
    return PageRequest(limit, cursor)


async def _numbering(
    page: Annotated[PageRequest, Depends(_paging)], order: Literal["oldest", "newest"] = "oldest"
) -> NumberedPage:
    return NumberedPage.read(page, backwards=order == "newest")


Store = Annotated[Database, Depends(workspace_store)]
Paging = Annotated[PageRequest, Depends(_paging)]
Reader = Annotated[Readers, Depends(_readers)]
Numbering = Annotated[NumberedPage, Depends(_numbering)]
Filter = Annotated[str | None, Query(pattern=r"^[^\x00]*$")]
