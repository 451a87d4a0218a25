"""Cooling the market of the whole shop, with a bound at each stage."""

import math
from collections.abc import Iterator

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.schedule.identical.bounds import Floor
from worker.solvers.schedule.identical.pricing.floors import priced_floor
from worker.solvers.schedule.identical.pricing.grid import Grid
from worker.solvers.schedule.identical.pricing.market import Market
from worker.solvers.schedule.identical.steps import Plan, Steps
from worker.solvers.schedule.identical.tables import MAKESPAN, TOTAL_SETUP

MOST_ORDERS_TO_A_MACHINE = 40
"""With more, packing matters little, and rounding to grains loses more than it."""
STEPS_PER_STAGE = 30
COOLING = 2.2
"""From one stage to the next."""
MOST_STAGES = 8
FIRST_HEAT = 0.08
"""Of the time that an order takes."""
LAST_HEAT = 1 / 4000
"""Of a machine's time."""
LAST_SETUP_HEAT = 0.015
"""Of an order's set-up, for `total_setup`."""
UNDERSHOOT = 0.99
DIVING_HEAT = 3
"""Of the last temperature."""


class Relaxation:
    def __init__(self, steps: Steps, plan: Plan) -> None:
        """The plan sets the scales. It need not be feasible."""
        self.steps, rank = steps, steps.rank(plan)
        self.limit = min(steps.limit, rank.cost * (1 + 1e-12)) if steps.shop.objective == MAKESPAN else steps.limit
        self.machines = steps.machines if steps.shop.objective == TOTAL_SETUP else None
        total = float(steps.loads(plan).clip(max=steps.limit).sum())
        self._first, self._last = FIRST_HEAT * total / steps.orders, LAST_HEAT * self.limit
        if self.machines is not None:
            self._last = LAST_SETUP_HEAT * (total - steps.work) / steps.orders
        self._last = min(max(self._last, self._first / COOLING**MOST_STAGES), self._first / COOLING)
        self.prices: np.ndarray | None = None
        """To dive from, with the rent and at the temperature below."""
        self.rent, self.temperature = 0.0, self._first

    @property
    def is_worthwhile(self) -> bool:
        shortest = self.steps.time[:, :-1].min(axis=0).mean()
        return self.steps.machines > 1 and self._first > 0 and 0 < self.limit <= MOST_ORDERS_TO_A_MACHINE * shortest

    def floors(self, known: float, rng: np.random.Generator, budget: Budget) -> Iterator[Floor]:
        """`known` is a bound on the cost."""
        steps, grid = self.steps, Grid.of(self.steps.time[:, :-1], self.limit, relaxed=True)
        market = Market(grid, None, self.machines, rng)
        stages = math.ceil(math.log(self._first / self._last, COOLING))
        for temperatures in np.split(np.geomspace(self._first, self._last, stages * STEPS_PER_STAGE), stages):
            if steps.shop.objective == MAKESPAN:
                # Prices sum to the time of the machines they need. Aim just below, at a makespan they can rule out.
                makespan = max(known, UNDERSHOOT * market.prices.sum() / steps.machines)
                market.capacity = min(math.ceil(makespan / grid.grain) + grid.excess, grid.capacity)
            if not market.settle(temperatures, budget) or not (offers := market.offers(budget, every_arc=True)):
                return
            if self.temperature > DIVING_HEAT * self._last or self.prices is None:
                self.prices, self.rent, self.temperature = market.prices.copy(), market.rent, temperatures[-1]
            yield (floor := priced_floor(steps, market, offers))
            if math.isinf(known := max(known, floor.cost)):
                return
            market.include(offers)
