"""A shop's times in whole grains, so that a load can index a table."""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.schedule.identical.pricing.sweeps import Arcs

MOST_GRAINS = 720


class Grid(NamedTuple):
    time: np.ndarray
    """Into each order from each other, and in the last row from an idle machine."""
    grains: np.ndarray
    """The same in grains: at least 1, and above `capacity` if too long or forbidden."""
    grain: float
    capacity: int
    excess: int
    """The most by which a sequence's grains overstate its load, because steps of less than a grain count as one."""

    @classmethod
    def of(cls, time: np.ndarray, limit: float, *, relaxed: bool) -> "Grid":
        """If `relaxed`, every sequence within the limit fits the capacity; if not, only such sequences do."""
        fits = time <= limit
        grain = _grain(time[fits], limit)
        capacity = math.floor(limit / grain + 1e-9 * relaxed)
        grains = (np.floor if relaxed else np.ceil)(np.where(fits, time, limit) / grain).astype(np.int32)
        excess = int(((grains == 0) & fits).any(axis=0).sum()) if relaxed else 0
        return cls(time, np.where(fits, grains.clip(1), np.int32(2**30)), grain, capacity + excess, excess)

    @property
    def orders(self) -> int:
        return self.time.shape[1]

    def among(self, orders: np.ndarray) -> "Grid":
        cells = np.ix_(np.append(orders, self.orders), orders)
        return self._replace(time=self.time[cells], grains=self.grains[cells])

    def load(self, grains: int) -> float:
        """The least that a sequence of so many grains can have."""
        return max(grains - self.excess, 0) * self.grain


def _grain(times: np.ndarray, limit: float) -> float:
    """One that needs no rounding, if there is one large enough."""
    if limit < 2**53 and (times == np.floor(times)).all():
        divisor = float(np.gcd.reduce(times.astype(np.int64)))
        if divisor * MOST_GRAINS >= limit:
            return divisor
    return limit / MOST_GRAINS


def arcs_of(chosen: np.ndarray, grains: np.ndarray, cost: np.ndarray) -> Arcs:
    """The chosen arcs, weighted by cost. In each matrix a row holds the arcs into one order."""
    first = np.append(0, np.cumsum(chosen.sum(axis=1)))
    shortest = grains.min(axis=1, where=chosen, initial=2**30)
    return Arcs(first, np.nonzero(chosen)[1].astype(np.int32), grains[chosen], shortest, cost[chosen])
