"""Goods are conserved, and stock keeps within its limits."""

from collections.abc import Iterator

import numpy as np

from app.problems.network.evaluator import loads
from app.problems.network.evaluator.quantities import Quantities
from app.problems.network.evaluator.rules.breaches import (
    GOODS,
    Breaches,
    at_cells,
    in_ledger,
    overload,
)
from app.problems.network.evaluator.sparse import Mask, distinct
from app.problems.network.evaluator.state import State
from app.problems.network.evaluator.tolerance import matters


def stock_balance(state: State) -> Iterator[Breaches]:
    ledger = state.ledger
    deficit = -ledger.balance
    broken = deficit > ledger.tolerance
    message = f"'{{site}}' ships, uses and serves {{needed}} of {GOODS}, but has {{on_hand}} on hand"
    yield Breaches(broken, deficit, in_ledger(state), message, {"needed": ledger.outflow, "on_hand": ledger.on_hand})


def safety_stock(state: State) -> Iterator[Breaches]:
    ledger = state.ledger
    lacking = ledger.safety_stock - ledger.stock
    broken = (lacking > ledger.tolerance) & np.isnan(ledger.term(state.terms.safety_stock_cost))
    message = f"'{{site}}' closes with {{stock}} of {GOODS}; its safety stock is {{safety}}"
    yield Breaches(broken, lacking, in_ledger(state), message, {"stock": ledger.stock, "safety": ledger.safety_stock})


def max_stock(state: State) -> Iterator[Breaches]:
    if not len(state.terms.max_stock.keys()):
        return
    message = f"'{{site}}' closes with {{used}} of {GOODS}; its max_stock is {{limit}}"
    yield overload(loads.of_stock(state), message)


def demand_balance(state: State) -> Iterator[Breaches]:
    message = f"lanes bring '{{site}}' {{arrived}} of {GOODS}; what it serves then, less receipts, is {{due}}"
    yield _exact_arrivals(state, state.terms.is_retailer, state.flows.served, message)


def material_balance(state: State) -> Iterator[Breaches]:
    flows = state.flows
    message = f"lanes bring '{{site}}' {{arrived}} of {GOODS}; it uses {{due}} beyond receipts"
    served = flows.served.where(state.terms.is_plant[state.index.site_of(flows.served.keys)])
    yield _exact_arrivals(state, state.terms.is_plant, flows.materials_used.plus(served), message)


def _exact_arrivals(state: State, sites: Mask, need: Quantities, message: str) -> Breaches:
    """For goods that pass through these sites."""
    terms, index = state.terms, state.index
    cells = distinct(*(keys[sites[index.site_of(keys)]] for keys in (need.keys, state.flows.arrived.keys)))
    cells = cells[terms.passes_through(cells // index.horizon)]
    arrived, needed = state.flows.arrived.at(cells), need.at(cells)
    due = np.maximum(needed - terms.receipts.at(cells), 0)
    error = np.abs(arrived - due)
    rounding = state.flows.arrived.rounding_at(cells) + need.rounding_at(cells)
    broken = matters(error, np.maximum(np.maximum(arrived, needed), terms.demand.at(cells)), rounding)
    surplus = np.flatnonzero(broken & (arrived > due) & terms.is_plant[index.site_of(cells)])
    broken[surplus] = ~terms.writes_off(cells[surplus] // index.horizon)
    return Breaches(broken, error, at_cells(state, cells), message, {"arrived": arrived, "due": due})
