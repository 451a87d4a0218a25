"""The objective. Each function's name is a key of the breakdown."""

from typing import NamedTuple

import numpy as np

from app.problems.network.evaluator.index import Index
from app.problems.network.evaluator.sparse import Floats, Ints, sums
from app.problems.network.evaluator.state import State


class Charges(NamedTuple):
    sites: Ints
    periods: Ints
    amounts: Floats


def transport(state: State) -> Charges:
    terms, flows = state.terms, state.flows
    rate = terms.lane_product_cost.at(
        flows.lane * len(state.index.products) + flows.product,
        flows.departure,
        default=terms.lane_cost.at(flows.lane, flows.departure),
    )
    return Charges(flows.origin, flows.departure, rate * flows.quantity)


def inflow(state: State) -> Charges:
    flow = state.flows.inflow
    rate = state.terms.unit_cost.at(*np.divmod(flow.keys, state.index.horizon))
    return _at_cells(state, flow.keys, rate * flow.values)


def setup(state: State) -> Charges:
    cells = state.flows.inflow.keys
    return _at_cells(state, cells, state.terms.setup_cost.at(*np.divmod(cells, state.index.horizon)))


def holding(state: State) -> Charges:
    ledger = state.ledger
    held = ledger.stock > 0
    return _at_cells(state, ledger.cells[held], ledger.term(state.terms.holding_cost)[held] * ledger.stock[held])


def fixed(state: State) -> Charges:
    sites, periods = np.nonzero(state.ledger.open)
    return Charges(sites, periods, state.terms.fixed_cost[sites, periods])


def shortage(state: State) -> Charges:
    shortages = state.decisions.shortages
    rate = state.terms.shortage_cost.at(shortages.keys)
    return _at_cells(state, shortages.keys, np.where(np.isinf(rate), 0, rate) * shortages.values)


def charges(state: State) -> dict[str, Charges]:
    return {cost.__name__: cost(state) for cost in (transport, inflow, setup, holding, fixed, shortage)}


def by_kind(costs: dict[str, Charges]) -> dict[str, float]:
    return {kind: float(cost.amounts.sum()) for kind, cost in costs.items()}


def by_site(index: Index, costs: dict[str, Charges]) -> dict[str, float]:
    totals = np.sum([sums(cost.sites, cost.amounts, len(index.sites)) for cost in costs.values()], axis=0)
    return {site: total for site, total in zip(index.sites.names, totals.tolist(), strict=True) if total}


def by_period(index: Index, costs: dict[str, Charges]) -> dict[str, float]:
    totals = np.sum([sums(cost.periods, cost.amounts, index.horizon) for cost in costs.values()], axis=0)
    return dict(zip(index.periods.names, totals.tolist(), strict=True))


def _at_cells(state: State, cells: Ints, amounts: Floats) -> Charges:
    sites, _, periods = state.index.split(cells)
    return Charges(sites, periods, amounts)
