"""Raises a Lagrangian bound by the volume algorithm (Barahona and Anbil).

Relaxed are the limits, the supplies, and the rule that no part of a demand passes a gate further than the gate is
open. What remains is a cheapest route for each demand, and a choice of gates. The best such bound is at least the
linear relaxation with those per-demand links, which is far tighter than the plain one.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy import sparse

from worker.solvers.network.bounds.gate_choice import GateChoice
from worker.solvers.network.bounds.price_steps import charge_gates, note_loads, steps_of, try_step
from worker.solvers.network.model.flows import Model

WANDERING = range(5, 13)
FIRST_STEP, LONGEST_STEP, EARLY_SWEEPS = 0.6, 4.0, 80
"""While the mean routes are still far off, longer steps gain at once but lead astray."""
RESUMED_AGE = 100
"""In sweeps. The older a search, the longer its means remember."""


class Priced(NamedTuple):
    """The rules that get a price: what the routes take, with opened·`gates`, is at most `room`."""

    gates: sparse.csr_array
    room: np.ndarray
    size: np.ndarray
    """What a breach is measured against."""
    scale: np.ndarray
    """A first guess at how far the price has to move."""


class Routed(NamedTuple):
    cost: float
    """With all prices and fees."""
    loads: np.ndarray
    """By priced rule."""
    counted: np.ndarray
    """The goods that are ahead of a tier, or bypass it."""
    income: np.ndarray
    """By gate."""


class Point(NamedTuple):
    """Where the algorithm stands."""

    arrays: list[np.ndarray]
    step: float
    improved: bool

    @property
    def opened(self) -> np.ndarray:
        return self.arrays[0]


class VolumeRelaxation(ABC):
    def __init__(self, model: Model, choice: GateChoice, priced: Priced, opened: np.ndarray) -> None:
        """The model's limits are the first rules that are priced."""
        self.model, self.choice, self._priced = model, choice, priced
        self.bound = -math.inf
        self.sweeps = 0
        self.opened = opened
        """How far each gate is open in the linear relaxation, approximately."""
        self.chosen = np.zeros(len(opened), dtype=bool)
        """The gates that the last step opened. Their sites have room for the demand."""
        size, scale = np.append(priced.size, choice.covers.sizes), np.append(priced.scale, 0.5 * choice.covers.worth)
        self._steps, self._count = steps_of(priced.gates, priced.room, size, scale), len(priced.room)
        self._centre, self._excess = self._steps.centre, self._steps.excess
        self._value = self._first_value = -math.inf
        self._step, self._memory = FIRST_STEP, 0.0
        self._improved, self._misses, self._age = False, 0, 0

    @property
    def prices(self) -> np.ndarray:
        return self._centre[: len(self.model.limits)].copy()

    @property
    def converged(self) -> bool:
        return self._step < 1e-4 or self.bound == math.inf

    @abstractmethod
    def _route(self, prices: np.ndarray, rewards: np.ndarray) -> Routed:
        """Step the fees and route every demand. It may bring the `prices` within the range in which they can pay."""

    @abstractmethod
    def _save_fees(self) -> list[np.ndarray]:
        """Copies."""

    @abstractmethod
    def _load_fees(self, arrays: list[np.ndarray]) -> None: ...

    def save(self) -> Point:
        arrays = [self.opened.copy(), self._centre.copy(), self._excess.copy(), *self._save_fees()]
        return Point(arrays, self._step, self._improved)

    def resume(self, point: Point, step: float) -> None:
        """With no bound yet, since other gates may be forced from here on."""
        self.opened[:], self._centre[:], self._excess[:] = point.arrays[:3]
        self._load_fees(point.arrays[3:])
        self.bound = self._value = -math.inf
        self._step, self._improved, self._misses, self._memory = step, point.improved, 0, 0.9
        self._age = RESUMED_AGE

    def improve(self) -> None:
        """Try one step from the best point so far."""
        steps, count, weight = self._steps, self._count, 1.0 - self._memory
        try_step(steps, self._step)
        routed = self._route(steps.trial[:count], steps.trial[count:])
        reduced = self.model.gates["cost"] - routed.income
        charge_gates(steps, reduced)
        chosen = self.choice.choose(reduced, steps.trial[count:])
        room = note_loads(steps, np.concatenate((routed.loads, chosen.counted - routed.counted)), chosen.opened, weight)
        self.opened += weight * (chosen.opened - self.opened)
        self.sweeps, self.chosen = self.sweeps + 1, chosen.opened
        self._judge(float(routed.cost + chosen.cost - room))

    def _judge(self, value: float) -> None:
        """Move to a better trial and step further; after several worse ones, step shorter."""
        if self.sweeps == 1:
            self._first_value = value
        self.bound, self._age = max(self.bound, value), self._age + 1
        # Where many routes tie, no single direction gains. A few steps taken regardless break the ties.
        stuck = self.sweeps in WANDERING and self.bound <= self._first_value
        self._improved = value > self._value or stuck
        if self._improved:
            self._value, self._centre[:] = value, self._steps.trial
            longest = min(FIRST_STEP * max(self.sweeps / EARLY_SWEEPS, 1) ** 2, LONGEST_STEP)
            self._step, self._misses = min(self._step * 1.05, longest), 0
        else:
            self._misses += 1
            if self._misses >= 4 + self._age // 100:
                self._step, self._misses = self._step * 0.7, 0
        self._memory = 1 - max(0.1 / (1 + self._age / 100), 3 / (self.sweeps + 5), 0.01)
