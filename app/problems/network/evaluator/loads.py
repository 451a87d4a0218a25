"""How much of each capacity a plan uses."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.problems.network.evaluator.sparse import Floats, Ints, Sparse, sums
from app.problems.network.evaluator.state import State
from app.problems.network.evaluator.terms.index import Labels


class Load(NamedTuple):
    used: Floats
    limit: Floats
    labels: Callable[[Ints], Labels]
    """The ids of the given entries."""


def on_lanes(state: State) -> Load:
    terms, flows, horizon = state.terms, state.flows, state.index.horizon
    volume = terms.volume.at(flows.product, flows.departure) * flows.quantity
    used = Sparse.total(flows.lane * horizon + flows.departure, volume)
    lanes, periods = np.divmod(used.keys, horizon)
    return Load(
        used.values,
        terms.lane_capacity.at(lanes, periods),
        lambda entries: state.index.lane_labels(lanes[entries], periods[entries]),
    )


def of_product_inflow(state: State) -> Load:
    inflow = state.flows.inflow
    limit = state.terms.max_inflow.at(*np.divmod(inflow.keys, state.index.horizon))
    return Load(inflow.values, limit, lambda entries: state.index.cell_labels(inflow.keys[entries]))


def of_stock(state: State) -> Load:
    ledger = state.ledger
    limit = ledger.term(state.terms.max_stock)
    return Load(ledger.stock, limit, lambda entries: state.index.cell_labels(ledger.cells(entries)))


def of_resources(state: State) -> Load:
    """Against `capacity`, without overtime."""
    workload = state.workload
    resources, periods = workload.slots
    return Load(
        workload.used,
        workload.capacity,
        lambda entries: state.index.resource_labels(resources[entries], periods[entries]),
    )


def of_goods_on_hand(state: State) -> Load:
    ledger = state.ledger
    used = ledger.by_site(ledger.term(state.terms.capacity_use) * ledger.on_hand)
    return _on_sites(state, used, state.terms.capacity)


def of_site_inflow(state: State) -> Load:
    inflow, horizon, limit = state.flows.inflow, state.index.horizon, state.terms.inflow_capacity
    positions, periods = np.divmod(inflow.keys, horizon)
    taken = state.terms.capacity_use.at(positions, periods) * inflow.values
    used = sums(state.index.site_of(inflow.keys) * horizon + periods, taken, limit.size)
    return _on_sites(state, used, limit)


def _on_sites(state: State, used: Floats, limit: Floats) -> Load:
    return Load(
        used.ravel(), limit.ravel(), lambda entries: state.index.site_labels(*np.divmod(entries, state.index.horizon))
    )
