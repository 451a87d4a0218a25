"""A delivery in tables."""

from typing import Any

from app.problems.delivery.schema import DeliveryInstance
from app.problems.suggestions import Vocabulary
from app.sheets.cells import Row, Sheet, Spot
from app.sheets.kinds import common
from app.sheets.tables.layout import Layout
from app.sheets.tables.matrices import Matrix
from app.sheets.tables.parts import Parts
from app.sheets.tables.table import Table, table_of

_TABLES = (
    table_of(
        DeliveryInstance,
        "products",
        also_called=common.PRODUCTS,
        columns={
            "id": f"{common.PRODUCT} code name",
            "unit_time": "time_per_unit cycle_time production_time",
            "initial_setup": "initial_setup_time first_setup setup setup_time",
        },
    ),
    table_of(
        DeliveryInstance,
        "customers",
        also_called="stops deliveries clients",
        columns={"id": "customer customer_id cust cust_id client stop store code name 고객"}
        | {"product": common.PRODUCT, "quantity": common.QUANTITY, **common.PLACE},
    ),
    common.setups_table(DeliveryInstance, "product"),
    Table(
        "travel_times",
        {"from": str, "to": str, "time": float},
        ("from", "to", "time"),
        also_called="travel travel_matrix time_matrix driving_times matrix",
        columns={"from": common.START, "to": common.END, "time": "travel_time duration minutes"},
        matrix=("from", "to"),
    ),
)
_TIMES = ("unit_time", "initial_setup", "time", "default_setup", "soft_deadline", "hard_deadline")


def _assemble(parts: Parts, document: Row) -> None:
    parts.check_time_units(*_TIMES, "vehicles.load_time", "vehicles.unload_time")
    parts.fill("customers", "product", parts.ids("products"))
    common.bar_empty_times(parts, "setups", "a forbidden changeover")
    common.bar_empty_times(parts, "travel_times", "no road")
    if matrix := parts.matrix("setups"):
        document.put("setups", common.setups_of(matrix, parts, document, parts.ids("products")), matrix.grid.spot())
    for name in ("travel", "vehicles", "costs"):
        document.setdefault(name, Row(0, {"": Spot("settings")}))
    document.pop("travel_times", None)
    if matrix := parts.matrix("travel_times"):
        document["travel"].put("matrix", _from_matrix(matrix, parts), matrix.grid.spot())
    elif listed := parts.of("travel_times"):
        document["travel"].put("matrix", _from_pairs(parts), listed[0].grid.spot())


def _places(labels: list[str], parts: Parts) -> list[str]:
    """The depot is the place that is no customer."""
    customers = dict.fromkeys(parts.ids("customers"))
    others = [label for label in labels if label not in customers]
    named = [label for label in others if label.casefold() in ("depot", "0")]
    return [others[0] if len(others) == 1 else (named or ["depot"])[0], *customers]


def _from_matrix(matrix: Matrix, parts: Parts) -> list[list[Any]]:
    places, order = _places(list(matrix.starts), parts), {label: n for n, label in enumerate(matrix.starts)}
    times, gaps = matrix.square(places, "place", parts.notes), matrix.gaps()
    sides = {order.get(start, 0) < order.get(end, 0) for start, end, _ in gaps}
    if len(places) < 3 or len(sides) != 1 or len(gaps) != len(order) * (len(order) - 1) // 2:
        common.warn_of_gaps(matrix, parts, "no road")
        return times
    parts.notes.warn(gaps[0][2], "half of the matrix is empty, so each time is taken to hold both ways")
    return [[times[j][i] if time is None else time for j, time in enumerate(row)] for i, row in enumerate(times)]


def _from_pairs(parts: Parts) -> list[list[Any]]:
    rows = [row for row in parts.rows("travel_times") if {"from", "to", "time"} <= row.keys()]
    places = _places(list(dict.fromkeys(row[end] for row in rows for end in ("from", "to"))), parts)
    parts.limits.check("max_values", len(places) ** 2, "the travel times between all places would be {} values")
    known, given = Vocabulary("place", places), dict[tuple[str, str], Row]()
    for row in parts.rows("travel_times"):
        for end in ("from", "to"):
            if row.get(end) not in known:
                parts.notes.fault(row.spot(end), known.unknown(row.get(end, "")), row.get(end))
        if (first := given.setdefault((row.get("from", ""), row.get("to", "")), row)) is not row:
            parts.notes.fault(row.spot(), f"this pair is also in row {first.line}; keep one of them")
    if missing := len(places) * (len(places) - 1) - sum(start != end for start, end in given):
        message = f"{missing:,} pairs of places have no row, so there is no road that way; list each direction"
        parts.notes.warn(parts.of("travel_times")[0].grid.spot(), message)
    return [[given[a, b].get("time") if (a, b) in given else 0 if a == b else None for b in places] for a in places]


def _special_sheets(document: dict[str, Any]) -> dict[str, Sheet]:
    if not document["travel"].get("matrix"):
        return {}
    customers, depot = [customer["id"] for customer in document["customers"]], "depot"
    while depot in customers:
        depot += "_"
    return {"travel.matrix": common.matrix_sheet("travel_times", [depot, *customers], document["travel"]["matrix"])}


LAYOUT = Layout(
    DeliveryInstance,
    _TABLES,
    _assemble,
    _special_sheets,
    {
        "travel.speed": "speed",
        "vehicles.capacity": "vehicle_capacity capacity",
        "vehicles.count": "vehicle_count vehicles number_of_vehicles",
        "depot.latitude": "depot_lat",
        "depot.longitude": "depot_lon depot_lng",
    },
)
