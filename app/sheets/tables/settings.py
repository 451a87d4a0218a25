"""Single values: a table of `setting` and `value`, or the same turned on its side."""

from collections.abc import Iterator
from typing import NamedTuple

from app.problems.suggestions import Vocabulary
from app.sheets.cells import Cell, Grid, Row, Spot, is_blank, shown
from app.sheets.tables.records import find_header, is_index
from app.sheets.tables.table import Table
from app.sheets.text import headers
from app.sheets.text.values import Values

NAMES = ("settings", "setting", "parameters", "params", "config", "configuration", "general")

_COLUMNS = Table("", {"setting": str, "value": str}, columns={"setting": "key name parameter field", "value": "val"})


class Setting(NamedTuple):
    name: str
    cell: Cell
    grid: Grid
    spot: Spot


def list_settings(grid: Grid, prefix: str, table: Table) -> Iterator[Setting]:
    """`prefix` is for a sheet of one object, such as `vehicles`. `table` has the settings that may be meant."""
    place, named = find_header(grid, _COLUMNS)
    lines = grid.lines[place + 1 :] if "value" in named else grid.lines
    wide = [line for line in lines if sum(not is_blank(cell) for cell in line.cells) > 1]
    if "value" not in named and len(lines) > 1 and len(wide) in (0, 2):
        header, line = wide or lines[-2:]
        names = {column: prefix + shown(cell) for column, cell in enumerate(header.cells) if not is_blank(cell)}
        if not table.column(prefix + shown(line.cells[min(names)])) and any(map(table.column, names.values())):
            for column, name in names.items():
                yield Setting(name, line.at(column), grid, grid.spot(line.number, column, name))
            return
    if "value" in named:
        columns = [_COLUMNS.column(shown(cell)) for cell in grid.lines[place].cells]
        fields = [column and column.field for column in columns]
        value = fields.index("value")
        key = fields.index("setting") if "setting" in fields else max(0, value - 1)
    else:
        key = min((next(n for n, cell in enumerate(line.cells) if not is_blank(cell)) for line in wide), default=0)
        key += bool(wide) and is_index("", wide, key)
        value = key + 1
    for line in lines:
        name, rest = prefix + shown(line.at(key)), line.cells[len(grid.lines[place].cells) :]
        cell = line.at(value)
        if "value" in named and grid.delimiter and not all(map(is_blank, rest)):
            cell = grid.delimiter.join(map(shown, line.cells[value:]))
        yield Setting(name, cell, grid, grid.spot(line.number, value, name))


def read_settings(settings: list[Setting], table: Table, document: Row, values: Values) -> dict[str, tuple[str, Spot]]:
    """Puts them into the document. Gives the unit of each."""
    notes, units = values.notes, dict[str, tuple[str, Spot]]()
    for name, cell, grid, spot in settings:
        column = table.column(name)
        if is_blank(cell) and not (values.verbatim and cell):
            continue
        if column is None:
            advice = Vocabulary("setting", table.types, "this kind has none of that name").advice(name)
            notes.warn(spot, f"this setting is ignored; {advice}", name)
        elif column.field in units:
            notes.fault(spot, f"this setting is also at {units[column.field][1]}; keep one of them", name)
        else:
            holder, (*path, last) = document, column.field.split(".")
            for step in path:
                if step not in holder:
                    holder.put(step, Row(0, {"": grid.spot()}), grid.spot())
                holder = holder[step]
            holder.put(last, None, spot)
            values.read(cell, table.types[column.field], grid, spot, spot.row or 0, holder, last)
            units[column.field] = column.unit, spot
            if headers.SCALED.search(column.unit):
                notes.warn(spot, "the number is taken as it stands, not multiplied by its unit")
    return units
