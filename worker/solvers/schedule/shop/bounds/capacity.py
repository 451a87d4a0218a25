"""The working time that machines have had by each moment."""

from typing import NamedTuple

import numpy as np

from worker.solvers.schedule.shop.model.arrays import Shop

MOST_CELLS = 2_000_000
"""In the table of machines and moments. After the windows that fit, a machine counts as never pausing."""


class Curve(NamedTuple):
    """Work done against time: straight between the knots, and of one slope after the last."""

    times: np.ndarray
    work: np.ndarray
    slope: float

    def at(self, time: np.ndarray | float) -> np.ndarray:
        return np.interp(time, self.times, self.work) + self.slope * np.maximum(time - self.times[-1], 0)

    def reaching(self, work: np.ndarray | float) -> np.ndarray:
        """The first moment at which this much is done."""
        return np.where(work > 0, self._beyond(np.searchsorted(self.work, work, side="left") - 1, work), 0.0)

    def leaving(self, work: np.ndarray) -> np.ndarray:
        """The last moment at which no more than this is done."""
        return self._beyond(np.searchsorted(self.work, work, side="right") - 1, work)

    def _beyond(self, knot: np.ndarray | np.integer, work: np.ndarray | float) -> np.ndarray:
        knot = np.maximum(knot, 0)
        later = np.minimum(knot + 1, len(self.times) - 1)
        gain = self.work[later] - self.work[knot]
        pace = np.where(gain > 0, (self.times[later] - self.times[knot]) / np.where(gain > 0, gain, 1), 1 / self.slope)
        return self.times[knot] + (work - self.work[knot]) * pace


class Capacity:
    def __init__(self, shop: Shop, machines: np.ndarray) -> None:
        most = max(MOST_CELLS // (2 * len(machines) * (len(shop.window_at) + 1)), 2)
        lasts = np.flatnonzero(np.isinf(shop.closes))
        edges = [_edges(shop, machine, lasts, most) for machine in machines.tolist()]
        self._times = np.unique(np.concatenate([[0.0], *edges]))
        self._work = np.empty((len(machines), len(self._times)))
        for row, times in enumerate(edges):
            done = np.concatenate([[0.0], np.cumsum(np.diff(times) * (np.arange(len(times) - 1) % 2 == 0))])
            self._work[row] = Curve(times, done, 1.0).at(self._times)

    def of(self, row: int) -> Curve:
        return Curve(self._times, self._work[row], 1.0)

    def weighted(self, weights: np.ndarray) -> Curve:
        return Curve(self._times, np.maximum.accumulate(weights @ self._work), float(weights.sum()))

    def at(self, time: float) -> np.ndarray:
        """For each machine."""
        knot = int(np.searchsorted(self._times, time, side="right")) - 1
        if knot < 0:
            return self._work[:, 0]
        working = self._work[:, knot + 1] > self._work[:, knot] if knot + 1 < len(self._times) else 1.0
        return self._work[:, knot] + working * (time - self._times[knot])


def _edges(shop: Shop, machine: int, lasts: np.ndarray, most: int) -> np.ndarray:
    """When it starts to work, stops, starts and so on. The last is a start."""
    calendar, ready = shop.calendar[machine], shop.ready[machine]
    if calendar < 0:
        return np.array([ready])
    first, last = lasts[calendar - 1] + 1 if calendar else 0, lasts[calendar] + 1
    first += np.searchsorted(shop.closes[first:last], ready, side="right")
    windows = slice(first, min(last, first + most))
    return np.column_stack([shop.opens[windows], shop.closes[windows]]).ravel()[:-1].clip(min=ready)
