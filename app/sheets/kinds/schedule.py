"""A schedule in tables."""

from dataclasses import replace
from typing import Any

from app.problems.schedule.schema import ScheduleInstance
from app.sheets.cells import Row, Sheet
from app.sheets.kinds.common import bar_empty_times, matrix_sheet, setups_of, setups_table, warn_of_gaps
from app.sheets.tables.layout import Layout
from app.sheets.tables.parts import Parts
from app.sheets.tables.table import table_of

_ORDERS = table_of(
    ScheduleInstance,
    "orders",
    also_called="jobs work_orders production_orders tasks",
    columns={
        "id": "order order_id order_no order_number job job_id task work_order code name 주문",
        "processing_time": "processing duration run_time time process_time proc_time",
        "initial_setup": "initial_setup_time first_setup setup setup_time",
        "family": "product_family setup_family group product sku item",
    },
)
_SETUPS = setups_table(ScheduleInstance, "family")


def _assemble(parts: Parts, document: Row) -> None:
    parts.check_time_units("processing_time", "initial_setup", "time", "available_time", "default_setup")
    bar_empty_times(parts, "setups", "a forbidden changeover")
    if (matrix := parts.matrix("setups")) is None:
        return
    orders, spot = parts.ids("orders"), matrix.grid.spot()
    families = {row.get("family", row.get("id", "")) for row in parts.rows("orders")}
    by_order = matrix.is_positional(orders) or not families <= matrix.starts.keys()
    by_order = by_order and (matrix.is_positional(orders) or not matrix.starts.keys().isdisjoint(orders))
    if families == set(orders):
        is_named_setups = matrix.grid.names[0].casefold() == "setups"
        by_order |= matrix.table.name == "setup_matrix" or not (is_named_setups or "default_setup" in document)
    if by_order or (matrix.table.name == "setup_matrix" and set(orders) <= matrix.starts.keys()):
        warn_of_gaps(matrix, parts, "a forbidden changeover")
        document.put("setup_matrix", matrix.square(orders, "order", parts.notes), spot)
    else:
        document.put("setups", setups_of(matrix, parts, document, families), spot)


def _special_sheets(document: dict[str, Any]) -> dict[str, Sheet]:
    if not document.get("setup_matrix"):
        return {}
    labels = [order["id"] for order in document["orders"]]
    return {"setup_matrix": matrix_sheet("setup_matrix", labels, document["setup_matrix"])}


LAYOUT = Layout(
    ScheduleInstance,
    (_ORDERS, _SETUPS, replace(_SETUPS, name="setup_matrix", into="setups", also_called="")),
    _assemble,
    _special_sheets,
    {"machines": "machine_count number_of_machines lines", "available_time": "time_available shift_length horizon"},
)
