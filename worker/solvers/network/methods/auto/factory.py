"""The joint stage of a factory: how its time is shared between the bound, the evolution and HiGHS's proofs.

In a repeatable run every choice here goes by counts; otherwise the clock decides.
"""

import math
import time
from collections import deque
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.context import Context
from worker.solvers.network.programs.solving import solve_mixed
from worker.solvers.network.programs.submip import WITHOUT_HEURISTICS
from worker.solvers.network.search.factory.evolution import FactoryEvolution
from worker.solvers.network.search.lot_sizing.sizer import LotSizer

SWEEPS, SWEEPS_PER_DECISION = 1_500, 5
BOUND_SHARE = 0.22
FOUNDING_SHARE = 0.3
FEW_DECISIONS, PROOF_ARCS = 120, 200_000
"""With so few, a proof is tried as soon as there is a good plan. With more arcs than these, never."""
PROOF_AT = 0.4
"""Otherwise a small model gets its first try this far into the run."""
LEAST_PROOF_SHARE, PROOF_SHARE = 0.08, 0.75
"""Of the time left: what a proof gets if it closes none of the gap, and if it closes all."""
MOST_NODES = 2**31 - 1


class FactorySearch:
    def __init__(self, context: Context, pool: Executor) -> None:
        run = self._run = context.run
        assert context.best_flow is not None
        self.context, self.model, self._pool = context, context.model, pool
        seconds = None if run.repeatable else run.budget.remaining
        rngs = run.rng.spawn(run.options.threads)
        self._evolution = FactoryEvolution(self.model, context.best_flow, rngs, run.parameters.effort, seconds)
        self._generation, self._published = 1, time.monotonic()
        self._stalled, self._patience, self._proof_nodes = 0, 30 + self._evolution.decisions // 2, 1_000

    def run(self) -> None:
        run, evolution, budget = self._run, self._evolution, self._run.budget.share(1)
        if evolution.decisions == 0:
            self._try_to_prove(budget, stalled=True)
        for number in range(math.ceil((run.parameters.population_size or 1) / run.options.threads)):
            if not self._over(budget) and (number == 0 or evolution.small):
                cooling = budget.share(1 if run.repeatable else FOUNDING_SHARE / (run.parameters.population_size or 1))
                self._take(evolution.found(self._pool, cooling, budget, self._look_in))
        few = evolution.decisions <= FEW_DECISIONS
        self._raise_bound(budget)
        if few:
            self._try_to_prove(budget, stalled=True)
        self._evolve(budget, proof_due=evolution.small and not few)
        run.stop_reason = "completed" if run.within_gap else "time_limit" if budget.spent else "max_generations"

    def _over(self, budget: Budget) -> bool:
        run = self._run
        return budget.spent or run.within_gap or self._generation >= (run.options.max_generations or math.inf)

    def _take(self, children: list[np.ndarray]) -> None:
        """End a generation."""
        context, evolution = self.context, self._evolution
        self._stalled += 1
        if evolution.cost < context.best_cost:
            self._stalled *= evolution.cost > context.best_cost * (1 - 1e-7)
            context.offer(evolution.best)
        for child in children if self._run.options.alternatives else []:
            context.offer(child)
        self._generation, self._published = self._generation + 1, time.monotonic()
        self._run.generation(context.best_cost, evolution.mean)

    def _look_in(self, sizer: LotSizer | None = None) -> None:
        """A long step reports every second."""
        if not self._run.repeatable and time.monotonic() > self._published + 1:
            if sizer is not None and (flow := sizer.best_flow()) is not None and self.model.feasible(flow):
                self._evolution.admit(flow)
            self._take([])

    def _raise_bound(self, budget: Budget) -> None:
        """Until 50 sweeps close less than a thirtieth of the gap."""
        run, relaxation = self._run, self.context.relaxation
        share, bounds = budget.share(1 if run.repeatable else BOUND_SHARE), deque([-math.inf], maxlen=51)
        sweeps = min(SWEEPS, 20 + SWEEPS_PER_DECISION * self._evolution.decisions)
        while relaxation.sweeps < sweeps and not (relaxation.converged or run.within_gap or share.spent):
            bounds.append(relaxation.bound)
            if relaxation.sweeps > 300 and bounds[-1] - bounds[0] < (self.context.best_cost - bounds[-1]) / 30:
                break
            self.context.raise_bound()
            self._look_in()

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
            else:
                self._take(self._evolution.breed(self._pool, budget))

    def _try_to_prove(self, budget: Budget, *, stalled: bool) -> None:
        """HiGHS on the whole model, for as long as its progress earns; or, if the search has `stalled`, for longer."""
        run, context = self._run, self.context
        if len(self.model.arcs) > PROOF_ARCS or self._over(budget):
            return
        whole, known = budget.share(1), run.bound or 0.0

        def unearned() -> bool:
            closed = ((run.bound or 0.0) - known) / max(context.best_cost - known, 1e-9)
            least = 0.5 if stalled else LEAST_PROOF_SHARE
            return budget.spent or whole.progress > least + (PROOF_SHARE + 0.2 * stalled - least) * closed

        solved = solve_mixed(
            self.model,
            whole if run.repeatable else replace(whole, cancelled=unearned),
            start=context.best_flow,
            on_flow=context.offer,
            on_bound=run.prove,
            threads=run.options.threads,
            mip_rel_gap=run.options.gap,
            mip_max_nodes=self._proof_nodes if run.repeatable else MOST_NODES,
            mip_heuristic_effort=0.0,
            **WITHOUT_HEURISTICS,
        )
        self._proof_nodes = min(100 * self._proof_nodes, MOST_NODES)
        run.prove(solved.bound)
        if solved.flow is not None:
            context.offer(solved.flow)
        self._evolution.admit(context.best_flow)
        self._take([])
