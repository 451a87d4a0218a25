"""What every network method works with."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from app.problems.results import relative_gap
from worker.solvers.incumbents import Candidate
from worker.solvers.network.bounds.pegging.with_fees import FeeRelaxation
from worker.solvers.network.bounds.pegging.with_shares import PeggingRelaxation
from worker.solvers.network.bounds.tiered.relaxation import Relaxation
from worker.solvers.network.bounds.volume import VolumeRelaxation
from worker.solvers.network.model.conditioning import swamping_cost
from worker.solvers.network.model.flows import DUST, NONE, ArcKind, Model
from worker.solvers.network.model.plans import fit_room, plan_of, receipts_first
from worker.solvers.network.model.tables import Tables
from worker.solvers.network.search.routing.router import Router
from worker.solvers.run import Run


def relaxation_of(model: Model, router: Callable[[], Router]) -> VolumeRelaxation | PeggingRelaxation:
    """Only a tiered model needs its router."""
    if model.tiered:
        return Relaxation(router())
    return (FeeRelaxation if model.hinges_on_sites else PeggingRelaxation)(model)


class Scope(ABC):
    """A model under search, with its best flow and its bound. It may stand for the instance, or for a part of it."""

    def __init__(self, model: Model, run: Run, rng: np.random.Generator, threads: int) -> None:
        self.model, self.run, self.rng, self.threads = model, run, rng, threads
        self.best_flow: np.ndarray | None = None
        self.best_cost, self.bound = math.inf, -math.inf
        self.has_start = False
        """Whether the caller gave a plan."""

    def offer(self, flow: np.ndarray) -> float:
        """Put a flow forward as a plan. Returns its cost, which is infinite if it breaks a rule."""
        flow = receipts_first(self.model, flow).copy()
        fit_room(self.model, flow)
        if not self.model.feasible(flow):
            return math.inf
        if (cost := self.model.cost(flow)) < self.best_cost:
            self.best_flow, self.best_cost = flow, cost
        self._pass_on(flow, cost)
        return cost

    def prove(self, bound: float) -> None:
        if math.isfinite(bound):
            self.bound = max(self.bound, bound)

    @abstractmethod
    def _pass_on(self, flow: np.ndarray, cost: float) -> None:
        """A feasible flow, which need not be the best."""

    @abstractmethod
    def publish(self, mean: float | None = None) -> None:
        """End a generation."""

    @property
    def gap(self) -> float:
        """At which the search may end."""
        return self.run.options.gap

    @property
    def within_gap(self) -> bool:
        return self.bound >= self.best_cost or relative_gap(self.best_cost, self.bound) <= self.gap

    @cached_property
    def router(self) -> Router:
        """On the whole model, which must be tiered."""
        return Router(self.model, self.rng)

    @cached_property
    def relaxation(self) -> VolumeRelaxation | PeggingRelaxation:
        return relaxation_of(self.model, lambda: self.router)

    @property
    def is_relaxed(self) -> bool:
        """Whether the relaxation is set up, which takes long in a large model."""
        return "relaxation" in self.__dict__

    def raise_bound(self) -> None:
        """Take one more step of the relaxation."""
        self.relaxation.improve()
        self.prove(max(self.relaxation.bound, self.model.least_cost))


class Context(Scope):
    """The instance itself."""

    def __init__(self, tables: Tables, model: Model, run: Run) -> None:
        super().__init__(model, run, run.rng, run.options.threads)
        self.tables = tables
        self.starts: list[np.ndarray] = []
        """The flows of the plans to start from, feasible or not."""

    def _pass_on(self, flow: np.ndarray, cost: float) -> None:
        used = np.flatnonzero(flow)
        quantities = flow[used]

        def build() -> dict[str, Any]:
            return plan_of(self.tables, self.model, used, quantities)

        if flow is self.best_flow:
            self.run.swamping = swamping_cost(self.model, flow, cost)
        self.run.incumbents.add(Candidate(cost, self.decisions(flow), build))

    def prove(self, bound: float) -> None:
        super().prove(bound)
        self.run.prove(bound)

    def publish(self, mean: float | None = None) -> None:
        self.run.generation(self.best_cost, mean)

    @property
    def gap(self) -> float:
        return self.run.narrowed(self.run.options.gap)

    @property
    def within_gap(self) -> bool:
        return self.run.within_gap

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
        sites = np.zeros(self.model.always_open.size + 1, dtype=bool)
        sites[self.site_period[flow >= DUST]] = True
        return np.packbits(np.append(sites[:-1], self.model.open_gates(flow))).tobytes()
