"""How much of each capacity a plan uses."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.problems.network.evaluator.index import Labels
from app.problems.network.evaluator.sparse import Floats, Ints, Sparse
from app.problems.network.evaluator.state import State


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


def of_goods_on_hand(state: State) -> Load:
    return _on_sites(state, state.ledger.on_hand, state.terms.capacity)


def of_site_inflow(state: State) -> Load:
    return _on_sites(state, state.ledger.inflow, state.terms.inflow_capacity)


def _on_sites(state: State, quantities: Floats, limit: Floats) -> Load:
    used = state.ledger.by_site(state.ledger.term(state.terms.capacity_use) * quantities)
    return Load(
        used.ravel(), limit.ravel(), lambda entries: state.index.site_labels(*np.divmod(entries, state.index.horizon))
    )
