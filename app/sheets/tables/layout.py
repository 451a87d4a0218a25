"""What tables a kind of problem has, and how they make an instance."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, get_origin

from pydantic import BaseModel

from app.problems.shape import fields_of, type_at
from app.sheets.cells import Row, Sheet
from app.sheets.tables.parts import Parts
from app.sheets.tables.table import Table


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

    @cached_property
    def setting_table(self) -> Table:
        types = dict(_single_values(self.model, ())) | {"verbatim": bool}
        return Table("settings", types, columns=self.settings)


def _single_values(model: type[BaseModel], path: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    for name in fields_of(type_at(model, path)):
        declared = type_at(model, (*path, name))
        if fields_of(declared):
            yield from _single_values(model, (*path, name))
        elif get_origin(declared) is not list:
            yield ".".join((*path, name)), declared
