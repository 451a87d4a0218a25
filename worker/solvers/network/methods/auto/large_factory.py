"""The joint stage of a large factory: passes over its parts, with steps of the bound between or beside them.

Work on the whole model can take seconds, so the plan is handed on only now and then.
"""

import math
import threading
import time
from collections import deque
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.context import Scope
from worker.solvers.network.methods.auto.factory import PROOF_ARCS
from worker.solvers.network.model.flows import Model
from worker.solvers.network.search.factory.passes import Passes
from worker.solvers.network.search.mrp.foresight import with_origins_in_view
from worker.solvers.network.search.mrp.planning import plan_requirements

LARGE_ARCS, LARGE_ARCS_WITH_SITES = 100_000, 200_000
"""Passes leave the sites as they are, so a model that hinges on those gets them only if nothing else will do."""
MEDIUM_ARCS, ARCS_PER_SECOND = 30_000, 300
BOUND_SHARE, SWEEPS, GUIDING_SWEEPS = 0.2, 1_500, 100
LIKED = 0.5, 0.2
FEWEST_MOVES, FIRST_MOVES, MOST_MOVES, GROWTH = 0.2, 4.0, 100.0, 4
"""For each decision. Each pass may make more than the last, unless it would then not end in time."""
PAUSE_PER_SECOND_OF_WORK = 30


def is_large(model: Model, seconds: float | None) -> bool:
    """One of medium size is, if the time is short. A mere linear program is left to HiGHS for longer."""
    if len(model.gates) == 0 and not model.steps.any():
        return len(model.arcs) > PROOF_ARCS
    if model.hinges_on_sites:
        return len(model.arcs) > LARGE_ARCS_WITH_SITES
    return len(model.arcs) > min(
        LARGE_ARCS, math.inf if seconds is None else max(MEDIUM_ARCS, ARCS_PER_SECOND * seconds)
    )


def _plan_with_the_relaxations_sites(scope: Scope, bounding: Budget, budget: Budget) -> None:
    """Requirements planning, in which the gates that the relaxation likes are free."""
    while not bounding.spent and scope.relaxation.sweeps < GUIDING_SWEEPS:
        scope.raise_bound()
    if budget.spent:
        return
    model = with_origins_in_view(scope.model)
    for least in LIKED:
        if not budget.spent:
            gates = model.gates.copy()
            gates["cost"] *= scope.relaxation.opened < least
            scope.offer(plan_requirements(replace(model, gates=gates)))


class LargeFactorySearch:
    def __init__(self, scope: Scope, pool: Executor, budget: Budget) -> None:
        self.scope, self._pool, self._repeatable = scope, pool, scope.run.repeatable
        started = time.monotonic()
        if scope.model.hinges_on_sites:
            _plan_with_the_relaxations_sites(scope, budget.share(1 if self._repeatable else BOUND_SHARE), budget)
        assert scope.best_flow is not None
        self._passes, self._bounds = Passes(scope.model, scope.best_flow, scope.rng), deque([-math.inf], maxlen=11)
        self._bounding, self._reporting = threading.Lock(), threading.Lock()
        self._bound_seconds, self._generation = (time.monotonic() - started) / 2, 1
        self._moves, self._seconds_per_decision = FIRST_MOVES / 2, 0.0
        self._published = self._offer_due = time.monotonic()
        self._offer_seconds = 2e-7 * len(scope.model.arcs)

    def run(self, budget: Budget) -> None:
        scope = self.scope
        whole = Budget(time.monotonic(), budget.end - 2 * self._offer_seconds, budget.cancelled)
        self._offer_due += 10 * self._offer_seconds
        rngs = scope.rng.spawn(1 if self._repeatable else scope.threads)
        list(self._pool.map(lambda rng: self._work(rng, whole), rngs))
        self._offer()
        scope.publish()

    def _work(self, rng: np.random.Generator, budget: Budget) -> None:
        scope, last = self.scope, self.scope.run.options.max_generations or math.inf
        while not (budget.spent or scope.within_gap or self._generation + 1 >= last):
            if self._repeatable:
                self._raise_bound()
                self._passes.improve(FIRST_MOVES * scope.run.parameters.effort, rng, budget)
            elif self._bound_is_due(budget) and self._bounding.acquire(blocking=False):
                self._raise_bound()
                self._bounding.release()
            else:
                self._improve(rng, budget)
            if self._reporting.acquire(blocking=False):
                self._report()
                self._reporting.release()

    def _bound_is_due(self, budget: Budget) -> bool:
        """It is ahead of its share at first, so that a gap is known early."""
        if len(self._bounds) == 1:
            return budget.remaining > 8 * self._offer_seconds
        allowed = (
            BOUND_SHARE
            * self.scope.threads
            * min(1.5 * budget.elapsed + 20 * self._offer_seconds, budget.end - budget.start)
        )
        return self._bound_seconds < allowed and not self._levelled and budget.remaining > 2 * self._offer_seconds

    @property
    def _levelled(self) -> bool:
        """Whether 10 sweeps have closed less than a hundredth of the gap."""
        relaxation, bounds = self.scope.relaxation, self._bounds
        flat = relaxation.sweeps > 40 and bounds[-1] - bounds[0] < (self._passes.ledger.cost - bounds[-1]) / 100
        return flat or relaxation.converged or relaxation.sweeps >= SWEEPS

    def _raise_bound(self) -> None:
        started = time.monotonic()
        self.scope.raise_bound()
        self._bounds.append(self.scope.bound)
        self._bound_seconds += time.monotonic() - started

    def _improve(self, rng: np.random.Generator, budget: Budget) -> None:
        """The moves are set so that this pass ends with the time, unless there is time for another."""
        passes, threads, started = self._passes, self.scope.threads, time.monotonic()
        if (decisions := passes.improve(self._moves, rng, budget)) == 0:
            return
        number, done = divmod(passes.visited, max(passes.decisions, 1))
        owed = max(BOUND_SHARE * threads * (budget.end - budget.start) - self._bound_seconds, 0)
        owed *= len(self._bounds) == 1 or not self._levelled
        affordable = (0.93 * threads * budget.remaining - min(owed, budget.remaining)) / (passes.decisions - done + 1)
        took = (time.monotonic() - started) / decisions
        self._seconds_per_decision += 0.3 * (took - self._seconds_per_decision)
        most = min(FIRST_MOVES * GROWTH ** min(number, 9), MOST_MOVES) * self.scope.run.parameters.effort
        if affordable < 2.5 * self._seconds_per_decision:
            most *= GROWTH
        ratio = np.clip(affordable / self._seconds_per_decision, 0.5, 2)
        self._moves = float(np.clip(self._moves * ratio**0.3, FEWEST_MOVES, max(most, FEWEST_MOVES)))

    def _report(self) -> None:
        now = time.monotonic()
        if not self._repeatable and now >= self._offer_due:
            self._offer()
        if self._repeatable or now > self._published + 1:
            self._generation, self._published = self._generation + 1, now
            self.scope.publish()

    def _offer(self) -> None:
        started, ledger = time.monotonic(), self._passes.ledger
        with self._passes.lock:
            flow = ledger.flow.copy()
        self.scope.offer(flow)
        self._offer_due = time.monotonic() + PAUSE_PER_SECOND_OF_WORK * (time.monotonic() - started)
