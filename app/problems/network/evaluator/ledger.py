"""Stock, period by period, and which sites it opens."""

import numpy as np

from app.problems.network.evaluator.flows import Flows
from app.problems.network.evaluator.sparse import Floats, Sparse, Term, distinct
from app.problems.network.evaluator.terms import OPEN, Terms
from app.problems.network.evaluator.tolerance import DUST, RESIDUE


class Ledger:
    """Arrays with a column for each period, and a row for each position that the instance or the plan touches."""

    def __init__(self, terms: Terms, flows: Flows) -> None:
        index = terms.index
        receipts = terms.receipts.where(~terms.passes_through(terms.receipts.keys))
        demand = terms.demand.where(~terms.passes_through(terms.demand.keys))
        touched = (flow.keys // index.horizon for flow in (flows.inflow, flows.shipped, receipts, demand))

        self.positions = distinct(terms.initial_stock.keys(), terms.safety_stock.keys(), *touched)
        self.periods = np.arange(index.horizon)
        self.sites = self.positions // len(index.products)
        self.cells = self.positions[:, None] * index.horizon + self.periods
        self._facilities = index.facilities

        self.inflow = self._spread(flows.inflow)
        self.demand = self._spread(demand)
        shipped = self._spread(flows.shipped)
        self.outflow = shipped + flows.served.at(self.cells)
        self.safety_stock = self.term(terms.safety_stock)
        initial = self.term(terms.initial_stock)[:, 0]
        supply = self.inflow + self._spread(receipts)

        self.residue = RESIDUE * (initial[:, None] + np.cumsum(supply, axis=1))
        self.balance = _balances(initial, supply - self.outflow)
        """Closing stock as computed: negative where more leaves than there is."""
        real = (self.balance >= DUST) & ((self.balance > self.residue) | (self.safety_stock >= DUST))
        self.stock = np.where(real, self.balance, 0)
        self.on_hand = np.column_stack([initial, self.stock[:, :-1]]) + supply

        # Shipping counts too, so that goods which pass for residue cannot leave a site without opening it.
        self.in_use = self.by_site(((self.on_hand >= DUST) | (shipped >= DUST)).astype(np.float64)) > 0
        self.open = self.in_use | (terms.status == OPEN)

    def term(self, term: Term) -> Floats:
        return term.at(self.positions[:, None], self.periods)

    def by_site(self, values: Floats) -> Floats:
        """Add up the products of each site but the retailers."""
        totals = np.zeros((self._facilities, len(self.periods)))
        np.add.at(totals, self.sites, values)
        return totals

    def _spread(self, flow: Sparse) -> Floats:
        positions, periods = np.divmod(flow.keys, len(self.periods))
        values = np.zeros(self.cells.shape)
        values[np.searchsorted(self.positions, positions), periods] = flow.values
        return values


def _balances(initial: Floats, change: Floats) -> Floats:
    balances = np.empty_like(change)
    opening = initial
    for period in range(change.shape[1]):
        balances[:, period] = opening + change[:, period]
        # A deficit is judged in its own period, against that period's quantities, and not again in each later one.
        opening = np.maximum(balances[:, period], 0)
    return balances
