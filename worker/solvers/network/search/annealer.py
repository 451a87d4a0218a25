"""One run of annealing, from any flow to a feasible one.

Capacities are soft while it runs: an augmented Lagrangian charges for overloads and credits capacity that is set free.
Under hard capacities a move could never displace a flow that needs the room less, and good moves would look bad.
"""

from dataclasses import dataclass

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.model.flows import during
from worker.solvers.network.search.period_lp import settle, troubled_periods
from worker.solvers.network.search.routing import upkeep
from worker.solvers.network.search.routing.router import Router
from worker.solvers.network.search.routing.search import anneal

SLICE = 3_000_000
"""The most work between two looks at the clock: about a tenth of a second."""
WORK_PER_ARC = 2_000
DRAWS_PER_GATE = 200
"""A run at an effort of 1 ends with whichever of these two is used up first."""
SITE_DRAWS = 3
"""There are few sites and much depends on each, so they are drawn this much more often than set-ups."""
LEAST_STIFFNESS = 0.05
"""At a firmness of 1, a load of twice the capacity has a toll of this many unit costs."""
LAST_FIRMNESS = 200.0
LAST_HEAT = 0.01


@dataclass(frozen=True)
class Schedule:
    first: int
    last: int
    """The periods whose gates are moved."""
    heat: float
    firmness: float
    """Of the capacities at the start. Set-ups sort themselves out best when it is low, but sites then close that
    cannot be spared."""
    effort: float
    margin: float
    """The share of each capacity that is kept free. With none, the search is drawn to plans that just fail to fit."""
    sites: bool = True
    """Whether sites are moved, or only set-ups."""


class Annealer:
    def __init__(self, router: Router, *, by_the_clock: bool) -> None:
        """`by_the_clock` cools faster if the budget would otherwise run out first."""
        self.router, self._by_the_clock = router, by_the_clock
        self._limits = limits = router.net.limits
        self._soft = limits["spill"] == 0
        weight = np.ones(len(limits))
        weight[router.net.uses["limit"]] = router.net.uses["weight"]
        limits["least_stiffness"] = LEAST_STIFFNESS * router.unit_cost / weight / np.maximum(limits["capacity"], 1e-9)

    @property
    def prices(self) -> np.ndarray:
        return self._limits["price"].copy()

    def begin(self, prices: np.ndarray) -> None:
        """Make the limits soft, at these prices."""
        self._limits["price"], self._limits["stiffness"] = prices, 0.1 * LAST_FIRMNESS * self._limits["least_stiffness"]
        self._soften(True)

    def cool(self, schedule: Schedule, budget: Budget) -> None:
        router, net, limits = self.router, self.router.net, self._limits
        gates, around = self._gates(schedule), self._around(schedule.first, schedule.last)
        if not schedule.sites:
            net.gates["locked"] |= net.gates["is_site"]
        # A user that never leaves keeps a locked gate open, with nothing to gain from emptying it.
        net.gates["users"] += (net.gates["locked"] > 0) & (net.gates["users"] > 0)
        inside = self._soft & during(limits, *around)
        limits["capacity"][inside] *= 1 - schedule.margin
        limits["stiffness"] = np.where(inside, schedule.firmness, LAST_FIRMNESS) * limits["least_stiffness"]
        upkeep.update_prices(net, 0.0, 1.0, 1.0, 0, router.periods)

        work = self._work(schedule)
        round_work = least_round_work = int(min(4 * self._span(schedule) * len(net.arcs) + 5_000, work / 15 + 1))
        start, progress, drawn = router.totals["work"], 0.0, 0
        while progress < 1 and len(gates) > 0 and not budget.spent:
            heat = schedule.heat * min(LAST_HEAT / schedule.heat, 0.1) ** progress
            for done in range(0, round_work, SLICE):
                drawn += 0 if budget.spent else anneal(net, gates, heat, min(SLICE, round_work - done), 0.4, 0.2)
            firmness = schedule.firmness * (LAST_FIRMNESS / schedule.firmness) ** (progress**1.5)
            upkeep.update_prices(net, 0.5, firmness, 1.15, *around)
            before = router.totals["work"]
            upkeep.rebalance(net, *around)
            round_work = max(least_round_work, 2 * int(router.totals["work"] - before))
            progress = max(
                (router.totals["work"] - start) / work,
                min(drawn / (DRAWS_PER_GATE * schedule.effort * len(gates)), progress + 1 / 15),
                self._by_the_clock * budget.progress,
            )

    def finish(self, schedule: Schedule, budget: Budget, rival: float) -> np.ndarray | None:
        """Make the limits hard, with more care if the plan comes near its rival's cost. Returns it if feasible."""
        router, model = self.router, self.router.model
        router.net.gates["locked"] = False
        self._limits["capacity"] = model.limits["capacity"]
        hopeful = model.cost(router.flow()) < rival * (1 + 0.004 * self._span(schedule))
        exact = self._settle(schedule, budget) if hopeful and not budget.spent else None
        if exact is not None and model.feasible(exact):
            self._soften(False)
            return exact
        if exact is None and hopeful:
            self._squeeze(budget)
        self._soften(False)
        if exact is None:
            router.mend()
        else:
            router.adopt(exact)
        if not budget.spent:
            upkeep.rebalance(router.net, *self._around(schedule.first, schedule.last))
            router.descend(int(min(self._work(schedule) / 30, SLICE)), self._gates(schedule))
        flow = router.flow()
        return flow if router.sound and model.feasible(flow) else None

    def _settle(self, schedule: Schedule, budget: Budget) -> np.ndarray | None:
        router = self.router
        if len(router.model.limits) == 0 and not router.model.nodes["supply"].any():
            upkeep.rebalance(router.net, 0, router.periods - 1)
            return router.flow()
        periods = np.append(troubled_periods(router), np.arange(schedule.first, schedule.last + 1))
        return settle(router, periods, 2, budget.share(0.5 if self._by_the_clock else 1))

    def _squeeze(self, budget: Budget) -> None:
        """Press the last overloads out with the gates as they are, by aiming a little below the capacities."""
        net, limits = self.router.net, self._limits
        capacity, prices = limits["capacity"].copy(), self.prices
        self.router.totals["tolerance"] = 0
        for _ in range(12):
            over = self.router.overloaded(capacity)
            if not over.any() or budget.spent:
                break
            limits["capacity"][over] = capacity[over] * 0.9995
            limits["stiffness"][over] *= 1.3
            around = self._around(limits["period"][over].min(), limits["period"][over].max())
            upkeep.update_prices(net, 0.5, 1.0, 1.3, *around)
            upkeep.rebalance(net, *around)
        limits["capacity"], limits["price"] = capacity, prices

    def _gates(self, schedule: Schedule) -> np.ndarray:
        gates = self.router.net.gates[self.router.gates]
        draws = np.where(gates["is_site"], SITE_DRAWS * schedule.sites, 1)
        return np.repeat(self.router.gates, draws * during(gates, schedule.first, schedule.last))

    def _work(self, schedule: Schedule) -> float:
        share = (schedule.last - schedule.first + 1) / self.router.periods
        return 1 + schedule.effort * WORK_PER_ARC * share * len(self.router.net.arcs)

    def _around(self, first: int, last: int) -> tuple[int, int]:
        return max(int(first) - 1, 0), min(int(last) + 1, self.router.periods - 1)

    def _span(self, schedule: Schedule) -> float:
        first, last = self._around(schedule.first, schedule.last)
        return (last - first + 1) / self.router.periods

    def _soften(self, soft: bool) -> None:
        router = self.router
        router.totals["soft"], router.totals["tolerance"] = soft, soft * 0.005 * router.unit_cost
        router.restore(router.snapshot())
