"""The objective. Each function's name is a key of the breakdown."""

from typing import NamedTuple

import numpy as np

from app.problems.network.evaluator.sparse import Floats, Ints, Sparse, Term, sums
from app.problems.network.evaluator.state import State
from app.problems.network.evaluator.terms.index import Index
from app.problems.network.evaluator.tolerance import DUST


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


def trips(state: State) -> Charges:
    departures = state.departures
    return Charges(state.terms.origin[departures.lane], departures.period, departures.trip_cost * departures.trips)


def inflow(state: State) -> Charges:
    return _per_unit(state, state.flows.inflow, state.terms.unit_cost)


def setup(state: State) -> Charges:
    cells = state.flows.inflow.keys
    return _at_cells(state, cells, state.terms.setup_cost.at(*np.divmod(cells, state.index.horizon)))


def holding(state: State) -> Charges:
    return _per_unit(state, state.ledger.above_zero(state.ledger.stock), state.terms.holding_cost)


def fixed(state: State) -> Charges:
    sites, periods = np.nonzero(state.ledger.open)
    return Charges(sites, periods, state.terms.fixed_cost[sites, periods])


def shortage(state: State) -> Charges:
    shortages = state.decisions.shortages
    rate = state.terms.shortage_cost.at(shortages.keys)
    return _at_cells(state, shortages.keys, np.where(np.isinf(rate), 0, rate) * shortages.values)


def resource(state: State) -> Charges:
    workload = state.workload
    rate = state.terms.resource_cost.at(*workload.slots)
    return Charges(workload.site, workload.period, rate[workload.slot] * workload.time)


def overtime(state: State) -> Charges:
    """Plants that share a resource share its overtime, by the time that they use."""
    workload = state.workload
    cost = state.terms.overtime_cost.at(*workload.slots) * workload.overtime
    share = workload.time / np.maximum(workload.used, DUST)[workload.slot]
    return Charges(workload.site, workload.period, cost[workload.slot] * share)


def backlog(state: State) -> Charges:
    late = state.decisions.late
    rate = state.terms.backlog_cost.at(late.cells)
    return _at_cells(state, late.cells, np.where(np.isinf(rate), 0, rate) * state.flows.delay * late.quantity)


def safety_stock(state: State) -> Charges:
    ledger = state.ledger
    lacking = ledger.above_zero(ledger.safety_stock - ledger.stock)
    rate = state.terms.safety_stock_cost.at(*np.divmod(lacking.keys, state.index.horizon))
    return _at_cells(state, lacking.keys, np.where(np.isnan(rate) | (lacking.values < DUST), 0, rate) * lacking.values)


_COSTS = (transport, trips, inflow, setup, holding, fixed, shortage, resource, overtime, backlog, safety_stock)


def charges(state: State) -> dict[str, Charges]:
    return {cost.__name__: cost(state) for cost in _COSTS}


def by_kind(costs: dict[str, Charges]) -> dict[str, float]:
    return {kind: float(cost.amounts.sum()) for kind, cost in costs.items()}


def by_site(index: Index, costs: dict[str, Charges]) -> dict[str, float]:
    totals = np.sum([sums(cost.sites, cost.amounts, len(index.sites)) for cost in costs.values()], axis=0)
    return {site: total for site, total in zip(index.sites.names, totals.tolist(), strict=True) if total}


def by_period(index: Index, costs: dict[str, Charges]) -> dict[str, float]:
    totals = np.sum([sums(cost.periods, cost.amounts, index.horizon) for cost in costs.values()], axis=0)
    return dict(zip(index.periods.names, totals.tolist(), strict=True))


def _per_unit(state: State, quantities: Sparse, rate: Term) -> Charges:
    cells = quantities.keys
    return _at_cells(state, cells, rate.at(*np.divmod(cells, state.index.horizon)) * quantities.values)


def _at_cells(state: State, cells: Ints, amounts: Floats) -> Charges:
    sites, _, periods = state.index.split(cells)
    return Charges(sites, periods, amounts)
