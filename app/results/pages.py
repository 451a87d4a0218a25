"""Choosing the rows of a page."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic_core import to_json

from app.problems.columns import Block, Coded, Columns, Row, length, rows_of, taken
from app.problems.faults import Fault, raise_any
from app.problems.quoting import quoted
from app.problems.registry import PROBLEMS
from app.problems.shape import fields_of, type_at
from app.problems.suggestions import Vocabulary
from app.results.cache import Version
from app.results.schemas import PlanTable, PlanTablePage
from app.runtime.errors import Conflict, NotFound
from app.storage.paging import PageRequest, bad_cursor

FILTERS = {"site": ("site", "origin", "destination"), "product": ("product",), "period": ("period",)}
"""A row matches if one of these fields has the value."""

_CURSOR = re.compile(r"([0-9]{1,10})-([0-9a-f]{12})")
_MARK_DIGITS = 12


class RowRequest(NamedTuple):
    table: str
    filters: Mapping[str, str]
    limit: int
    first: int
    mark: str | None
    """Of the plan that the page before was taken from."""

    @classmethod
    def read(cls, kind: str, table: str, filters: list[tuple[str, str]], page: PageRequest) -> "RowRequest":
        tables = Vocabulary("table", PROBLEMS[kind].plan_model.model_fields)
        if table not in tables:
            raise NotFound(tables.unknown(table))
        names, offered = [name for name, _ in filters], _filters(kind, table)
        advice = {name: _advice(name, names.count(name), table, offered) for name in dict.fromkeys(names)}
        raise_any(Fault(place=name, value=dict(filters)[name], message=text) for name, text in advice.items() if text)
        if page.cursor is None:
            return cls(table, dict(filters), page.limit, 0, None)
        if not (cursor := _CURSOR.fullmatch(page.cursor)):
            raise bad_cursor(page.cursor)
        return cls(table, dict(filters), page.limit, int(cursor[1]), cursor[2])


def list_tables(kind: str, version: Version) -> PlanTablePage:
    tables = [
        PlanTable(name=name, rows=len(_table(version, name)), fields=_fields(kind, name), filters=_filters(kind, name))
        for name in PROBLEMS[kind].plan_model.model_fields
    ]
    return PlanTablePage(items=tables, next_cursor=None)


def page_json(version: Version, request: RowRequest) -> bytes:
    """A RowPage."""
    mark = (version.digest or "").rjust(_MARK_DIGITS, "0")[:_MARK_DIGITS]
    if request.mark not in (None, mark):
        raise Conflict("this cursor is of another plan, or the job has found a better one since; start without it")
    codes = {name: version.plan.codes.get(value, -1) for name, value in request.filters.items()}
    items: list[Row] = []
    total, start, cursor = 0, 0, None
    for block in _table(version, request.table).blocks:
        matching = _matching(block, codes)
        total += len(matching)
        later, room = matching[matching >= request.first - start], request.limit - len(items)
        if room and len(later):
            items += rows_of(taken(block, later[:room]))
        if cursor is None and len(later) > room:
            cursor = f"{start + later[room]}-{mark}"
        start += length(block)
    return to_json({"items": items, "next_cursor": cursor, "total": total})


def _matching(block: Block, codes: Mapping[str, int]) -> NDArray[np.intp]:
    matches = np.ones(length(block), dtype=bool)
    for name, code in codes.items():
        columns = (block.get(field) for field in FILTERS[name])
        matches &= np.any([column.codes == code for column in columns if isinstance(column, Coded)], axis=0)
    return np.flatnonzero(matches)


def _table(version: Version, name: str) -> Columns:
    """An earlier release stored fewer tables."""
    return version.plan.tables.get(name, Columns())


def _fields(kind: str, table: str) -> list[str]:
    return list(fields_of(type_at(PROBLEMS[kind].plan_model, [table, 0]))) or ["position", "id"]


def _filters(kind: str, table: str) -> list[str]:
    fields = set(_fields(kind, table))
    return [name for name, sought in FILTERS.items() if fields.intersection(sought)]


def _advice(name: str, count: int, table: str, offered: list[str]) -> str | None:
    if name in offered:
        return "give this filter once" if count > 1 else None
    remedy = Vocabulary("filter", offered, remedy="it has none").advice(name)
    return f"the table {quoted(table)} has no filter {quoted(name)}; {remedy}"
