"""Narrowing a list."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Select, select


class Filters(NamedTuple):
    """None leaves a list as it is."""

    values: Mapping[str, Any]
    """By the name of their column."""
    created_after: datetime | None = None
    created_before: datetime | None = None

    def matching(self, **values: Any) -> "Filters":
        return self._replace(values={**self.values, **values})

    def rows_of(self, table: Any) -> Select[Any]:
        query = select(table).filter_by(**{name: value for name, value in self.values.items() if value is not None})
        if self.created_after:
            query = query.where(table.created_at >= self.created_after)
        if self.created_before:
            query = query.where(table.created_at < self.created_before)
        return query
