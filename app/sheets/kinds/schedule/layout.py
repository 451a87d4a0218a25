"""How a schedule's tables make an instance."""

from app.problems.schedule.schema import ScheduleInstance
from app.sheets.cells import Grid, Row, shown
from app.sheets.kinds.schedule import changeovers, clock, machines, names, orders, writing
from app.sheets.tables.layout import Layout
from app.sheets.tables.parts import Parts
from app.sheets.tables.records import find_header
from app.sheets.text import headers


def _assemble(parts: Parts, document: Row) -> None:
    machines.choose_machines(parts, document)
    orders.settle_columns(parts, document)
    clock.settle_times(parts, document)
    orders.link_steps(parts)
    machines.place_processing_times(parts, document)
    changeovers.place_changeovers(parts, document)
    machines.spell_days(parts)
    machines.spread_over_machines(document)


def _is_telling(grid: Grid, table: str | None) -> bool:
    """A factory has orders and machines too, but its orders take no time."""
    if table != "orders":
        return "processingtimes" in map(headers.plain, grid.names) and "order" in _named(grid)
    header = grid.lines[find_header(grid, names.ORDERS)[0]]
    columns = (names.ORDERS.column(shown(cell)) for cell in header.cells if headers.plain(shown(cell)) != "time")
    return any(column and column.field == "processing_time" for column in columns)


def _named(grid: Grid) -> set[str]:
    return find_header(grid, names.PROCESSING_TIMES)[1]


LAYOUT = Layout(
    ScheduleInstance,
    names.TABLES,
    _assemble,
    writing.special_sheets,
    names.SETTINGS,
    setting_types=names.SETTING_TYPES,
    divide=changeovers.by_machine,
    flatten=writing.flattened,
    is_telling=_is_telling,
)
