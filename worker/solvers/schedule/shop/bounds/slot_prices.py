"""The time-indexed Lagrangian: prices on slots of machine time, coarse slots first and then ever finer ones."""

import math

import numpy as np

from worker.solvers.schedule.shop.bounds.ascent import Ascent
from worker.solvers.schedule.shop.bounds.limits import Limits
from worker.solvers.schedule.shop.bounds.slots import cheapest_use, slots_of
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.schedules import Schedule

FIRST_SLOTS, MOST_SLOTS = 12, 4096
MOST_CELLS = 4_000_000
"""Options times slots."""
STEPS_WHILE_COARSE = 120
FINER_STRIDE = 0.1
FIRST_SHARE = 0.5


class SlotPrices:
    def __init__(self, shop: Shop, limits: Limits, horizon: float, known: Schedule | None = None) -> None:
        """Time after `horizon` is free. Before it, the first prices are what a delay would cost the `known` schedule."""
        self._shop, self._limits, self._latest = shop, limits, limits.latest
        self._origin = float(max(limits.head.min() - limits.spacing.max(), 0))
        length = max(horizon - self._origin, 1e4 * limits.slack, 1e-100)
        self._width = length / FIRST_SLOTS
        if limits.tick:
            self._width = limits.tick * 2.0 ** max(math.floor(math.log2(self._width / limits.tick)), 0)
        rates = np.ones(math.ceil(length / self._width))
        if known is not None:
            later = known.end > self._origin + self._width * np.arange(len(rates))[:, None]
            rates = later @ (shop.weight * (known.end > shop.due)) * FIRST_SHARE * self._width / shop.machines
        self._ascent = Ascent(np.outer(limits.speeds, rates))
        self._first = self._ascent.prices
        self._steps = 0
        self._lay_out()

    @property
    def effort(self) -> int:
        return 60_000 + 5 * self._cells

    @property
    def converged(self) -> bool:
        return self._ascent.converged and not self._can_refine

    def least_lateness(self, known: float) -> float:
        """One step. A bound on the cost of lateness, which some schedule keeps to `known`."""
        cost, use, worth = self._evaluate()
        value = cost * (1 - 1e-10) - worth * (1 + 1e-10)
        if value < math.inf:
            hope = max(min(known - value, 0.2 * known), 0.01 * known) if value > 0 else 0.2 * known
            self._step(value, use - self._slots.capacity, hope)
        return value

    def overload(self) -> float:
        """One step, for a shop without weights. Above 1, the orders cannot all end in time."""
        cost, use, worth = self._evaluate()
        if cost == math.inf:
            return cost
        ratio = cost / worth * (1 - 1e-9) if worth > 0 else 0.0
        self._step(ratio, (use - ratio * self._slots.capacity) / (worth or 1.0), 0.05)
        return ratio

    def end_by(self, makespan: float) -> None:
        self._latest = np.minimum(self._limits.latest, makespan - self._limits.tail)
        self._ascent = Ascent(self._ascent.best_prices, min(max(self._ascent.stride, 0.02), FINER_STRIDE))
        self._lay_out()

    @property
    def _cells(self) -> int:
        return max(len(self._slots.pool), self._shop.orders * 3) * self._ascent.prices.shape[1]

    @property
    def _can_refine(self) -> bool:
        return self._slots.inside and 2 * self._cells <= MOST_CELLS and self._ascent.prices.shape[1] <= MOST_SLOTS // 2

    def _evaluate(self) -> tuple[float, np.ndarray, float]:
        if self._can_refine and (self._ascent.converged or self._steps >= STEPS_WHILE_COARSE):
            self._first, best = (np.repeat(each, 2, axis=1) / 2 for each in (self._first, self._ascent.best_prices))
            # Coarse slots may show nothing, and from prices of 0 it is hard to get away.
            self._ascent = Ascent(best, FINER_STRIDE) if self._ascent.best > 0 else Ascent(self._first)
            self._width, self._steps = self._width / 2, 0
            self._lay_out()
        prices = self._ascent.prices
        # The kernel subtracts sums of prices, which rounds in proportion to all of them.
        rounding = 1e-14 * self._shop.orders * float(prices.sum())
        return *cheapest_use(self._slots, prices), float(np.vdot(prices, self._slots.capacity)) + rounding

    def _step(self, value: float, gradient: np.ndarray, hope: float) -> None:
        self._steps += 1
        self._ascent.step(value, gradient, hope)

    def _lay_out(self) -> None:
        count = self._ascent.prices.shape[1]
        self._slots = slots_of(self._shop, self._limits, self._latest, self._origin, self._width, count)
