"""Bounds, the exact search and proofs that there is no plan, worked on between the generations of the search."""

import math
import time

import numpy as np

from app.problems.results import Diagnosis
from worker.solvers.budget import Budget
from worker.solvers.schedule.shop.bounds.bound import Bound, Steps
from worker.solvers.schedule.shop.bounds.limits import limits_of, without_routings
from worker.solvers.schedule.shop.bounds.windows import overloaded
from worker.solvers.schedule.shop.context import Context
from worker.solvers.schedule.shop.diagnosis import clashes
from worker.solvers.schedule.shop.diagnosis.alone import hopeless_orders
from worker.solvers.schedule.shop.diagnosis.reports import best_attempt, clash_of
from worker.solvers.schedule.shop.exact.branching import BranchAndBound
from worker.solvers.schedule.shop.search.memetic import Memetic

BOUND_SHARE, SMALL_SHOP_SHARE, EXACT_SHARE = 0.12, 0.6, 0.9
"""Of the run's time."""
SMALL_SHOP_ORDERS, BRANCHING_ORDERS = 15, 30
GENERATION_EFFORT = 30_000_000
"""What a generation of the search counts for, if the clock may not be asked."""
BRANCHING_EFFORT = 2_000_000
GRACE_SECONDS = 0.3
"""For narrowing a clash down, even after the time limit."""


class Prover:
    def __init__(self, context: Context, search: Memetic) -> None:
        self._context, self._search, self._run, self._shop = context, search, context.run, context.shop
        self._started = time.monotonic()
        self._limits = limits_of(self._shop)
        self._share = SMALL_SHOP_SHARE if self._shop.orders <= SMALL_SHOP_ORDERS else BOUND_SHARE
        self._share = EXACT_SHARE if self._run.options.method == "exact" else self._share
        self._tasks: dict[Steps, float] = {}
        """With the effort spent on each."""
        self._refutations: list[Steps] = []
        self._clash: np.ndarray | None = None
        self._generations, self._credit, self._is_tightening = 0, 0.0, False
        self._hopeless = None if context.best else hopeless_orders(context, self._limits)
        self._window = None if context.best or self._hopeless else overloaded(self._limits)
        self.refuted = self._hopeless is not None or self._window is not None
        """Whether the shop is proved to have no schedule."""
        if not self.refuted:
            self._bound = Bound(self._shop, self._limits)
            self._prove(self._bound.cost)
            self._refutations = self._bound.refutations()
            self._add(self._refutations)
            if self._shop.orders <= BRANCHING_ORDERS:
                self._add([self._branch()])
            if self._shop.has_routings and self._share > BOUND_SHARE:
                self._add([self._branch_without_routings()])
        self._spent = time.monotonic() - self._started

    def advance(self) -> None:
        """Catch up with the search, the task that has had least first."""
        self._plan_tasks()
        self._discount_idle_start()
        run, tasks = self._run, self._tasks
        self._credit += GENERATION_EFFORT * self._share / (1 - self._share)
        while tasks and self._has_time and not (self.refuted or run.within_gap or run.budget.spent):
            task, before = min(tasks, key=tasks.__getitem__), time.monotonic()
            if (effort := next(task, None)) is None:
                del tasks[task]
            else:
                tasks[task] += effort
                self._credit -= effort
            self._prove(self._bound.cost)
            self._spent += time.monotonic() - before

    def explain(self) -> None:
        """For a run that ends without a plan."""
        self._run.give_up(self._hopeless or self._diagnosis(), proved=self.refuted)

    @property
    def _has_time(self) -> bool:
        if self._run.repeatable:
            return self._credit > 0
        return self._spent < self._share * (time.monotonic() - self._started)

    def _prove(self, cost: float) -> None:
        if cost < math.inf:
            self._context.prove(cost)
            self._discount_idle_start()
        elif self._context.best is None:
            self.refuted = True

    def _discount_idle_start(self) -> None:
        """If times count from long ago, as Unix time does, a millionth of the objective is no small gap."""
        shop, run, start = self._shop, self._run, float(self._limits.head.min())
        idle_machines = (run.objective or 0) // shop.available if shop.frees_machines and shop.available > 0 else 0
        run.swamping = (shop.makespan_cost + idle_machines) * max(start, float(shop.ready.min()))

    def _add(self, tasks: list[Steps]) -> None:
        self._tasks.update(dict.fromkeys(tasks, min(self._tasks.values(), default=0.0)))

    def _plan_tasks(self) -> None:
        self._generations += 1
        if self._context.best is None:
            if self._generations.bit_count() == 1 and self._shop.orders > clashes.NEIGHBOURS:
                self._refutations.append(task := self._look_for_clash())
                self._add([task])
        elif not self._is_tightening:
            self._is_tightening = True
            for task in self._refutations:
                self._tasks.pop(task, None)
            self._add(self._bound.tightenings(self._context.best))

    def _branch(self) -> Steps:
        context, tree = self._context, BranchAndBound(self._shop, self._limits, self._bound.grain)
        while not tree.finished:
            known = context.best.rank.cost if context.best else math.inf
            if found := tree.advance(BRANCHING_EFFORT // tree.effort_per_node + 1, known):
                self._search.admit(found)
            if tree.finished:
                self._prove(context.best.rank.cost if context.best else math.inf)
            yield BRANCHING_EFFORT

    def _branch_without_routings(self) -> Steps:
        """A bound that is much quicker to find, and tight where routings matter little."""
        context, limits, least = self._context, self._limits, math.inf
        shop = without_routings(self._shop, limits)
        tree = BranchAndBound(shop, limits_of(shop), self._bound.grain)
        while not tree.finished:
            least = min(least, context.best.rank.cost if context.best else math.inf)
            if found := tree.advance(BRANCHING_EFFORT // tree.effort_per_node + 1, least):
                least = found.rank.cost
            if tree.finished:
                self._prove(least)
            yield 2 * BRANCHING_EFFORT

    def _look_for_clash(self) -> Steps:
        for orders in clashes.neighbourhoods(self._shop, self._limits, self._search.leader):
            if clashes.has_no_schedule(clashes.relaxed(self._shop, self._limits, orders)):
                self._clash, self.refuted = orders, True
                return
            yield clashes.TEST_EFFORT // 10 + 100 * self._limits.end.size

    def _diagnosis(self) -> Diagnosis:
        context, shop, window = self._context, self._shop, self._window
        if not self.refuted:
            return best_attempt(context, self._search.leader, proved=False)
        grace, allowed = Budget.of(GRACE_SECONDS), self._run.budget
        budget = Budget(grace.start, math.inf, lambda: grace.spent and allowed.spent)
        if window is not None:
            self._clash = np.sort(window.orders)
        elif self._clash is None and shop.orders <= clashes.MOST_ORDERS:
            self._clash = np.arange(shop.orders)
        elif self._clash is None:
            for _ in self._look_for_clash():
                if budget.spent:
                    break
        if self._clash is None:
            return best_attempt(context, self._search.leader, proved=True)
        fewer = clashes.narrowed(shop, self._limits, self._clash, budget)
        return clash_of(context, self._limits, fewer, window if len(fewer) == len(self._clash) else None)
