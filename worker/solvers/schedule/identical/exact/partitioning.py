"""Set partitioning: choosing, from all the loads that fit a machine, some that hold each order once."""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from worker.solvers.budget import Budget
from worker.solvers.schedule.identical.exact.covering import Cover, cheapest
from worker.solvers.schedule.identical.exact.loads import Loads
from worker.solvers.schedule.identical.exact.proof import Proof
from worker.solvers.schedule.identical.steps import ROUNDING, Plan, Steps
from worker.solvers.schedule.identical.tables import FREE_TIME, MAKESPAN


def partition(
    steps: Steps,
    loads: Loads,
    known: Plan | None,
    fewest_machines: int,
    budget: Budget,
    on_plan: Callable[[Plan], object],
    most_columns: int | None = None,
) -> Proof:
    """Improve on the known plan, or prove that nothing does. Costs are in units of the limit for HiGHS."""
    search = _Partitioning(steps, loads, known, budget, on_plan, most_columns)
    if steps.shop.objective == FREE_TIME:
        bound, complete = search.free_time(fewest_machines)
    else:
        bound, complete = search.makespan() if steps.shop.objective == MAKESPAN else search.total_setup()
    return Proof(search.plan, search.cost if complete else min(bound, search.cost), complete)


class _Partitioning:
    def __init__(
        self,
        steps: Steps,
        loads: Loads,
        known: Plan | None,
        budget: Budget,
        on_plan: Callable[[Plan], object],
        most_columns: int | None,
    ) -> None:
        self._steps, self._loads, self._budget, self._on_plan, self._most = steps, loads, budget, on_plan, most_columns
        self.plan, self.cost = known, steps.rank(known).cost if known else math.inf
        self._unit = steps.limit or 1.0
        columns, places = np.nonzero(loads.sequences >= 0)
        entries = np.ones(len(columns)), (loads.sequences[columns, places].astype(np.int32), columns)
        self._members = sparse.csc_array(entries, shape=(steps.orders, len(loads.time)))
        self._all = np.arange(len(loads.time))

    def total_setup(self) -> tuple[float, bool]:
        cutoff = min(self.cost / self._unit, self._steps.machines + 1)
        bound, complete = self._choose(self._all, self._loads.time / self._unit, self._steps.machines, cutoff)
        return bound * self._unit, complete

    def free_time(self, fewest: int) -> tuple[float, bool]:
        """For each count of machines in turn, the least load that one of them can have."""
        time = self._loads.time
        for machines in range(fewest, (len(self.plan) if self.plan else self._steps.machines) + 1):
            others = (machines - 1) * self._steps.shop.available
            light = np.flatnonzero(others + time < self.cost * (1 - ROUNDING))
            columns = np.concatenate([self._all, light])
            cost = np.concatenate([np.zeros(len(time)), time[light] / self._unit])
            lightest = np.arange(len(columns)) >= len(time)
            cutoff = min((self.cost - others) / self._unit, 1.001)
            bound, complete = self._choose(columns, cost, machines, cutoff, lightest)
            if not complete or self.cost <= others:
                return others + min(bound, 1.0) * self._unit, complete
            if self.plan and len(self.plan) <= machines:
                break
        return self.cost, True

    def makespan(self) -> tuple[float, bool]:
        """Ask again and again for any plan whose loads are all below the best plan's largest."""
        time, machines = self._loads.time, self._steps.machines
        while True:
            before = self.cost
            columns = np.flatnonzero(time < before * (1 - ROUNDING))
            cutoff = machines * min(before / self._unit, 1.0) + 1e-5
            _, complete = self._choose(columns, time[columns] / self._unit, machines, cutoff)
            if self.cost == before:
                return -math.inf, complete

    def _choose(
        self, columns: np.ndarray, cost: np.ndarray, machines: int, cutoff: float, once: np.ndarray | None = None
    ) -> tuple[float, bool]:
        """Exactly one of the columns marked `once` is taken."""
        extra = [np.ones(len(columns))] if once is None else [once, np.ones(len(columns))]
        matrix = sparse.vstack([self._members[:, columns], sparse.csc_array(np.array(extra, float))], format="csc")

        def accept(chosen: np.ndarray) -> None:
            plan = [self._loads.sequence(number) for number in columns[chosen]]
            if (cost := self._steps.rank(plan).cost) < self.cost:
                self.plan, self.cost = plan, cost
                self._on_plan(plan)

        return cheapest(Cover(cost, matrix, machines), cutoff, self._budget, accept, self._most)
