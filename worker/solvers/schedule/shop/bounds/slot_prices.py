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
FIRST_CELLS, SLOTS_PER_ORDER = 500_000, 6
"""For lateness, where very coarse slots show nothing and let all prices fall to 0."""
STEPS_WHILE_COARSE = 180
FINER_STRIDE = 0.1
ROUGH_STEPS, ROUGH_STRIDE, ROUGH_MEMORY = 60, 0.2, 0.4
"""The first steps for lateness multiply prices, since their scale is not yet known."""


class SlotPrices:
    def __init__(self, shop: Shop, limits: Limits, horizon: float, known: Schedule | None = None) -> None:
        """Time after `horizon` is free. The first prices are what a delay would cost the `known` schedule."""
        self._shop, self._limits, self._latest = shop, limits, limits.latest
        self._origin = float(max(limits.head.min() - limits.spacing.max(), 0))
        length = max(horizon - self._origin, 1e4 * limits.slack, 1e-100)
        self._width = length / FIRST_SLOTS
        if known is not None:
            work, options = (limits.duration + limits.spacing).min(axis=1).mean(), np.isfinite(limits.end).sum()
            affordable = length / min(FIRST_CELLS / max(options, 3 * shop.orders), MOST_SLOTS / 4)
            self._width = min(self._width, max(work / SLOTS_PER_ORDER, affordable))
        if limits.tick:
            self._width = limits.tick * 2.0 ** max(math.floor(math.log2(self._width / limits.tick)), 0)
        rates = np.ones(math.ceil(length / self._width))
        if known is not None:
            ending = np.clip((known.end - self._origin) / self._width, 0, len(rates) - 1).astype(np.int64)
            delay = np.cumsum(np.bincount(ending, shop.weight * (known.end > shop.due), len(rates))[::-1])[::-1]
            rates = (delay + 0.02 * delay[0]) * self._width / shop.machines / 4
        self._ascent = Ascent(np.outer(limits.speeds, rates))
        self._steps, self._rough_steps, self._excess = 0, ROUGH_STEPS, np.zeros_like(self._ascent.prices)
        self._lay_out()

    @property
    def effort(self) -> int:
        return 60_000 + 3 * self._cells

    @property
    def converged(self) -> bool:
        return self._ascent.converged and not self._can_refine

    def least_lateness(self) -> float:
        """One step. A bound on the cost of lateness."""
        cost, use, worth = self._evaluate()
        value, capacity = cost * (1 - 1e-10) - worth * (1 + 1e-10), self._slots.capacity
        if self._rough_steps:
            self._excess += ROUGH_MEMORY * ((use - capacity) / np.maximum(capacity, 1) - self._excess)
            self._ascent = Ascent(self._ascent.prices * np.exp(self._rough_change()), FINER_STRIDE)
            self._rough_steps -= 1
        elif value < math.inf:
            self._step(value, use - capacity, 0.2 * max(self._ascent.best, 0.02 * worth, 1e-100))
        return value

    def paid_by_orders(self) -> np.ndarray:
        """At the best prices so far."""
        cheapest_use(self._slots, self._ascent.best_prices)
        return self._slots.paid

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
            self._ascent = Ascent(np.repeat(self._ascent.best_prices, 2, axis=1) / 2, FINER_STRIDE)
            self._width, self._steps = self._width / 2, 0
            self._lay_out()
        prices = self._ascent.prices
        # The kernel subtracts sums of prices, which rounds in proportion to all of them.
        rounding = 1e-14 * self._shop.orders * float(prices.sum())
        return *cheapest_use(self._slots, prices), float((prices * self._slots.capacity).sum()) + rounding

    def _rough_change(self) -> np.ndarray:
        """Orders flock to whichever of similar machines is cheapest, so the machines' common excess counts apart."""
        common = np.average(self._excess, axis=0, weights=self._limits.machines * self._limits.speeds)
        stride = ROUGH_STRIDE * (0.2 + 0.8 * self._rough_steps / ROUGH_STEPS)
        own = self._excess - common
        return stride * (common / max(np.abs(common).max() / 2.5, 1) + own / max(np.abs(own).max(), 1))

    def _step(self, value: float, gradient: np.ndarray, hope: float) -> None:
        self._steps += 1
        self._ascent.step(value, gradient, hope)

    def _lay_out(self) -> None:
        count = self._ascent.prices.shape[1]
        self._slots = slots_of(self._shop, self._limits, self._latest, self._origin, self._width, count)
