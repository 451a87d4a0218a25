"""Lists, a page at a time."""

from typing import Any, NamedTuple, TypeVar

from sqlalchemy import Select
from sqlalchemy.orm import InstrumentedAttribute, Session

from app.problems.faults import Fault, InvalidInput
from app.runtime.ids import is_id

Item = TypeVar("Item")


class PageRequest(NamedTuple):
    limit: int
    cursor: str | None


class NumberedPage(NamedTuple):
    """Of a list whose items have numbers."""

    limit: int
    after: int | None
    backwards: bool

    @classmethod
    def read(cls, page: PageRequest, *, backwards: bool) -> "NumberedPage":
        if page.cursor is not None and not (page.cursor.isascii() and page.cursor.isdigit() and len(page.cursor) < 10):
            raise bad_cursor(page.cursor)
        return cls(page.limit, None if page.cursor is None else int(page.cursor), backwards)

    def of(self, numbered: list[tuple[int, Item]]) -> tuple[list[Item], str | None]:
        """The items of this page, and the cursor of the next."""
        sign = -1 if self.backwards else 1
        later = [pair for pair in numbered if self.after is None or sign * pair[0] > sign * self.after]
        later.sort(key=lambda pair: sign * pair[0])
        cursor = str(later[self.limit - 1][0]) if len(later) > self.limit else None
        return [item for _, item in later[: self.limit]], cursor


def read_page(
    session: Session, query: Select[Any], key: InstrumentedAttribute[str], prefix: str, page: PageRequest
) -> tuple[list[Any], str | None]:
    """The rows of a page, the newest first, and the cursor of the next."""
    if page.cursor is not None:
        if not is_id(prefix, page.cursor):
            raise bad_cursor(page.cursor)
        query = query.where(key < page.cursor)
    rows = list(session.scalars(query.order_by(key.desc()).limit(page.limit + 1)))
    return rows[: page.limit], rows[page.limit - 1].id if len(rows) > page.limit else None


def read_numbered_page(
    session: Session, query: Select[Any], key: InstrumentedAttribute[Any], page: NumberedPage
) -> tuple[list[Any], str | None]:
    if page.after is not None:
        query = query.where(key < page.after if page.backwards else key > page.after)
    rows = session.scalars(query.order_by(key.desc() if page.backwards else key).limit(page.limit + 1))
    return page.of([(getattr(row, key.key), row) for row in rows])


def bad_cursor(cursor: str) -> InvalidInput:
    message = "not a cursor of this list; pass the `next_cursor` of the page before"
    return InvalidInput([Fault(place="cursor", value=cursor, message=message)])
