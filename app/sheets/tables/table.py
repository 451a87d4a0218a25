"""A table, and what people call it and its columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from pydantic import BaseModel

from app.problems.shape import fields_of, type_at
from app.sheets.text import headers


class Column(NamedTuple):
    field: str
    unit: str
    exact: bool
    fallback: bool = False


@dataclass(frozen=True)
class Table:
    name: str
    types: Mapping[str, Any]
    """Each field's: str, float, int, bool, a Literal, or one of `text.times`."""
    required: tuple[str, ...] = ()
    also_called: str = ""
    """Other names of the sheet, with spaces between."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """Other names of each field, with spaces between."""
    fallbacks: Mapping[str, str] = field(default_factory=dict)
    """The same, for names that count only if no other column gives the field."""
    by_unit: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """For a field, a pattern of units and the other field that they make it: `Cost (per truck)` is no unit cost."""
    implied: Mapping[str, Any] = field(default_factory=dict)
    """Values that the sheet's name gives to all its rows."""
    units: Mapping[str, str] = field(default_factory=dict)
    """Of fields whose header names none."""
    into: str = ""
    """The instance's table, if it has another name."""
    across: str = ""
    """The field that may be spread over a column for each period."""
    overrides: bool = False
    """Whether those columns override a row that also stands by itself."""
    partner: str = ""
    """The instance's table without which this one has no use, and its sheet is taken for something else."""
    beside: Mapping[str, str] = field(default_factory=dict)
    """For writing: the column without which a field's would be in doubt."""
    matrix: tuple[str, str] | None = None
    """The fields that are a from-to matrix's rows and columns, if the table may be one."""

    @property
    def target(self) -> str:
        return self.into or self.name

    @property
    def names(self) -> list[str]:
        """Of its sheet, its own first."""
        return [self.name, *self.also_called.split()]

    def column(self, header: str) -> Column | None:
        for name, unit in headers.spellings(header):
            if found := self._fields.get(name):
                if found in self.by_unit and re.search(self.by_unit[found][0], unit):
                    return Column(self.by_unit[found][1], unit, exact=False)
                return Column(found, unit, name == headers.plain(found))
        for name, unit in headers.spellings(header):
            if found := self._fallbacks.get(name):
                return Column(found, unit, exact=False, fallback=True)
        return None

    @cached_property
    def _fields(self) -> dict[str, str]:
        return self._by_name(self.columns) | {headers.plain(name): name for name in self.types}

    @cached_property
    def _fallbacks(self) -> dict[str, str]:
        return self._by_name(self.fallbacks)

    def _by_name(self, names: Mapping[str, str]) -> dict[str, str]:
        others = {headers.plain(other): name for name, text in names.items() for other in text.split()}
        return {other: name for other, name in others.items() if name in self.types}


def table_of(model: type[BaseModel], name: str, extra: Mapping[str, Any] | None = None, **details: Any) -> Table:
    """From the schema of the instance's table `name`, or `into`. `extra` are fields that only its sheet has."""
    row = type_at(model, [target := details.get("into", name), 0])
    types = {each: type_at(model, [target, 0, each]) for each in fields_of(row)}
    is_model = issubclass(row, BaseModel)
    required = tuple(each for each in types if not is_model or row.model_fields[each].is_required())
    details.setdefault("required", required)
    return Table(name, types | dict(extra or {}), **details)
