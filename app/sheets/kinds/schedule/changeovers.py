"""Changeovers as rows or matrices, for all machines or for one."""

from collections.abc import Iterator
from dataclasses import replace

from app.sheets.cells import Grid, Line, Row, is_blank, shown
from app.sheets.kinds.common import bar_empty_times, setups_of, warn_of_gaps
from app.sheets.kinds.schedule.names import MACHINES, SETUP_MATRIX, SETUPS
from app.sheets.tables.matrices import Matrix
from app.sheets.tables.parts import Parts
from app.sheets.tables.records import HEADER_WITHIN, find_header
from app.sheets.tables.table import Table
from app.sheets.text import headers
from app.sheets.text.values import Values

_TABLES = {headers.plain(name): table for table in (SETUPS, SETUP_MATRIX) for name in table.names}


def by_machine(grid: Grid, grids: list[Grid], values: Values) -> list[tuple[Grid, Table]]:
    """Matrices under each other with their machine in the first column, or a sheet such as `changeovers Press 2`."""
    for name in map(headers.plain, grid.names):
        if name in _TABLES:
            return [(block, _of(_TABLES[name], machine)) for machine, block in _blocks(grid, values).items()]
        for own, table in _TABLES.items():
            rest = {name.removeprefix(own), name.removesuffix(own)} - {name}
            named = {each for each in _machine_ids(grids, values) if headers.plain(each) in rest} if rest else set()
            if len(named) == 1:
                return [(grid, _of(table, named.pop()))]
    return []


def _of(table: Table, machine: str) -> Table:
    return replace(table, implied={"machine": machine})


def _field(table: Table, line: Line, place: int) -> str | None:
    column = table.column(shown(line.at(place)))
    return column.field if column else None


def _machine_ids(grids: list[Grid], values: Values) -> Iterator[str]:
    names = {headers.plain(name) for name in (*MACHINES.names, "machine")}
    for grid in (grid for grid in grids if not names.isdisjoint(map(headers.plain, grid.names))):
        header, *lines = grid.lines[find_header(grid, MACHINES)[0] :]
        for place in [place for place in range(len(header.cells)) if _field(MACHINES, header, place) == "id"][:1]:
            yield from (values.text(line.at(place)) for line in lines)


def _blocks(grid: Grid, values: Values) -> dict[str, Grid]:
    """An empty cell repeats the machine above it."""
    for top, header in enumerate(grid.lines[:HEADER_WITHIN]):
        first = next(place for place, cell in enumerate(header.cells) if not is_blank(cell))
        fields = [_field(SETUPS, header, place) for place in range(first, len(header.cells))]
        is_corner = headers.split(shown(header.at(first + 1)))[0] in ("fromto", "tofrom")
        if fields[0] == "machine" and len(fields) > 2 and (is_corner or (fields[1] == "from" and "to" not in fields)):
            blocks: dict[str, list[Line]] = {}
            machine = ""
            for line in (line for line in grid.lines[top + 1 :] if values.verbatim or line.cells != header.cells):
                machine = values.text(line.at(first)) or machine
                blocks.setdefault(machine, [_without(header, first)]).append(_without(line, first))
            return {machine: replace(grid, lines=lines) for machine, lines in blocks.items()}
    return {}


def _without(line: Line, place: int) -> Line:
    return Line(line.number, ["" if number == place else cell for number, cell in enumerate(line.cells)])


def place_changeovers(parts: Parts, document: Row) -> None:
    bar_empty_times(parts, "setups", "a forbidden changeover")
    orders, listed = parts.ids("orders"), document.get("machines")
    families = {row.get("family", row.get("id", "")) for row in parts.rows("orders")}
    machines = {row.get("id"): row for row in listed} if isinstance(listed, list) else {}
    for matrix in (matrix for matrix in parts.matrices if matrix.table.target == "setups"):
        machine, spot = matrix.table.implied.get("machine"), matrix.grid.spot()
        holder = document if machine is None else machines.get(machine)
        if holder is not None and _is_by_order(matrix, orders, families, document):
            if "setup_matrix" in holder:
                parts.notes.fault(spot, f"{holder.spot('setup_matrix')} has these changeovers too; keep one of them")
            warn_of_gaps(matrix, parts, "a forbidden changeover")
            holder.put("setup_matrix", matrix.square(orders, "order", parts.notes), spot)
            continue
        rows = setups_of(matrix, parts, document, families)
        for row in rows if machine is not None else ():
            row.put("machine", machine, matrix.grid.spot(row.spot().row))
        document.put("setups", [*document.get("setups", ()), *rows], spot)


def _is_by_order(matrix: Matrix, orders: list[str], families: set[str], document: Row) -> bool:
    is_named_matrix = matrix.table.name == "setup_matrix"
    if matrix.is_positional(orders) or (is_named_matrix and set(orders) <= matrix.starts.keys()):
        return True
    if families == set(orders):
        is_named_setups = matrix.grid.names[0].casefold() == "setups"
        if is_named_matrix or not (is_named_setups or "default_setup" in document):
            return True
    return not families <= matrix.starts.keys() and not matrix.starts.keys().isdisjoint(orders)
