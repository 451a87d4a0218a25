"""An instance from spreadsheets."""

from collections.abc import Iterable
from itertools import chain
from typing import Any, NamedTuple

from app.problems.faults import Fault, InvalidInput, raise_any
from app.problems.fields import LARGEST
from app.problems.garbage import collector_paused
from app.problems.problem import Problem
from app.problems.registry import PROBLEMS
from app.problems.suggestions import Vocabulary
from app.runtime.documents import value_faults
from app.runtime.limits import Limits
from app.sheets.cells import Grid, Line, Notes, Row, Spot, is_blank, shown
from app.sheets.files.unpacking import File, read_grids
from app.sheets.kinds.registry import layout_of
from app.sheets.locating import locate
from app.sheets.options import SheetOptions
from app.sheets.sorting import infer_kind, match, required_tables, sort_grids
from app.sheets.tables import settings
from app.sheets.tables.layout import Layout
from app.sheets.tables.matrices import is_barred, read_matrix
from app.sheets.tables.parts import Parts
from app.sheets.tables.records import find_header, read_records
from app.sheets.tables.table import Table
from app.sheets.text import headers
from app.sheets.text.values import Values

_FIRST_SETTINGS = Table("settings", {"kind": str, "verbatim": bool})


class Reading(NamedTuple):
    problem: Problem[Any, Any]
    instance: Any
    document: dict[str, Any]
    warnings: list[Fault]


@collector_paused()
def read_sheets(files: Iterable[File], options: SheetOptions, limits: Limits) -> Reading:
    """A valid instance, or InvalidInput with the sheet, row and column of each fault."""
    notes = Notes()
    grids = read_grids(files, options.encoding, limits, notes)
    raise_any(notes.faults)
    for grid in grids:
        if not grid.lines:
            notes.warn(grid.spot(), "this file is empty, and is ignored")
    grids, values = [grid for grid in grids if grid.lines], Values(options.decimal, notes)
    kind = _read_kind(grids, options, values)
    if kind is None:
        raise InvalidInput(notes.faults)
    problem, document = (
        PROBLEMS[kind],
        _read_document(grids, layout_of(kind), Parts(notes, options, limits, values.verbatim), values),
    )
    document.update({"kind": kind} | ({} if options.name is None else {"name": options.name}))
    try:
        raise_any(value_faults(document, limits.max_number) if limits.max_number < LARGEST else ())
        instance = problem.read_instance(document)
    except InvalidInput as error:
        told = {fault.place for fault in notes.faults}
        located = {(each.place, each.message): each for each in (locate(fault, document) for fault in error.faults)}
        raise InvalidInput([*notes.faults, *(each for each in located.values() if each.place not in told)]) from None
    raise_any(notes.faults)
    limits.check_model(problem, instance)
    warnings = [locate(warning, document) for warning in problem.warnings(instance)]
    return Reading(problem, instance, document, notes.warnings + warnings)


def _read_kind(grids: list[Grid], options: SheetOptions, values: Values) -> str | None:
    """Also sets `values.verbatim`, which bears on all other reading."""
    kind, spot = options.kind, Spot("kind")
    for grid in (grid for grid in grids if match(grid, {"settings": list(settings.NAMES)})):
        for setting in settings.list_settings(grid, "", _FIRST_SETTINGS):
            if headers.plain(setting.name) == "kind" and not options.kind:
                kind, spot = shown(setting.cell).casefold(), setting.spot
            if headers.plain(setting.name) == "verbatim":
                values.verbatim = shown(setting.cell).casefold() in ("true", "yes", "1")
    if kind and kind not in PROBLEMS:
        values.notes.fault(spot, Vocabulary("kind", PROBLEMS).unknown(kind), kind)
        return None
    return kind or infer_kind(grids, values.notes)


def _read_document(grids: list[Grid], layout: Layout, parts: Parts, values: Values) -> Row:
    notes, document = values.notes, Row(0, {"": Spot("settings")})
    divided = [layout.divide(grid, grids, values) for grid in grids]
    sheets = sort_grids([grid for grid, own in zip(grids, divided, strict=True) if not own], layout, notes)
    for table in layout.tables:
        if grid := sheets.pop(table.name, None):
            _read_table(grid, table, parts, values)
    for grid, table in chain(*divided):
        _read_table(grid, table, parts, values)
    prefixes = {name: "" if name == "settings" else f"{name}." for name in sheets}
    given = [s for name in sheets for s in settings.list_settings(sheets[name], prefixes[name], layout.setting_table)]
    parts.setting_units = settings.read_settings(given, layout.setting_table, document, values)
    document.pop("verbatim", None)
    values.numbers.settle()
    parts.settings = dict(document)
    for matrix in parts.matrices:
        matrix.check_range(notes)
    for each in parts.records:
        document.put(each.table.target, parts.rows(each.table.target), each.grid.spot())
    in_cells = len(notes.faults)
    layout.assemble(parts, document)
    _check_complete(layout, parts, document)
    if len(notes.faults) > in_cells:
        raise InvalidInput(notes.faults)
    return document


def _read_table(grid: Grid, table: Table, parts: Parts, values: Values) -> None:
    place, named = find_header(grid, table)
    if table.matrix and (len(named) < 2 or _is_corner(grid.lines[place], table)):
        size = len(parts.rows("orders")) or len(parts.rows("customers")) + 1
        parts.matrices.append(read_matrix(grid, table, None if "order" in table.types else size, values))
        return
    if not named and len(table.types) == 1:
        grid = _headed(grid, next(iter(table.types)))
    if table.matrix and "time" in table.types:
        _clear_bars(grid, table, place)
    known = {name: set(parts.ids(f"{name}s")) for name in ("site", "product", "resource")}
    records = read_records(grid, table, known | {"period": set(parts.ids("periods", "period"))}, values)
    for row in records.rows if table.matrix else ():
        if row.get("time") == -1:
            row["time"] = None
    parts.records.append(records)


def _is_corner(header: Line, table: Table) -> bool:
    """Whether this is a matrix, although some of its labels are also names of fields."""
    named = {column.field for cell in header.cells if (column := table.column(shown(cell)))}
    corners = {headers.plain(shown(cell)) for cell in header.cells} & {"fromto", "tofrom"}
    return bool(corners) or named.isdisjoint(table.matrix or ())


def _headed(grid: Grid, name: str) -> Grid:
    """A list without a header, down a column or along a row."""
    cells = [(line.number, cell) for line in grid.lines for cell in line.cells if not is_blank(cell)]
    if len(grid.lines) > 1 and len(cells) > len(grid.lines):
        return grid
    return Grid(grid.sheet, grid.names, [Line(0, [name]), *(Line(number, [cell]) for number, cell in cells)])


def _clear_bars(grid: Grid, table: Table, header: int) -> None:
    """Every way of barring a pair becomes -1."""
    for place, cell in enumerate(grid.lines[header].cells):
        if (column := table.column(shown(cell))) and column.field == "time":
            for line in grid.lines[header + 1 :]:
                if is_barred(shown(line.at(place))):
                    line.cells[place] = -1


def _check_complete(layout: Layout, parts: Parts, document: Row) -> None:
    for each in parts.records:
        spread = {each.table.across, "period"} if each.periods else set()
        missing = [name for name in each.table.required if name not in {*each.spots, *spread, *each.table.implied}]
        if missing or len(each.spots) == 1:
            names = ", ".join(f"`{name}`" for name in missing or each.table.types)
            message = f"there is no column for {names}; add {'them' if missing[1:] else 'it'} to the header"
            parts.notes.fault(each.grid.spot(each.grid.lines[find_header(each.grid, each.table)[0]].number), message)
    for table in layout.tables:
        if table.name in required_tables(layout) and table.name not in document:
            columns = ", ".join(table.required)
            message = f"there is no `{table.name}` table; add a sheet or a file of that name, with {columns}"
            parts.notes.fault(Spot(""), message)
