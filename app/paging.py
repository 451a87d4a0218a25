"""Lists, a page at a time and the newest first."""

from typing import Any, NamedTuple

from sqlalchemy import Select
from sqlalchemy.orm import InstrumentedAttribute, Session

from app.ids import is_id
from app.problems.faults import Fault, InvalidInput


class PageRequest(NamedTuple):
    limit: int
    cursor: str | None


def read_page(
    session: Session, query: Select[Any], key: InstrumentedAttribute[str], prefix: str, page: PageRequest
) -> tuple[list[Any], str | None]:
    """The rows of a page, and the cursor of the next."""
    if page.cursor is not None:
        if not is_id(prefix, page.cursor):
            message = "not a cursor of this list; pass the `next_cursor` of the page before"
            raise InvalidInput([Fault(place="cursor", value=page.cursor, message=message)])
        query = query.where(key < page.cursor)
    rows = list(session.scalars(query.order_by(key.desc()).limit(page.limit + 1)))
    return rows[: page.limit], rows[page.limit - 1].id if len(rows) > page.limit else None
