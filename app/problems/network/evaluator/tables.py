"""A plan as a result gives it: its decisions, tidied, and the tables derived from them."""

from collections.abc import Mapping, Sequence
from math import inf
from typing import Any

import numpy as np

from app.problems.network.evaluator import loads
from app.problems.network.evaluator.decisions import SHIPMENT_KEY
from app.problems.network.evaluator.departures import Departures
from app.problems.network.evaluator.sparse import Floats, Sparse
from app.problems.network.evaluator.state import State
from app.problems.network.evaluator.tolerance import DUST

Rows = list[dict[str, Any]]

_LOADS = {
    "site_capacity": loads.of_goods_on_hand,
    "inflow_capacity": loads.of_site_inflow,
    "max_inflow": loads.of_product_inflow,
    "lane_capacity": loads.on_lanes,
    "max_stock": loads.of_stock,
}


def plan_tables(state: State) -> dict[str, Rows]:
    index, ledger, runs, late = state.index, state.ledger, state.decisions.production, state.decisions.late
    utilisation = [row for rule, load in _LOADS.items() for row in _utilisation(rule, load(state))]
    utilisation += _utilisation("resource_capacity", loads.of_resources(state), overtime=state.workload.overtime)
    return {
        "shipments": _shipments(state),
        "production": _rows({**index.run_labels(runs.cells, runs.detail), "quantity": runs.quantity.tolist()}),
        "shortages": _at_sites(state, state.decisions.shortages),
        "late": _rows({**index.late_labels(late.cells, late.detail), "quantity": late.quantity.tolist()}),
        "stock": _at_sites(state, ledger.above_zero(ledger.stock)),
        "open_sites": _rows(index.site_labels(*np.nonzero(ledger.open))),
        "utilisation": utilisation,
        "trips": _trips(state.departures),
    }


def _shipments(state: State) -> Rows:
    shipments = state.decisions.shipments
    columns = zip(*state.index.shipment_labels(shipments.keys).values(), shipments.values.tolist(), strict=True)
    # The largest table by far, and a literal is built twice as fast as dict(zip(...)).
    rows = [
        {"origin": origin, "destination": to, "mode": mode, "product": product, "period": period, "quantity": quantity}
        for origin, to, mode, product, period, quantity in columns
    ]
    strays = state.decisions.strays
    return rows + [dict(zip(SHIPMENT_KEY, key, strict=True), quantity=quantity) for key, quantity in strays.items()]


def _trips(departures: Departures) -> Rows:
    by_the_trip = (departures.trip_cost > 0) | np.isfinite(departures.trip_capacity)
    entries = np.flatnonzero(by_the_trip & (departures.trips > 0))
    trips, volume = departures.trips[entries], departures.volume[entries]
    room = (trips * departures.trip_capacity[entries]).tolist()
    figures = {
        "trips": list(map(int, trips.tolist())),
        "volume": volume.tolist(),
        "fill": [
            min(part / most, 1.0) if most < inf else None for part, most in zip(volume.tolist(), room, strict=True)
        ],
        "cost": (trips * departures.trip_cost[entries]).tolist(),
    }
    return _rows({**departures.labels(entries), **figures})


def _at_sites(state: State, quantities: Sparse) -> Rows:
    columns = zip(*state.index.cell_labels(quantities.keys).values(), quantities.values.tolist(), strict=True)
    return [
        {"site": site, "product": product, "period": period, "quantity": quantity}
        for site, product, period, quantity in columns
    ]


def _utilisation(rule: str, load: loads.Load, **more: Floats) -> Rows:
    entries = np.flatnonzero(np.isfinite(load.limit) & (load.used >= DUST))
    used, limits = load.used.flat[entries].tolist(), load.limit.flat[entries].tolist()
    shares = [part / limit if limit >= DUST else None for part, limit in zip(used, limits, strict=True)]
    figures = {"used": used, "limit": limits, "share": shares} | {name: more[name][entries].tolist() for name in more}
    return _rows({"rule": [rule] * len(used), **load.labels(entries), **figures})


def _rows(columns: Mapping[str, Sequence[Any]]) -> Rows:
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
