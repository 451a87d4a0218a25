"""The query of a list: its filters, and a warning of whatever in it has no effect."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

from fastapi import Depends, Query, Request
from fastapi.dependencies.models import Dependant
from pydantic import BeforeValidator
from pydantic_core import PydanticCustomError

from app.problems.faults import MAX_FAULTS, Fault
from app.problems.registry import PROBLEMS
from app.problems.suggestions import Vocabulary
from app.storage.filters import Filters
from app.storage.page import Page

AnyPage = TypeVar("AnyPage", bound=Page[Any])


def _read_time(text: str) -> datetime:
    # An offset's + that is not escaped arrives as a space.
    text = re.sub(r"(:[\d.]+) (\d\d:?\d\d)$", r"\1+\2", text.upper())
    try:
        time = datetime.fromisoformat(text)
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise PydanticCustomError("time", "give a date or a time, such as 2026-03-01 or 2026-03-01T08:00:00Z") from None


Time = Annotated[datetime, BeforeValidator(_read_time)]
Kind: TypeAlias = Literal[tuple(PROBLEMS)]  # type: ignore[valid-type]


class ListQuery:
    def __init__(self, request: Request) -> None:
        self._request = request

    def answered(self, page: AnyPage) -> AnyPage:
        """Warns and does not refuse, because release 0.1.0 took any query."""
        known = Vocabulary("parameter", _parameters(self._request.scope["route"].dependant), "/openapi.json lists them")
        given = self._request.query_params
        for name, times in Counter(name for name, _ in given.multi_items()).most_common(MAX_FAULTS):
            if name not in known:
                page.warnings.append(Fault(place=name, value=given[name], message=f"ignored: {known.unknown(name)}"))
            elif times > 1:
                message = f"given {times} times, and only the last counts; make a request for each"
                page.warnings.append(Fault(place=name, value=given[name], message=message))
        return page


def _parameters(dependant: Dependant) -> Iterator[str]:
    yield from (field.alias for field in dependant.query_params)
    for dependency in dependant.dependencies:
        yield from _parameters(dependency)


async def _list_query(request: Request) -> ListQuery:
    return ListQuery(request)


async def _created(
    created_after: Annotated[
        Time | None, Query(description="At this time or later. A date is its start, in UTC.")
    ] = None,
    created_before: Annotated[Time | None, Query(description="Earlier than this time.")] = None,
) -> Filters:
    return Filters({}, created_after, created_before)


Asked = Annotated[ListQuery, Depends(_list_query)]
Created = Annotated[Filters, Depends(_created)]
