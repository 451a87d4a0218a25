"""A plan as a result gives it: its decisions, tidied, and the tables derived from them."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.problems.columns import Block, Coded, Columns
from app.problems.network.evaluator import loads
from app.problems.network.evaluator.decisions import SHIPMENT_KEY
from app.problems.network.evaluator.departures import Departures
from app.problems.network.evaluator.sparse import Floats, Mask, Sparse
from app.problems.network.evaluator.state import State
from app.problems.network.evaluator.tolerance import DUST

_LOADS = {
    "site_capacity": loads.of_goods_on_hand,
    "inflow_capacity": loads.of_site_inflow,
    "max_inflow": loads.of_product_inflow,
    "lane_capacity": loads.on_lanes,
    "max_stock": loads.of_stock,
}


def plan_tables(state: State) -> dict[str, Columns]:
    index, ledger, runs, late = state.index, state.ledger, state.decisions.production, state.decisions.late
    utilisation = [_utilisation(rule, load(state)) for rule, load in _LOADS.items()]
    utilisation += [_utilisation("resource_capacity", loads.of_resources(state), overtime=state.workload.overtime)]
    return {
        "shipments": _shipments(state),
        "production": Columns({**index.run_labels(runs.cells, runs.detail), "quantity": runs.quantity}),
        "shortages": _at_sites(state, state.decisions.shortages),
        "late": Columns({**index.late_labels(late.cells, late.detail), "quantity": late.quantity}),
        "stock": _at_sites(state, ledger.above_zero(ledger.stock)),
        "open_sites": Columns(index.site_labels(*np.nonzero(ledger.open))),
        "utilisation": Columns(*utilisation),
        "trips": _trips(state.departures),
    }


def _shipments(state: State) -> Columns:
    shipments, strays = state.decisions.shipments, state.decisions.strays
    astray = {field: _values(key[part] for key in strays) for part, field in enumerate(SHIPMENT_KEY)}
    return Columns(
        {**state.index.shipment_labels(shipments.keys), "quantity": shipments.values},
        {**astray, "quantity": _values(strays.values())},
    )


def _trips(departures: Departures) -> Columns:
    by_the_trip = (departures.trip_cost > 0) | np.isfinite(departures.trip_capacity)
    entries = np.flatnonzero(by_the_trip & (departures.trips > 0))
    trips, volume = departures.trips[entries], departures.volume[entries]
    room = trips * departures.trip_capacity[entries]
    figures = {
        "trips": _values(map(int, trips.tolist())),
        "volume": volume,
        "fill": _null_unless(np.isfinite(room), np.minimum(volume / room, 1.0)),
        "cost": trips * departures.trip_cost[entries],
    }
    return Columns({**departures.labels(entries), **figures})


def _at_sites(state: State, quantities: Sparse) -> Columns:
    return Columns({**state.index.cell_labels(quantities.keys), "quantity": quantities.values})


def _utilisation(rule: str, load: loads.Load, **more: Floats) -> Block:
    entries = np.flatnonzero(np.isfinite(load.limit) & (load.used >= DUST))
    used, limits = load.used.flat[entries], load.limit.flat[entries]
    shares = _null_unless(limits >= DUST, used / np.maximum(limits, DUST))
    figures = {"used": used, "limit": limits, "share": shares} | {name: more[name][entries] for name in more}
    return {"rule": Coded.repeating(rule, len(used)), **load.labels(entries), **figures}


def _null_unless(given: Mask, values: Floats) -> NDArray[Any]:
    return values if given.all() else np.where(given, values.astype(object), np.array(None))


def _values(values: Iterable[Any]) -> NDArray[Any]:
    return np.fromiter(values, object)
