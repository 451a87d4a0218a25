"""The Lagrangian of giving each order a machine and a predecessor, whenever it runs.

Each pool's time has a price. So has being first in a pool, which only one order a machine can be, and, where orders
are paired, coming right after an order, which only one can.
"""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.schedule.shop.bounds.limits import Limits, setups_between
from worker.solvers.schedule.shop.model.arrays import Shop

MOST_PAIRS = 4_000_000


class Load(NamedTuple):
    value: float
    """No schedule's work, each pool's at its rate, is worth less."""
    gradient: np.ndarray


class Loads:
    """Prices are [row, pool]: the rate times `scale`, then being first, then if `paired` following each order."""

    def __init__(self, shop: Shop, limits: Limits, *, processing: bool, paired: bool) -> None:
        self._limits, self._orders = limits, np.arange(shop.orders)
        self._barred = np.where(limits.end > limits.latest[:, None] * (1 + 1e-11) + limits.slack, math.inf, 0.0)
        self._barred[np.isinf(limits.end)] = math.inf
        self._duration = np.where(self._barred == 0, limits.duration * 1.0 if processing else 0.0, 0.0)
        self._pairs = None
        if paired:
            self._pairs = np.array([setups_between(shop, each, self._orders, self._orders) for each in limits.example])
        self._by_family = np.argsort(limits.family, kind="stable")
        self._family_starts = np.unique(limits.family[self._by_family], return_index=True)[1]
        self.scale = float((self._duration + limits.spacing + self._barred).min(axis=1).mean()) or 1.0
        self.effort = 150_000 + 40 * limits.duration.size + (2 * self._pairs.size if self._pairs is not None else 0)

    @staticmethod
    def can_pair(shop: Shop, limits: Limits) -> bool:
        """Orders of one family would only pair up with each other."""
        is_varied = 2 * limits.family.max() >= shop.orders - 1 and shop.changeover[0].size > 1
        return bool(is_varied and shop.orders * limits.duration.size <= MOST_PAIRS)

    def first_prices(self, rates: np.ndarray) -> list[np.ndarray]:
        """Being first is free, or it costs the most that it saves."""
        limits = self._limits
        free = np.zeros((2 + len(self._orders) * (self._pairs is not None), len(rates)))
        free[0] = rates * self.scale
        dear, both = free.copy(), np.isfinite(limits.entering) & np.isfinite(limits.first)
        dear[1] = rates * (np.where(both, limits.entering, 0) - np.where(both, limits.first, 0)).max(axis=0, initial=0)
        return [free, dear]

    def rates(self, prices: np.ndarray) -> np.ndarray:
        return np.maximum(prices[0] / self.scale, 1e-9)

    def at(self, prices: np.ndarray) -> Load:
        limits, rates, orders = self._limits, self.rates(prices), self._orders
        base, first = rates * self._duration + self._barred, rates * limits.first + prices[1]
        gradient = np.zeros_like(prices)
        if self._pairs is None:
            setup, following = limits.following, rates * limits.following
        else:
            before = np.array(
                [(pairs + fee).argmin(axis=1) for pairs, fee in zip(self._pairs, (prices[2:] / rates).T, strict=True)]
            ).T
            columns = np.arange(len(rates))
            setup = self._pairs[columns, orders[:, None], before]
            following, base = rates * setup + prices[2:][before, columns], base - prices[2:]
        costs = base + np.minimum(first, following)
        pool = costs.argmin(axis=1)
        cost, is_first, setup = costs[orders, pool], first[orders, pool] < following[orders, pool], setup[orders, pool]
        if self._pairs is None and np.isfinite(cost).all():
            openers, pool[openers], cost[openers] = self._openers(
                base + np.minimum(first, rates * limits.entering), cost
            )
            setup[openers] = limits.entering[openers, pool[openers]]
            is_first[openers] = first[openers, pool[openers]] < rates[pool[openers]] * setup[openers]
        if np.isinf(cost).any():
            return Load(math.inf, gradient)
        work = self._duration[orders, pool] + np.where(is_first, limits.first[orders, pool], setup)
        gradient[0] = np.bincount(pool, work, len(rates)) / self.scale
        gradient[1] = np.bincount(pool[is_first], minlength=len(rates)) - limits.machines
        if self._pairs is not None:
            gradient[2 + orders, pool] = -1
            np.add.at(gradient, (2 + before[orders, pool][~is_first], pool[~is_first]), 1)
        fees = prices[1] @ limits.machines
        return Load(float(cost.sum() - fees - 1e-12 * (np.abs(cost).sum() + fees + prices[2:].sum())), gradient)

    def _openers(self, opening: np.ndarray, cost: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Some order of each family follows none of its family: the one that loses least, its pool and its cost."""
        pool, family = opening.argmin(axis=1), self._limits.family
        opening = opening[self._orders, pool]
        loss = opening - cost
        least = np.minimum.reduceat(loss[self._by_family], self._family_starts)
        openers, ties = np.empty(len(least), np.int64), np.flatnonzero(loss == least[family])
        openers[family[ties]] = ties
        return openers, pool[openers], opening[openers]


def least_freeing_cost(shop: Shop, limits: Limits, rates: np.ndarray, worth: float) -> float:
    """For `free_time`: the fewest machines that hold work of this worth, all but the lightest of them full."""
    pool, pinned, available = limits.pool, shop.pinned_load >= 0, shop.available
    room = limits.capacity.at(available) + limits.slack + 1e-11 * available
    holds = (rates * room)[pool]
    ranked = np.lexsort((-holds, ~pinned))
    sums = np.concatenate([[0], np.cumsum(holds[ranked])])
    alone = int((2 * limits.duration.min(axis=1) > room.max()).sum())
    used = max(int(np.searchsorted(sums, worth)), int(pinned.sum()), alone, 1)
    if used > shop.machines:
        return math.inf
    others = np.where(np.argsort(ranked) < used, sums[used] - holds, sums[used - 1])
    own = (worth - others) / rates[pool] - limits.slack - 1e-12 * sums[-1] / rates[pool]
    least = np.where(pinned, shop.pinned_load, limits.end.min(axis=0)[pool])
    candidates = np.flatnonzero(pinned | (used > pinned.sum()))
    loads = (max(least[each], float(limits.capacity.of(pool[each]).reaching(own[each]))) for each in candidates)
    return (used - 1) * available + min(available, *loads)
