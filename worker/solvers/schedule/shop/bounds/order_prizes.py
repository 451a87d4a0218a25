"""The Lagrangian that sees changeovers: each machine chooses its own sequence, and every order has a prize."""

import math

import numpy as np

from worker.solvers.schedule.shop.bounds.ascent import Ascent
from worker.solvers.schedule.shop.bounds.limits import Limits
from worker.solvers.schedule.shop.bounds.paths import best_paths, paths_of
from worker.solvers.schedule.shop.model.arrays import Shop

MOST_CELLS = 600_000
"""Options times slots."""
MOST_PAIRS = 1_000_000
FEWEST_SLOTS, ENOUGH_SLOTS = 12, 150
"""For an order of average length. Each loses half a slot to rounding."""
STRIDE = 0.05


def slot_width(shop: Shop, limits: Limits, horizon: float) -> float | None:
    """None if this bound is not worth its time, or an order would take no slot."""
    if shop.has_routings or not shop.changeover.any() or shop.orders * limits.end.size > MOST_PAIRS:
        return None
    work = (limits.duration + limits.spacing).min(axis=1)
    length = float((limits.capacity.at(horizon) - limits.capacity.at(limits.head.min())).max())
    width = max(length * limits.end.size / MOST_CELLS, work.mean() / ENOUGH_SLOTS)
    width = limits.tick * math.ceil(width / limits.tick) if limits.tick else width
    is_fine = width == limits.tick or width * FEWEST_SLOTS <= work.mean()
    shortest = work.min() - (width != limits.tick) * (limits.slack + 1e-9 * width)
    return width if is_fine and shortest >= width > 0 else None


class OrderPrizes:
    def __init__(self, shop: Shop, limits: Limits, horizon: float, width: float, prizes: np.ndarray) -> None:
        self._limits, self._origin, self._width = limits, float(limits.head.min()), width
        self._paths = paths_of(shop, limits, self._origin, width, horizon * (1 + 1e-10) + limits.slack)
        self._ascent, self.effort = Ascent(prizes, STRIDE), 0
        late = shop.weight * np.maximum(horizon - shop.due, 0)
        setup = shop.setup_cost * np.minimum(limits.first, limits.following).min(axis=1)
        self._beyond = np.where(limits.latest * (1 + 1e-11) + limits.slack > horizon, late + setup, math.inf)
        """What an order costs at least if it ends after the horizon, on no machine's path."""
        self.end_by(horizon)

    @property
    def converged(self) -> bool:
        return self._ascent.converged

    def least_cost(self, known: float) -> float:
        """One step. A bound on the cost of lateness and set-ups, which some schedule keeps to `known`."""
        prizes = self._ascent.prices = np.minimum(self._ascent.prices, self._beyond)
        cost, visits = self._evaluate(prizes)
        value = prizes.sum() * (1 - 1e-10) + cost * (1 + 1e-10)
        missed = np.where(prizes < self._beyond, 1 - visits, np.minimum(1 - visits, 0))
        self._ascent.step(value, missed, 0.02 * known)
        return float(value)

    def overload(self) -> float:
        """One step, for a shop without costs. Above 1, the orders cannot all end in time."""
        prizes = self._ascent.prices
        cost, visits = self._evaluate(prizes)
        if cost == 0:
            self._ascent.stride = 0.0
            return math.inf if prizes.any() else 0.0
        ratio = float(prizes.sum()) / -cost * (1 - 1e-9)
        self._ascent.step(ratio, (1 - ratio * visits) / -cost, 0.05)
        return ratio

    def end_by(self, makespan: float) -> None:
        limits, paths = self._limits, self._paths
        latest = np.minimum(limits.latest, makespan) * (1 + 1e-11) + limits.slack
        for pool in range(len(limits.machines)):
            curve = limits.capacity.of(pool)
            last = np.clip((curve.at(latest) - curve.at(self._origin)) / self._width, 0, len(paths.least) - 1)
            paths.last_slot[pool] = np.where(limits.end[:, pool] <= latest, last, -1)
        self._ascent = Ascent(self._ascent.best_prices, STRIDE)

    def _evaluate(self, prizes: np.ndarray) -> tuple[float, np.ndarray]:
        visits = np.zeros(len(prizes))
        cost, arcs = best_paths(self._paths, prizes, visits)
        self.effort = 50_000 + 8 * arcs
        return cost, visits
