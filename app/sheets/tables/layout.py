"""What tables a kind of problem has, and how they make an instance."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, get_origin

from pydantic import BaseModel

from app.problems.shape import fields_of, type_at
from app.sheets.cells import Grid, Row, Sheet
from app.sheets.tables.parts import Parts
from app.sheets.tables.table import Table
from app.sheets.text.values import Values


@dataclass(frozen=True)
class Layout:
    model: type[BaseModel]
    tables: tuple[Table, ...]
    """In the order of reading: a table comes after those that it refers to."""
    assemble: Callable[[Parts, Row], None] = lambda parts, document: None
    """Puts into the document what is not simply a table's rows or a setting."""
    special_sheets: Callable[[dict[str, Any]], Mapping[str, Sheet]] = lambda document: {}
    """For writing: the sheet of each field that is not simply rows or a setting, by its dotted name."""
    settings: Mapping[str, str] = field(default_factory=dict)
    """Other names of settings, with spaces between."""
    setting_types: Mapping[str, Any] = field(default_factory=dict)
    """Of settings that are not read as the type that the schema has."""
    divide: Callable[[Grid, list[Grid], Values], list[tuple[Grid, Table]]] = lambda grid, grids, values: []
    """The parts of a sheet whose table may be given many times, such as once for each machine."""
    flatten: Callable[[dict[str, Any]], dict[str, Any]] = lambda document: document
    """For writing: turns lists within rows into text."""
    is_telling: Callable[[Grid, str | None], bool] = lambda grid, table: False
    """Whether the columns of a sheet, which is named for that table or none, speak for this kind."""

    @cached_property
    def setting_table(self) -> Table:
        types = dict(_single_values(self.model, ())) | dict(self.setting_types) | {"verbatim": bool}
        return Table("settings", types, columns=self.settings)


def _single_values(model: type[BaseModel], path: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    for name in fields_of(type_at(model, path)):
        declared = type_at(model, (*path, name))
        if fields_of(declared):
            yield from _single_values(model, (*path, name))
        elif get_origin(declared) is not list:
            yield ".".join((*path, name)), declared
