"""What a row and its period overrides say over the horizon, without going through the periods."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

from app.problems.network.schema import Overridable


class Versions:
    """The rows of one key, with their numbers in the table."""

    def __init__(self, rows: list[tuple[int, Any]], horizon: int) -> None:
        self.rows = rows
        self.number, self.base = next(entry for entry in rows if entry[1].period is None)
        self._in_force = rows if len(rows) <= horizon else [entry for entry in rows if entry[1].period is not None]

    def values(self, field: str, default: Any = 0) -> list[Any]:
        """One for each row that holds in some period, in the same order for every field."""
        base = default if (given := getattr(self.base, field)) is None else given
        return [base if (value := getattr(row, field)) is None else value for _, row in self._in_force]

    def numbers(self, *fields: str) -> Iterator[int]:
        """Beside `values`: the override if it gives one of the fields, or else the base row."""
        for number, row in self._in_force:
            yield number if any(getattr(row, field) is not None for field in fields) else self.number

    def first_with(self, field: str) -> tuple[int, Any] | None:
        """The number of the first row in which the field is above 0, and its value."""
        return next(((number, value) for number, row in self.rows if (value := getattr(row, field))), None)


def by_key(rows: Sequence[Overridable], key: Callable[[Any], Hashable], horizon: int) -> dict[Any, Versions]:
    groups = defaultdict(list)
    for number, row in enumerate(rows):
        groups[key(row)].append((number, row))
    return {name: Versions(group, horizon) for name, group in groups.items()}
