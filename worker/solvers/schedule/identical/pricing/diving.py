"""Plans from prices: fix the sequences that earn most, let the other orders' prices settle, and repeat."""

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.schedule.identical.exact.subsets import solve_by_subsets
from worker.solvers.schedule.identical.pricing.grid import Grid
from worker.solvers.schedule.identical.pricing.market import Market
from worker.solvers.schedule.identical.pricing.relaxation import Relaxation
from worker.solvers.schedule.identical.steps import Plan
from worker.solvers.schedule.identical.tables import FREE_TIME, MAKESPAN

FIXED_SHARE = 0.08
"""Of the orders left, at each step."""
SETTLING_STEPS = 10
SUBSET_ORDERS = 12
FEWEST_MACHINES = 8
"""That a dive plans anew."""
TRIES_PER_MAKESPAN = 4
FIRST_TARGET = 1.02
"""Of the bound."""


class Diver:
    """Keeps one plan, which may have too many machines, and plans its most wasteful machines anew.

    For `makespan` it packs the orders on few machines under a target, which is bisected.
    """

    def __init__(self, relaxation: Relaxation, prices: np.ndarray, floor: float) -> None:
        self._relaxation, self._prices, self._floor = relaxation, prices, floor
        self._shop = steps = relaxation.steps
        self._plan: Plan = []
        self._tries = 0
        self.planned = 0
        """The orders of the last dive, which its effort is in proportion to."""
        if steps.shop.objective == MAKESPAN:
            self._aim(min(floor * FIRST_TARGET, (floor + relaxation.limit) / 2))
        else:
            self._steps, self._grid = steps, Grid.of(steps.time[:, :-1], steps.limit, relaxed=False)

    def dive(self, leader: Plan | None, rng: np.random.Generator, budget: Budget) -> Plan | None:
        """A feasible plan, if the dive finds one. `leader` is the best known."""
        if self._shop.shop.objective == MAKESPAN:
            self._revise_target(self._shop.rank(leader).cost if leader else self._shop.limit)
        elif leader and self._plan:
            self._plan = min(self._plan, leader, key=self._rank)
        self._tries += 1
        if not (plan := self._completed(self._kept(rng), rng, budget)):
            return None
        self._plan = min(plan, self._plan or plan, key=self._rank)
        return plan if len(plan) <= self._shop.machines else None

    def _rank(self, plan: Plan) -> tuple[int, float]:
        return max(len(plan), self._shop.machines), self._steps.rank(plan).cost

    def _aim(self, target: float) -> None:
        self._steps = self._shop.within(target, objective=FREE_TIME)
        self._grid = Grid.of(self._steps.time[:, :-1], self._steps.limit, relaxed=False)
        self._tries = 0

    def _revise_target(self, best: float) -> None:
        target, grain = self._steps.shop.available, self._grid.grain
        if best <= self._steps.limit:
            self._plan = []
            self._aim(max(min((self._floor + best) / 2, best - grain), self._floor))
        elif self._tries >= TRIES_PER_MAKESPAN and target < best - grain:
            mean = self._steps.rank(self._plan).cost / self._shop.machines if self._plan else (target + best) / 2
            self._floor = target
            self._aim(min(max(mean, target + grain), best - grain))

    def _kept(self, rng: np.random.Generator) -> Plan:
        if not (plan := self._plan):
            return []
        loads, relaxation = self._steps.loads(plan), self._relaxation
        costs = np.full(len(plan), self._steps.limit) if relaxation.machines is None else loads
        waste = costs - [self._prices[sequence].sum() for sequence in plan]
        urgency = (waste - waste.min() + relaxation.temperature) * rng.exponential(size=len(plan))
        urgency[loads.argmin()] = np.inf
        count = FEWEST_MACHINES * max(len(plan) / FEWEST_MACHINES, 1) ** rng.random()
        return [plan[machine] for machine in np.argsort(-urgency, kind="stable")[round(count) :]]

    def _completed(self, plan: Plan, rng: np.random.Generator, budget: Budget) -> Plan | None:
        relaxation, steps, prices, rent = self._relaxation, self._steps, self._prices.copy(), self._relaxation.rent
        left = np.setdiff1d(np.arange(steps.orders), [order for sequence in plan for order in sequence])
        self.planned = len(left)
        temperatures = np.full(SETTLING_STEPS, relaxation.temperature * rng.uniform(1, 2))
        while len(left):
            machines = relaxation.machines and max(relaxation.machines - len(plan), 1)
            if len(left) <= SUBSET_ORDERS:
                rest = solve_by_subsets(steps.among(left, machines or len(left)), budget).plan
                return rest and plan + [left[sequence].tolist() for sequence in rest]
            market = Market(self._grid.among(left), prices[left], machines, rng)
            market.rent = rent
            market.settle(temperatures, budget)
            prices[left], rent, fixed = market.prices, market.rent, np.zeros(len(left), bool)
            for sequence in offers.sequences(fixed) if (offers := market.offers(budget)) else ():
                plan.append(left[sequence].tolist())
                fixed[sequence] = True
                if fixed.mean() >= FIXED_SHARE:
                    break
            if not fixed.any():
                return None
            left = left[~fixed]
        return plan
