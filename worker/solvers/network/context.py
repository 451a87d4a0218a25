"""What every network method works with."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from worker.solvers.incumbents import Candidate
from worker.solvers.network.bounds.pegging.relaxation import PeggingRelaxation
from worker.solvers.network.bounds.volume import Relaxation
from worker.solvers.network.model.flows import DUST, NONE, ArcKind, Model
from worker.solvers.network.model.plans import plan_of, receipts_first
from worker.solvers.network.model.tables import Tables
from worker.solvers.network.search.routing.router import Router
from worker.solvers.run import Run


@dataclass
class Context:
    tables: Tables
    model: Model
    run: Run
    starts: list[np.ndarray] = field(default_factory=list)
    """The flows of the plans to start from, feasible or not."""
    best_flow: np.ndarray | None = None
    best_cost: float = math.inf

    def offer(self, flow: np.ndarray) -> float:
        """Put a flow forward as a plan. Returns its cost, which is infinite if it breaks a rule."""
        flow = receipts_first(self.model, flow)
        if not self.model.feasible(flow):
            return math.inf
        cost, used = self.model.cost(flow), np.flatnonzero(flow)
        quantities = flow[used]

        def build() -> dict[str, Any]:
            return plan_of(self.tables, self.model, used, quantities)

        self.run.incumbents.add(Candidate(cost, self.decisions(flow), build))
        if cost < self.best_cost:
            self.best_flow, self.best_cost = flow.copy(), cost
        return cost

    @cached_property
    def router(self) -> Router:
        """On the whole model, which must be tiered."""
        return Router(self.model, self.run.rng)

    @cached_property
    def relaxation(self) -> Relaxation | PeggingRelaxation:
        return Relaxation(self.router) if self.model.tiered else PeggingRelaxation(self.model)

    def raise_bound(self) -> None:
        """Take one more step of the relaxation."""
        self.relaxation.improve()
        self.run.prove(max(self.relaxation.bound, self.model.least_cost))

    @cached_property
    def site_period(self) -> np.ndarray:
        """For each arc that puts goods on hand, a number for the site and period that it opens."""
        arcs = self.model.arcs
        holds = (arcs["kind"] == ArcKind.HOLD) & (arcs["head"] != NONE)
        opens = holds | np.isin(arcs["kind"], (ArcKind.BUY, ArcKind.MAKE, ArcKind.RECEIVE))
        cell = arcs["site"] * len(self.tables.periods) + arcs["period"] + holds
        return np.where(opens & ~np.isin(cell, np.flatnonzero(self.model.always_open)), cell, NONE)

    def decisions(self, flow: np.ndarray) -> bytes:
        """The sites that a flow opens and the set-ups that it pays for."""
        used = flow >= DUST
        choices = [choice[used] for choice in (self.site_period, self.model.arcs["setup"])]
        choices += [] if self.model.tiered else [np.flatnonzero(self.model.open_gates(flow))]
        return b"|".join(np.unique(np.append(choice, NONE)).tobytes() for choice in choices)
