"""Raising a bound until it levels off."""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from worker.solvers.budget import Budget
from worker.solvers.network.context import Scope


class Levelling(NamedTuple):
    """A bound is level once the last `window` sweeps have closed less than the share `closed` of the gap."""

    window: int
    closed: float
    least_sweeps: int
    most_sweeps: int


class Ascent:
    def __init__(self, scope: Scope, levelling: Levelling) -> None:
        self._scope, self._levelling = scope, levelling
        self._bounds = deque([-math.inf], maxlen=levelling.window + 1)

    @property
    def begun(self) -> bool:
        return len(self._bounds) > 1

    @property
    def ended(self) -> bool:
        relaxation = self._scope.relaxation
        return relaxation.converged or relaxation.sweeps >= self._levelling.most_sweeps

    def is_level(self, cost: float) -> bool:
        """Beside a plan of this cost."""
        if not self.begun or self._scope.relaxation.sweeps <= self._levelling.least_sweeps:
            return False
        return self._bounds[-1] - self._bounds[0] < self._levelling.closed * (cost - self._bounds[-1])

    def step(self) -> None:
        self._scope.raise_bound()
        self._bounds.append(self._scope.relaxation.bound)

    def climb(self, budget: Budget, regardless: Budget | None = None) -> Iterator[None]:
        """Yields after each step. Within the budget `regardless` it goes on even if the bound is level."""
        scope = self._scope
        while not (self.ended or scope.within_gap or budget.spent):
            if (regardless is None or regardless.spent) and self.is_level(scope.best_cost):
                return
            self.step()
            yield
