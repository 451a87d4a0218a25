"""Finding the prices by iterative scaling.

Each sequence is run in the amount exp((its orders' prices - its cost) / temperature). A sweep forwards and one
backwards tell how often each order is then run, and its price moves until that is once. As the temperature falls, the
prices approach the duals of set partitioning over all sequences, with no linear programme to solve.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.schedule.identical.pricing.grid import Grid, arcs_of
from worker.solvers.schedule.identical.pricing.sweeps import Arcs, sweep, trace

NEIGHBOURS = 14
MOMENTUM = 0.85
LARGEST_STEP = 2.0
"""In the logarithm of how often an order is run."""
RENT_GAIN = 30
"""The machines in use hardly answer to their rent."""
LOADS_PER_CALL = 32


class Offers(NamedTuple):
    """What the best sequences earn: their orders' prices, less their cost."""

    arcs: Arcs
    table: np.ndarray
    """By last order and grains, without the cost of ending there."""
    ending: np.ndarray
    opening: np.ndarray

    def sequences(self, barred: np.ndarray) -> Iterator[list[int]]:
        """One for each last order, the best first. The caller may bar more orders as it goes."""
        earned = self.table[:, : len(self.ending)] - self.ending
        loads, best, path = earned.argmax(axis=1), earned.max(axis=1), np.zeros(len(earned), np.int64)
        for last in np.argsort(-best, kind="stable")[: np.isfinite(best).sum()].tolist():
            if not barred[last] and (
                size := trace(self.arcs, self.table, self.opening, barred, last, loads[last], path)
            ):
                yield path[:size][::-1].tolist()


class Market:
    """A sequence costs its load, on at most `machines` machines; or, without that number, a whole machine's time."""

    def __init__(self, grid: Grid, prices: np.ndarray | None, machines: int | None, rng: np.random.Generator) -> None:
        self.grid, self.capacity, self.machines = grid, grid.capacity, machines
        self._fits = grid.grains <= grid.capacity
        self._cost = np.where(self._fits, grid.grains * grid.grain if machines is None else grid.time, np.inf)
        self.prices = self._cost.min(axis=0) if prices is None else prices.copy()
        self.rent = 0.0
        """The price of one of the `machines`."""
        self._speed, self._rise = np.zeros(grid.orders), 0.0
        # With steps that sum to 1 over any sequence, scaling converges.
        shares = (grid.grains.min(axis=0) / grid.capacity).clip(max=1)
        self._steps = np.maximum(shares, shares.mean() / 2)
        self._chosen = self._nearest(rng)
        self._link()

    def settle(self, temperatures: np.ndarray, budget: Budget) -> bool:
        """One step at each temperature. False if time runs out, or the amounts leave the range of doubles."""
        for temperature in temperatures.tolist():
            if budget.spent:
                return False
            with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
                runs, machines = self._amounts(temperature)
                if not (np.isfinite(runs).all() and 0 < machines < math.inf):
                    return False
                # All amounts move together far more readily than apart, and with momentum they would swing.
                level = np.log(np.average(runs, weights=self._steps))
                surplus = (np.log(runs) - level).clip(-LARGEST_STEP, LARGEST_STEP)
            if not math.isfinite(level):
                return False
            surplus -= np.average(surplus, weights=self._steps)
            self._speed = MOMENTUM * self._speed - temperature * self._steps * surplus
            self.prices += self._speed - temperature * self._steps * level
            if self.machines is not None:
                shortage = np.clip(RENT_GAIN * (math.log(machines / self.machines) - level), -0.5, 0.5)
                self._rise = max(MOMENTUM * self._rise + temperature * float(shortage), -self.rent)
                self.rent += self._rise
                self.prices += self._rise * self.machines * self._steps / self._steps.sum()
        return True

    def offers(self, budget: Budget, *, every_arc: bool = False) -> Offers | None:
        """None if time runs out."""
        arcs = self._arcs(self._fits[:-1]) if every_arc else self._forwards
        arcs = arcs._replace(weight=np.repeat(self.prices, np.diff(arcs.first)) - arcs.weight)
        table, done = self._opened(self.prices - self._cost[-1], -np.inf), np.zeros(self.grid.orders, np.int64)
        for start in range(0, table.shape[1], LOADS_PER_CALL):
            if budget.spent:
                return None
            sweep(arcs, table, done, True, start, start + LOADS_PER_CALL)
        return Offers(arcs, table, self._ending(), self.grid.grains[-1].copy())

    def include(self, offers: Offers) -> None:
        """Scale with the arcs of these sequences too."""
        for sequence in offers.sequences(np.zeros(self.grid.orders, bool)):
            self._chosen[sequence[:-1], sequence[1:]] = True
        self._link()

    def _nearest(self, rng: np.random.Generator) -> np.ndarray:
        """The shortest arcs into and out of each order, with ties broken at random."""
        if (orders := self.grid.orders) <= 2 * NEIGHBOURS:
            return self._fits[:-1].copy()
        waste = self._cost[:-1] - self._cost.min(axis=0) + rng.random((orders, orders)) * self.grid.grain / 2
        chosen = waste <= np.partition(waste, NEIGHBOURS, axis=0)[NEIGHBOURS]
        chosen |= waste <= np.partition(waste, NEIGHBOURS, axis=1)[:, [NEIGHBOURS]]
        return chosen & self._fits[:-1]

    def _arcs(self, chosen: np.ndarray) -> Arcs:
        return arcs_of(chosen.T, self.grid.grains[:-1].T, self._cost[:-1].T)

    def _link(self) -> None:
        self._forwards = self._arcs(self._chosen)
        self._backwards = arcs_of(self._chosen, self.grid.grains[:-1], self._cost[:-1])

    def _ending(self) -> np.ndarray:
        """The cost of ending a sequence at each load."""
        if self.machines is None:
            return self.grid.grain * np.arange(self.capacity, -1, -1.0)
        return np.full(self.capacity + 1, self.rent)

    def _opened(self, values: np.ndarray, blank: float) -> np.ndarray:
        """A table of the sequences of one order."""
        table = np.full((self.grid.orders, self.grid.capacity + 1), blank)
        first = np.flatnonzero(self._fits[-1])
        table[first, self.grid.grains[-1, first]] = values[first]
        return table

    def _amounts(self, temperature: float) -> tuple[np.ndarray, float]:
        """How often each order is run, and the machines that takes."""
        forwards, backwards, prices, width = self._forwards, self._backwards, self.prices, self.capacity + 1
        opening, ending = prices - self._cost[-1], -self._ending()
        # Moving an amount from one end of every sequence to the other keeps both tables in range.
        shift = (opening.max() - ending.max()) / 2
        before = self._opened(np.exp((opening - shift) / temperature), 0.0)
        ends = np.exp((ending + shift) / temperature)
        after = np.tile(ends[::-1], (len(prices), 1))
        for arcs, gains, table in (
            (forwards, np.repeat(prices, np.diff(forwards.first)), before),
            (backwards, prices[backwards.source], after),
        ):
            weighted = arcs._replace(weight=np.exp((gains - arcs.weight) / temperature))
            sweep(weighted, table, np.zeros(len(prices), np.int64), False, 0, width)
        return np.einsum("ij,ij->i", before[:, :width], after[:, ::-1]), float(before.sum(axis=0)[:width] @ ends)
