"""New plans for the memetic search: from the relaxation, from two parents, or from one that is shaken."""

from dataclasses import dataclass

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.model.flows import NONE, during
from worker.solvers.network.search.annealer import Annealer, Schedule
from worker.solvers.network.search.routing.router import Router
from worker.solvers.network.search.routing.search import kick

FIRM, SUPPLE = (8.0, 60.0), (1.0, 10.0)
"""The ranges of firmness for a run that moves sites, and for one that moves set-ups only."""
MARGIN = 0.002


@dataclass(frozen=True, eq=False)
class Member:
    flow: np.ndarray
    cost: float
    prices: np.ndarray


class Breeder:
    """Works on a router of its own, so that each thread can have one.

    Heat and firmness are drawn from wide ranges, because the best values differ from network to network.
    """

    def __init__(self, router: Router, effort: float, *, by_the_clock: bool) -> None:
        self.router, self.model, self.rng, self._effort = router, router.model, router.rng, effort
        self._annealer = Annealer(router, by_the_clock=by_the_clock)
        gates = router.net.gates[router.gates]
        self._sites, self._leaders = router.gates[gates["is_site"] > 0], router.gates[gates["leads"] > 0]
        self._has_setups = len(self._sites) < len(router.gates)

    def founder(
        self, start: np.ndarray, prices: np.ndarray, heat: float, cooling: Budget, budget: Budget, effort: float = 1.0
    ) -> Member | None:
        """Anneal the whole horizon. `start` is a flow, or a flag for each gate."""
        if start.dtype == bool:
            self.router.route(start, 0.3 / self.router.periods)
        else:
            self.router.adopt(start)
        self._annealer.begin(prices)
        schedule = Schedule(0, self.router.periods - 1, heat, 20.0, effort * self._effort, MARGIN)
        self._annealer.cool(schedule, cooling.share(1))
        return self._finish(schedule, budget, np.inf)

    def child(self, mother: Member, father: Member | None, budget: Budget, around: int | None = None) -> Member | None:
        """The mother with a stretch of periods annealed again, after taking it from the father if there is one."""
        rng, periods = self.rng, self.router.periods
        length = min(periods, int(rng.integers(2, 6 + periods // 8)))
        start = rng.integers(-(length // 2), periods - length // 2) if around is None else around - rng.integers(length)
        first = int(np.clip(start, 0, periods - length))
        last = first + length - 1
        flow, prices = mother.flow, mother.prices
        if father is not None and length < periods:
            flow = np.where(during(self.model.arcs, first, last), father.flow, flow)
            prices = np.where(during(self.model.limits, first, last), father.prices, prices)
        elif father is not None:
            flow = (flow + father.flow) / 2
        self.router.adopt(flow, 0.2)
        self._annealer.begin(prices)

        heat, style = self._draw(0.03, 0.4), rng.random()
        if father is not None:
            schedule = self._schedule(first - 1, last + 1, heat / 4, 0.5, sites=True)
        elif style < 0.35 and (period := self._kick()) is not None:
            reach, sites = int(rng.integers(1, 4)), not self._has_setups or rng.random() < 0.3
            schedule = self._schedule(period - reach, period + reach, heat / 2, 0.15, sites=sites)
        elif style > 0.55 and self._has_setups:
            schedule = self._schedule(first, last, heat / 2, 0.2, sites=False)
        else:
            schedule = self._schedule(first, last, heat, 0.5, sites=True)
        self._annealer.cool(schedule, budget.share(0.7))
        return self._finish(schedule, budget, mother.cost)

    def _kick(self) -> int | None:
        """Force a change of a site or an upstream set-up, and return its period."""
        gates = self._sites if len(self._sites) > 0 and self.rng.random() < 0.8 else self._leaders
        kicked = kick(self.router.net, gates, int(self.rng.integers(1, 4)))
        return None if kicked == NONE else int(self.model.gates["period"][kicked])

    def _schedule(self, first: int, last: int, heat: float, effort: float, *, sites: bool) -> Schedule:
        first, last = max(first, 0), min(last, self.router.periods - 1)
        firmness, margin = self._draw(*(FIRM if sites else SUPPLE)), MARGIN * (self.rng.random() < 0.7)
        return Schedule(first, last, heat, firmness, effort * self._effort, margin, sites)

    def _draw(self, least: float, most: float) -> float:
        return float(least * (most / least) ** self.rng.random())

    def _finish(self, schedule: Schedule, budget: Budget, rival: float) -> Member | None:
        flow = self._annealer.finish(schedule, budget, rival)
        return None if flow is None else Member(flow, self.model.cost(flow), self._annealer.prices)
