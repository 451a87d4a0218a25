"""One run of annealing, and its cooling."""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.schedule.shop.model.schedules import Schedule, in_routing_order, timed
from worker.solvers.schedule.shop.search.annealing.workspace import Traits, new_walk, round_of

ROUNDS = 1000
LEAST_ROUND, LONGEST_ROUND = 1000, 20_000
SLOW_ORDERS = 6000
"""From so many on, moves take so long that rounds are cut, for a stop to be noticed."""
UPHILL_SHARE = {False: 0.04, True: 0.06}
"""Of the moves at the start, without routings and with them."""
UPHILL_COOLING = 0.05
STEERING = 0.08
SPREAD = (0.7, 0.9)
"""Of the logarithms of a varied climate."""
WASTE_SHARE = 0.85
WASTE_COOLING = 0.45
QUENCH_FROM, QUENCH = 0.9, 0.1
FIRST_FINE, LAST_FINE = 0.25, 4.0
SPARE_SETUP = 0.4
"""In temperatures."""


class Climate(NamedTuple):
    """What differs from run to run, since no one setting suits all shops."""

    heat: float = 1.0
    guidance: float = 0.25
    """A price on the machines' loads, as a share of the usual price of time. It leads across plateaus of lateness."""
    levels: bool = True
    """For makespan: whether loads are pressed towards their mean, or below the record. That suits few orders."""

    def varied(self, rng: np.random.Generator) -> "Climate":
        heat, guidance = np.array([self.heat, self.guidance]) * rng.lognormal(0, SPREAD)
        return Climate(float(np.clip(heat, 0.1, 3)), float(np.clip(guidance, 0.03, 1.5)), rng.random() < 0.4)


class Annealing:
    def __init__(
        self, traits: Traits, start: Schedule, leader: Schedule, length: int, climate: Climate, rng: np.random.Generator
    ) -> None:
        """For makespan and free time, the temperature follows from the waste that is left in `leader`."""
        self._shop, self._length, self._climate = traits.shop, length, climate
        self._walk = new_walk(traits, start, rng)
        self._round = round_of(traits, start, self._walk)
        self._per_round = int(np.clip(max(length / ROUNDS, traits.shop.orders), LEAST_ROUND, LONGEST_ROUND))
        self._per_round //= 1 + traits.shop.orders // SLOW_ORDERS
        self._gauges = gauges = self._walk.gauges[0]
        self._waste = traits.waste(leader) + gauges["unit"] * traits.roughness * rng.random() ** 2
        self._margin = rng.random() ** 2 * gauges["unit"] * traits.shop.frees_machines
        self._guidance = 0.0 if traits.presses or not traits.dated else climate.guidance * gauges["price"]
        self._load_cost, self._record, self._is_warm = gauges["load_cost"], math.inf, False
        self.progress, self.done = 0.0, 0
        self.best: Schedule | None = None

    def advance(self, moves: int, budget: Budget, pace: Budget | None) -> None:
        """With `pace`, the run ends with that budget, however many moves that takes."""
        stop = self.done + moves
        while self.done < stop and self.progress < 1 and not budget.spent:
            self._set_gauges()
            self._round(self._per_round)
            self.done += self._per_round
            self.progress = pace.progress if pace else self.done / self._length
        if (record := self._gauges["record"]) < self._record:
            self._record, self.best = record, self._schedule(self._walk.best_key, self._walk.best_machine)

    def outcome(self) -> Schedule:
        """The best feasible schedule met, or else the last."""
        return self.best or self._schedule(self._walk.key, self._walk.machine)

    def _set_gauges(self) -> None:
        gauges, progress = self._gauges, self.progress
        quench = QUENCH ** max((progress - QUENCH_FROM) / (1 - QUENCH_FROM), 0)
        if gauges["presses"]:
            temperature = self._climate.heat**0.5 * WASTE_SHARE * self._waste * WASTE_COOLING**progress * quench
        else:
            temperature = self._steered(UPHILL_SHARE[self._shop.has_routings] * UPHILL_COOLING**progress * quench)
        gauges["temperature"], gauges["uphill"], gauges["credit"] = temperature, 0, 0
        gauges["spare_setup"] = SPARE_SETUP * temperature / gauges["price"]
        gauges["load_cost"] = self._load_cost + self._guidance * quench**3
        gauges["mean_fine"] = FIRST_FINE * (LAST_FINE / FIRST_FINE) ** progress * self._climate.levels
        if self._shop.frees_machines or (gauges["presses"] and not self._climate.levels):
            gauges["margin"] = self._margin * (1 - progress) ** 2 + temperature / 4
            gauges["leniency"] = 0.5 / self._shop.machines**progress
        else:
            gauges["margin"], gauges["leniency"] = 2 * temperature, 0.5

    def _steered(self, share: float) -> float:
        """Towards the temperature at which this share of the moves go uphill, whatever the sizes of the costs."""
        gauges, wanted = self._gauges, self._per_round * min(self._climate.heat * share, 0.15)
        self._is_warm |= gauges["uphill"] >= wanted / 2
        shortfall = max((wanted - gauges["uphill"]) / max(wanted, 4), -4)
        step = math.exp(STEERING * shortfall) if self._is_warm else 1.5
        return min(gauges["temperature"] * step, gauges["greatest_fine"] * gauges["unit"])

    def _schedule(self, key: np.ndarray, machine: np.ndarray) -> Schedule:
        return timed(self._shop, in_routing_order(self._shop, key), machine)
