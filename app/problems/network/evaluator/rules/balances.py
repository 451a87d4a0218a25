"""Goods are conserved, and stock keeps within its limits."""

from collections.abc import Iterator

import numpy as np

from app.problems.network.evaluator import loads
from app.problems.network.evaluator.rules.breaches import (
    GOODS,
    Breaches,
    at_cells,
    in_ledger,
)
from app.problems.network.evaluator.sparse import Mask, Sparse, distinct
from app.problems.network.evaluator.state import State
from app.problems.network.evaluator.tolerance import matters


def stock_balance(state: State) -> Iterator[Breaches]:
    ledger, demand = state.ledger, state.terms.demand
    demand = demand.where(~state.terms.passes_through(demand.keys // state.index.horizon))
    deficit = -ledger.balance
    broken = matters(deficit - ledger.residue, np.maximum(ledger.outflow, ledger.spread(demand)))
    message = f"'{{site}}' ships, uses and serves {{needed}} of {GOODS}, but has {{on_hand}} on hand"
    yield Breaches(broken, deficit, in_ledger(state), message, {"needed": ledger.outflow, "on_hand": ledger.on_hand})


def safety_stock(state: State) -> Iterator[Breaches]:
    ledger = state.ledger
    lacking = ledger.safety_stock - ledger.stock
    broken = matters(lacking - ledger.residue, np.maximum(ledger.safety_stock, ledger.on_hand))
    broken &= np.isnan(ledger.term(state.terms.safety_stock_cost))
    message = f"'{{site}}' closes with {{stock}} of {GOODS}; its safety stock is {{safety}}"
    yield Breaches(broken, lacking, in_ledger(state), message, {"stock": ledger.stock, "safety": ledger.safety_stock})


def max_stock(state: State) -> Iterator[Breaches]:
    if not len(state.terms.max_stock.keys()):
        return
    ledger, (stock, limit, labels) = state.ledger, loads.of_stock(state)
    excess = stock - limit
    message = f"'{{site}}' closes with {{stock}} of {GOODS}; its max_stock is {{limit}}"
    figures = {"stock": stock, "limit": limit}
    yield Breaches(matters(excess - ledger.residue, ledger.on_hand), excess, labels, message, figures)


def demand_balance(state: State) -> Iterator[Breaches]:
    message = f"lanes bring '{{site}}' {{arrived}} of {GOODS}; what it serves then, less receipts, is {{due}}"
    yield _exact_arrivals(state, state.terms.is_retailer, state.flows.served, message)


def material_balance(state: State) -> Iterator[Breaches]:
    flows = state.flows
    message = f"lanes bring '{{site}}' {{arrived}} of {GOODS}; it uses {{due}} beyond receipts"
    served = flows.served.where(state.terms.is_plant[state.index.site_of(flows.served.keys)])
    yield _exact_arrivals(state, state.terms.is_plant, flows.materials_used + served, message)


def _exact_arrivals(state: State, sites: Mask, need: Sparse, message: str) -> Breaches:
    """For goods that pass through these sites."""
    terms, index = state.terms, state.index
    cells = distinct(*(keys[sites[index.site_of(keys)]] for keys in (need.keys, state.flows.arrived.keys)))
    cells = cells[terms.passes_through(cells // index.horizon)]
    arrived, needed = state.flows.arrived.at(cells), need.at(cells)
    due = np.maximum(needed - terms.receipts.at(cells), 0)
    error = np.abs(arrived - due)
    broken = matters(error, np.maximum(np.maximum(arrived, needed), terms.demand.at(cells)))
    surplus = np.flatnonzero(broken & (arrived > due) & terms.is_plant[index.site_of(cells)])
    broken[surplus] = ~terms.writes_off(cells[surplus] // index.horizon)
    return Breaches(broken, error, at_cells(state, cells), message, {"arrived": arrived, "due": due})
