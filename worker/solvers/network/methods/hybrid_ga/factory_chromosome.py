"""A factory's chromosome: one bit per run, purchase or shipment that has a set-up or a least lot, and per period."""

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.bounds.pegging.with_shares import PeggingRelaxation
from worker.solvers.network.methods.hybrid_ga.chromosome import Individual
from worker.solvers.network.model.flows import DUST, NONE, ArcKind, Model
from worker.solvers.network.model.precedence import inputs
from worker.solvers.network.search.factory.first_plan import mend, within_open_limits
from worker.solvers.network.search.lot_sizing.sizer import LotSizer

WORK_PER_PASS = 50
"""For each arc."""


class FactoryEncoding:
    """The bits open gates. The simplex method then finds the quantities, through the bills and within resources."""

    def __init__(self, model: Model, rng: np.random.Generator, budget: Budget) -> None:
        self.model, self._sizer, self._budget = model, LotSizer(model, rng), budget
        arcs, self._held = model.arcs, np.isin(model.arcs["kind"], (ArcKind.HOLD, ArcKind.BUFFER))
        coded = np.flatnonzero((np.diff(model.behind.indptr) > 0) & ~self._held)
        fields = [arcs[field][coded] for field in ("kind", "site", "product", "lane")]
        rows, row = np.unique(np.array([*fields, model.lots["recipe"][coded]]), axis=1, return_inverse=True)
        self.kind, self.site, self.product = rows[:3]
        self._arc = np.full((rows.shape[1], model.period_count), NONE)
        self._arc[row, arcs["period"][coded]] = coded
        self._head = np.append(arcs["head"], NONE)[self._arc]
        self._uncoded = np.bincount(model.behind[coded].indices, minlength=len(model.gates)) == 0
        holds, holding = arcs[arcs["kind"] == ArcKind.HOLD], np.zeros(len(model.nodes) + 1)
        holding[holds["tail"]] = holds["cost"]
        self.holding_cost = holding[self._head]
        self.setup_cost = np.append(model.behind @ model.gates["cost"], np.inf)[self._arc]

    def relaxation(self) -> PeggingRelaxation:
        return PeggingRelaxation(self.model)

    def chances(self, relaxation: PeggingRelaxation) -> np.ndarray:
        behind, chance = self.model.behind.tocoo(), np.ones(len(self.model.arcs))
        np.minimum.at(chance, behind.row, relaxation.opened[behind.col])
        return np.append(chance, 0)[self._arc]

    def adopt(self, flow: np.ndarray) -> None:
        self._sizer.start_from(flow, self._budget, stepping=True)

    def decode(self, bits: np.ndarray) -> None:
        """Where the bits cannot serve the demand, regenerate: switch on what it takes."""
        model, sizer = self.model, self._sizer
        on = np.bincount(self._arc[bits & (self._arc != NONE)], minlength=len(model.arcs))
        # Stock can be held at any site that may open.
        wanted = on @ model.behind + 0.5 * (self._uncoded | ((self._held @ model.behind > 0) & ~model.restricts))
        sizer.set_gates(within_open_limits(model, np.zeros(len(model.gates), dtype=bool), wanted))
        if sizer.solve(self._budget):
            sizer.close_idle_gates(self._budget)
            mend(sizer, self._budget, patience=2)

    def requirements(self) -> np.ndarray:
        """What each row's site uses or passes on when that period's goods are on hand, beyond its own supplies."""
        model = self.model
        net = np.append((self._sizer.flow() * ~self._held) @ inputs(model) - model.nodes["supply"], 0)[self._head]
        return np.diff(np.maximum.accumulate(net.cumsum(axis=1).clip(min=0), axis=1), axis=1, prepend=0)

    def optimise(self, passes: float) -> None:
        if not self._budget.spent:
            self._sizer.anneal(0, int(passes * WORK_PER_PASS * len(self.model.arcs)))

    def individual(self) -> Individual:
        """The decoded plan, with just the bits that it uses."""
        flow, sizer = self._sizer.flow(), self._sizer
        feasible = self.model.feasible(flow)
        cost = self.model.cost(flow) if feasible else max(sizer.cost, self.model.cost(flow))
        return Individual(np.append(flow, 0)[self._arc] >= DUST, cost, feasible, flow)

    def flow_of(self, individual: Individual) -> np.ndarray:
        return np.asarray(individual.snapshot)

    def polished(self, flow: np.ndarray, budget: Budget) -> np.ndarray:
        """Decoding has left it with the best quantities."""
        return flow
