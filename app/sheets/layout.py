"""What tables a kind of problem has, and what people call them and their columns."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, get_origin

from pydantic import BaseModel

from app.problems.shape import fields_of, type_at
from app.sheets import headers
from app.sheets.cells import Row

if TYPE_CHECKING:
    from app.sheets.parts import Parts


class Column(NamedTuple):
    field: str
    unit: str
    exact: bool
    fallback: bool = False


@dataclass(frozen=True)
class Table:
    name: str
    types: Mapping[str, Any]
    """Each field's: str, float, int, bool or a Literal."""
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


class Sheet(NamedTuple):
    """A table to be written."""

    name: str
    header: list[str]
    rows: list[list[Any]]


@dataclass(frozen=True)
class Layout:
    model: type[BaseModel]
    tables: tuple[Table, ...]
    """In the order of reading: a table comes after those that it refers to."""
    assemble: Callable[["Parts", Row], None] = lambda parts, document: None
    """Puts into the document what is not simply a table's rows or a setting."""
    special_sheets: Callable[[dict[str, Any]], Mapping[str, Sheet]] = lambda document: {}
    """For writing: the sheet of each field that is not simply rows or a setting, by its dotted name."""
    settings: Mapping[str, str] = field(default_factory=dict)
    """Other names of settings, with spaces between."""

    @cached_property
    def setting_table(self) -> Table:
        types = dict(_single_values(self.model, ())) | {"verbatim": bool}
        return Table("settings", types, columns=self.settings)


def table_of(model: type[BaseModel], name: str, extra: Mapping[str, Any] | None = None, **details: Any) -> Table:
    """From the schema of the instance's table `name`, or `into`. `extra` are fields that only its sheet has."""
    row = type_at(model, [target := details.get("into", name), 0])
    types = {each: type_at(model, [target, 0, each]) for each in fields_of(row)}
    is_model = issubclass(row, BaseModel)
    required = tuple(each for each in types if not is_model or row.model_fields[each].is_required())
    details.setdefault("required", required)
    return Table(name, types | dict(extra or {}), **details)


def _single_values(model: type[BaseModel], path: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    for name in fields_of(type_at(model, path)):
        declared = type_at(model, (*path, name))
        if fields_of(declared):
            yield from _single_values(model, (*path, name))
        elif get_origin(declared) is not list:
            yield ".".join((*path, name)), declared
