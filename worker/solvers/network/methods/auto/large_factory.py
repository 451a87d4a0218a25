"""The joint stage of a large factory: passes over its parts, with steps of the bound between or beside them.

Work on the whole model can take seconds, so the plan is handed on only now and then.
"""

import math
import threading
import time
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.context import Scope
from worker.solvers.network.methods.auto.ascent import Ascent, Levelling
from worker.solvers.network.methods.auto.factory import PROOF_ARCS
from worker.solvers.network.model.flows import Model
from worker.solvers.network.search.factory.pace import FIRST_MOVES, Pace
from worker.solvers.network.search.factory.passes import Passes
from worker.solvers.network.search.mrp.foresight import with_origins_in_view
from worker.solvers.network.search.mrp.planning import plan_requirements

LARGE_ARCS, LARGE_ARCS_WITH_SITES = 100_000, 200_000
"""Passes leave the sites as they are, so a model that hinges on those gets them only if nothing else will do."""
MEDIUM_ARCS, ARCS_PER_SECOND = 30_000, 300
"""From that size on, a model is large if the time is too short for it at this rate."""
BOUND_SHARE, GUIDING_SWEEPS = 0.2, 100
LEVELLING = Levelling(window=10, closed=0.01, least_sweeps=40, most_sweeps=1_500)
LIKED = 0.5, 0.2
OFFER_SECONDS_PER_ARC, PAUSE_PER_SECOND_OF_WORK = 2e-7, 30


def is_large(model: Model, seconds: float | None) -> bool:
    """A mere linear program is left to HiGHS for longer."""
    arcs = len(model.arcs)
    if len(model.gates) == 0 and not model.steps.any():
        return arcs > PROOF_ARCS
    if model.hinges_on_sites:
        return arcs > LARGE_ARCS_WITH_SITES
    short_of_time = seconds is not None and arcs > ARCS_PER_SECOND * seconds
    return arcs > LARGE_ARCS or (arcs > MEDIUM_ARCS and short_of_time)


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


def _offer_seconds(model: Model) -> float:
    """About what it takes to hand on a plan. Other work on the whole model is reckoned in these."""
    return OFFER_SECONDS_PER_ARC * len(model.arcs)


class _Bounding:
    """The bound's share of the time. One thread at a time takes a step."""

    def __init__(self, scope: Scope, passes: Passes, seconds: float) -> None:
        self._scope, self._passes, self._seconds = scope, passes, seconds
        self._ascent, self._lock = Ascent(scope, LEVELLING), threading.Lock()

    @property
    def _done(self) -> bool:
        return self._ascent.begun and (self._ascent.ended or self._ascent.is_level(self._passes.ledger.cost))

    def owed(self, seconds: float) -> float:
        """What it has yet to get of a run of this length."""
        return 0.0 if self._done else max(BOUND_SHARE * self._scope.threads * seconds - self._seconds, 0.0)

    def is_due(self, budget: Budget) -> bool:
        """It is ahead of its share at first, so that a gap is known early."""
        unit = _offer_seconds(self._scope.model)
        if not self._ascent.begun:
            return budget.remaining > 8 * unit
        reckoned = min(1.5 * budget.elapsed + 20 * unit, budget.end - budget.start)
        return self.owed(reckoned) > 0 and budget.remaining > 2 * unit

    def step(self) -> bool:
        """False if another thread is at it."""
        if not self._lock.acquire(blocking=False):
            return False
        started = time.monotonic()
        self._ascent.step()
        self._seconds += time.monotonic() - started
        self._lock.release()
        return True


class _Reporter:
    """Ends a generation every second, and hands on the plan seldom enough for that to cost little."""

    def __init__(self, scope: Scope, passes: Passes) -> None:
        self._scope, self._passes, self._lock = scope, passes, threading.Lock()
        self.generation, self._published = 1, time.monotonic()
        self._offer_due = self._published + 10 * _offer_seconds(scope.model)

    def report(self) -> None:
        if not self._lock.acquire(blocking=False):
            return
        now, repeatable = time.monotonic(), self._scope.run.repeatable
        if not repeatable and now >= self._offer_due:
            self.offer()
        if repeatable or now > self._published + 1:
            self.generation, self._published = self.generation + 1, now
            self._scope.publish()
        self._lock.release()

    def offer(self) -> None:
        started = time.monotonic()
        with self._passes.lock:
            flow = self._passes.ledger.flow.copy()
        self._scope.offer(flow)
        self._offer_due = time.monotonic() + PAUSE_PER_SECOND_OF_WORK * (time.monotonic() - started)


class LargeFactorySearch:
    def __init__(self, scope: Scope, pool: Executor, budget: Budget) -> None:
        self.scope, self._pool, started = scope, pool, time.monotonic()
        if scope.model.hinges_on_sites:
            _plan_with_the_relaxations_sites(scope, budget.share(1 if scope.run.repeatable else BOUND_SHARE), budget)
        assert scope.best_flow is not None
        self._passes = passes = Passes(scope.model, scope.best_flow, scope.rng)
        self._bounding = _Bounding(scope, passes, (time.monotonic() - started) / 2)
        self._pace, self._reporter = Pace(passes, scope.run.parameters.effort), _Reporter(scope, passes)

    def run(self, budget: Budget) -> None:
        scope = self.scope
        whole = Budget(time.monotonic(), budget.end - 2 * _offer_seconds(scope.model), budget.cancelled)
        rngs = scope.rng.spawn(1 if scope.run.repeatable else scope.threads)
        list(self._pool.map(lambda rng: self._work(rng, whole), rngs))
        self._reporter.offer()
        scope.publish()

    def _work(self, rng: np.random.Generator, budget: Budget) -> None:
        scope, last = self.scope, self.scope.run.options.max_generations or math.inf
        while not (budget.spent or scope.within_gap or self._reporter.generation + 1 >= last):
            if scope.run.repeatable:
                self._bounding.step()
                self._passes.improve(FIRST_MOVES * scope.run.parameters.effort, rng, budget)
            elif not (self._bounding.is_due(budget) and self._bounding.step()):
                self._improve(rng, budget)
            self._reporter.report()

    def _improve(self, rng: np.random.Generator, budget: Budget) -> None:
        started = time.monotonic()
        if (decisions := self._passes.improve(self._pace.moves, rng, budget)) > 0:
            owed = min(self._bounding.owed(budget.end - budget.start), budget.remaining)
            left = 0.93 * self.scope.threads * budget.remaining - owed
            self._pace.adjust((time.monotonic() - started) / decisions, left)
