"""The joint stage of a factory: how its time is shared between the bound, the evolution and HiGHS's proofs.

In a repeatable run every choice here goes by counts; otherwise the clock decides.
"""

import math
import time
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.bounds.volume import VolumeRelaxation
from worker.solvers.network.context import Scope
from worker.solvers.network.methods.auto.ascent import Ascent, Levelling
from worker.solvers.network.methods.auto.proving import Branching
from worker.solvers.network.programs.solving import solve_mixed
from worker.solvers.network.programs.submip import WITHOUT_HEURISTICS
from worker.solvers.network.search.factory.evolution import FactoryEvolution
from worker.solvers.network.search.freight.breeding import Guide
from worker.solvers.network.search.lot_sizing.sizer import LotSizer

LEVELLING = Levelling(window=50, closed=1 / 30, least_sweeps=300, most_sweeps=1_500)
SWEEPS_PER_DECISION = 5
BOUND_SHARE = 0.22
FOUNDING_SHARE = 0.3
FEW_DECISIONS, PROOF_ARCS = 120, 200_000
"""With so few, a proof is tried as soon as there is a good plan. With more arcs than these, never."""
PROOF_AT = 0.4
"""Otherwise a small model gets its first try this far into the run."""
LEAST_PROOF_SHARE, PROOF_SHARE = 0.08, 0.75
"""Of the time left: what a proof gets if it closes none of the gap, and if it closes all."""
FIRST_NODES, MOST_NODES = 1_000, 2**31 - 1
"""In a repeatable run, the first proof gets so many at an effort of 1."""


class FactorySearch:
    def __init__(self, scope: Scope, pool: Executor, budget: Budget) -> None:
        run = self._run = scope.run
        assert scope.best_flow is not None
        self.scope, self.model, self._pool = scope, scope.model, pool
        seconds = None if run.repeatable else budget.remaining
        rngs = scope.rng.spawn(self.scope.threads)
        self._guide = Guide(self.model, scope.relaxation.opened) if self.model.hinges_on_sites else None
        effort = run.parameters.effort
        self._evolution = FactoryEvolution(self.model, scope.best_flow, rngs, effort, seconds, self._guide)
        self._branching = Branching(scope)
        self._generation, self._published = 1, time.monotonic()
        self._stalled, self._patience = 0, 30 + self._evolution.decisions // 2
        self._proof_nodes = min(math.ceil(FIRST_NODES * effort), MOST_NODES)

    def run(self, budget: Budget) -> None:
        run, evolution, budget = self._run, self._evolution, budget.share(1)
        if evolution.decisions == 0:
            self._try_to_prove(budget, stalled=True)
        if self._guide is not None:
            self._raise_bound(budget)
        for number in range(math.ceil((run.parameters.population_size or 1) / self.scope.threads)):
            if not self._over(budget) and (number == 0 or evolution.small):
                cooling = budget.share(1 if run.repeatable else FOUNDING_SHARE / (run.parameters.population_size or 1))
                self._take(evolution.found(self._pool, cooling, budget, self._look_in))
        few = evolution.decisions <= FEW_DECISIONS
        if self._guide is None:
            self._raise_bound(budget)
        if few:
            self._try_to_prove(budget, stalled=True)
        self._evolve(budget, proof_due=evolution.small and not few and not (run.repeatable and self._guide))

    def _over(self, budget: Budget) -> bool:
        run = self._run
        return budget.spent or self.scope.within_gap or self._generation >= (run.options.max_generations or math.inf)

    def _take(self, children: list[np.ndarray]) -> None:
        """End a generation."""
        scope, evolution = self.scope, self._evolution
        self._stalled += 1
        if evolution.cost < scope.best_cost:
            self._stalled *= evolution.cost > scope.best_cost * (1 - 1e-7)
            scope.offer(evolution.best)
        for child in children if self._run.options.alternatives else []:
            scope.offer(child)
        self._generation, self._published = self._generation + 1, time.monotonic()
        scope.publish(evolution.mean)

    def _look_in(self, sizer: LotSizer | None = None) -> None:
        """A long step reports every second."""
        if not self._run.repeatable and time.monotonic() > self._published + 1:
            if sizer is not None and (flow := sizer.best_flow()) is not None and self.model.feasible(flow):
                self._evolution.admit(flow)
            self._take([])

    def _raise_bound(self, budget: Budget) -> None:
        relaxation, share = self.scope.relaxation, budget.share(1 if self._run.repeatable else BOUND_SHARE)
        sweeps = min(LEVELLING.most_sweeps, 20 + SWEEPS_PER_DECISION * self._evolution.decisions)
        for _ in Ascent(self.scope, LEVELLING._replace(most_sweeps=sweeps)).climb(share):
            self._look_in()
            if isinstance(relaxation, VolumeRelaxation) and self._guide is not None:
                self._guide.note(relaxation.chosen)

    def _evolve(self, budget: Budget, *, proof_due: bool) -> None:
        run = self._run
        while not self._over(budget):
            progress = self._generation / (run.options.max_generations or 1) if run.repeatable else budget.progress
            if self._stalled >= self._patience:
                self._stalled, self._patience, proof_due = 0, 2 * self._patience, False
                self._try_to_prove(budget, stalled=self._evolution.agreeing >= 3)
            elif proof_due and progress >= PROOF_AT:
                proof_due = False
                self._try_to_prove(budget, stalled=self._evolution.agreeing >= 3)
            elif self._branching.due:
                self._branching.take_turn(budget)
                self._take([])
            else:
                started = time.monotonic()
                self._take(self._evolution.breed(self._pool, budget))
                self._branching.earn(time.monotonic() - started, stalled=False)

    def _try_to_prove(self, budget: Budget, *, stalled: bool) -> None:
        """HiGHS on the whole model, for as long as its progress earns; or, if the search has `stalled`, for longer."""
        run, scope = self._run, self.scope
        if len(self.model.arcs) > PROOF_ARCS or self._over(budget):
            return
        whole, known = budget.share(1), max(scope.bound, 0.0)

        def unearned() -> bool:
            closed = (max(scope.bound, known) - known) / max(scope.best_cost - known, 1e-9)
            least = 0.5 if stalled else LEAST_PROOF_SHARE
            return budget.spent or whole.progress > least + (PROOF_SHARE + 0.2 * stalled - least) * closed

        solved = solve_mixed(
            self.model,
            whole if run.repeatable else replace(whole, cancelled=unearned),
            start=scope.best_flow,
            on_flow=scope.offer,
            on_bound=self.scope.prove,
            threads=self.scope.threads,
            mip_rel_gap=self.scope.gap,
            mip_max_nodes=self._proof_nodes if run.repeatable else MOST_NODES,
            mip_heuristic_effort=0.0,
            **WITHOUT_HEURISTICS,
        )
        self._proof_nodes = min(100 * self._proof_nodes, MOST_NODES)
        self.scope.prove(solved.bound)
        if solved.flow is not None:
            scope.offer(solved.flow)
        self._evolution.admit(scope.best_flow)
        self._take([])
