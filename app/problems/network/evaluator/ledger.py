"""Stock, period by period, and which sites it opens."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from app.problems.network.evaluator.flows import Flows
from app.problems.network.evaluator.quantities import Quantities
from app.problems.network.evaluator.sparse import Floats, Ints, Mask, Sparse, Term, distinct
from app.problems.network.evaluator.terms import OPEN, Terms
from app.problems.network.evaluator.tolerance import DUST, drift

Flow = TypeVar("Flow", Sparse, Quantities)


class Ledger:
    """Arrays with a column for each period, and a row for each position that the instance or the plan touches."""

    def __init__(self, terms: Terms, flows: Flows) -> None:
        index = terms.index

        def stocked(flow: Flow) -> Flow:
            return flow.where(~terms.passes_through(flow.keys // index.horizon))

        gains = flows.sold, flows.finished, stocked(flows.arrived)
        losses = flows.shipped, stocked(flows.served), stocked(flows.materials_used)
        receipts = stocked(terms.receipts)
        touched = (flow.keys // index.horizon for flow in (*gains, receipts, *losses))

        self.positions = distinct(terms.initial_stock.keys(), terms.safety_stock.keys(), *touched)
        self.periods = np.arange(index.horizon)
        self.sites = self.positions // len(index.products)
        self._facilities = index.facilities

        supply, self.outflow = self.spread(*gains, receipts), self.spread(*losses)
        self.safety_stock = self.term(terms.safety_stock)
        initial = self.term(terms.initial_stock)[:, 0]

        change, demand = supply - self.outflow, self.spread(stocked(terms.demand))
        scale = np.maximum(initial[:, None] + np.cumsum(change, axis=1), 0) + self.outflow
        self.drift = drift(np.maximum(scale, demand), supply + self.outflow + demand > 0)
        rounding, self.rounding_on_hand = self._rounding(gains, losses, terms.is_supplier[self.sites])
        self.tolerance = self.drift + rounding
        """How far a closing stock may be from the true one."""

        self.balance = _balances(initial, change, self.tolerance)
        """Closing stock as computed: negative where more leaves than there is."""
        real = (self.balance >= DUST) & ((self.balance > self.tolerance) | (self.safety_stock >= DUST))
        self.stock = np.where(real, self.balance, 0)
        self.on_hand = np.column_stack([initial, self.stock[:, :-1]]) + supply
        self.on_hand_with_residue = np.column_stack([initial, np.maximum(self.balance[:, :-1], 0)]) + supply

        self.in_use = self.by_site(self.on_hand >= DUST) > 0
        # Shipping counts too, so that goods which pass for residue cannot leave a site without opening it.
        for flow in (flows.started, flows.shipped):
            sites, _, periods = index.split(flow.keys)
            self.in_use[sites, periods] = True
        self.open = self.in_use | (terms.status == OPEN)

    def _rounding(
        self, gains: Sequence[Quantities], losses: Sequence[Quantities], keeps_nothing: Mask
    ) -> tuple[Floats, Floats]:
        """In what closes each period, and in what is on hand in it."""
        gained, lost = (self.spread(*(Sparse(flow.keys, flow.rounding) for flow in side)) for side in (gains, losses))
        closing = np.cumsum(gained + lost, axis=1)
        closing[keeps_nothing] = 0
        gained[:, 1:] += closing[:, :-1]
        return closing, gained

    def term(self, term: Term) -> Floats:
        return term.at(self.positions[:, None], self.periods)

    def cells(self, entries: Ints) -> Ints:
        """From places in the flattened arrays."""
        rows, periods = np.divmod(entries, len(self.periods))
        return self.positions[rows] * len(self.periods) + periods

    def above_zero(self, values: Floats) -> Sparse:
        entries = np.flatnonzero(values > 0)
        return Sparse(self.cells(entries), values.ravel()[entries])

    def by_site(self, values: Floats | Mask) -> Floats:
        """Add up the products of each site but the retailers."""
        totals = np.zeros((self._facilities, len(self.periods)))
        firsts = np.flatnonzero(np.diff(self.sites, prepend=-1))
        totals[self.sites[firsts]] = np.add.reduceat(values, firsts, dtype=np.float64)
        return totals

    def spread(self, *flows: Sparse) -> Floats:
        """Their sum. They must keep to the ledger's positions."""
        values = np.zeros((len(self.positions), len(self.periods)))
        for flow in flows:
            positions, periods = np.divmod(flow.keys, len(self.periods))
            values[np.searchsorted(self.positions, positions), periods] += flow.values
        return values


def _balances(initial: Floats, change: Floats, tolerance: Floats) -> Floats:
    balances = np.empty_like(change)
    opening = initial
    for period in range(change.shape[1]):
        balances[:, period] = closing = opening + change[:, period]
        # A deficit that breaks the rule is reported once. A smaller one is carried, so that many cannot add up unseen.
        opening = np.where(closing < -tolerance[:, period], 0, closing)
    return balances
