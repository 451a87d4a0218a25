"""The share of a search's time that goes to branching."""

import math
import time

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.bounds.branching import Tree
from worker.solvers.network.bounds.volume import VolumeRelaxation
from worker.solvers.network.context import Scope

SMALL_ARCS, MOST_ARCS = 12_000, 200_000
SHARE, STALLED_SHARE = 0.2, 0.5
"""Beside a search that goes on improving a small model; and beside any that has stalled."""
LEAST_CLOSED, IDLE = 0.05, 0.1
"""If a doubling of the nodes closes less of the gap than the first, the second is what remains of that share."""
SPLITS_PER_TURN, GENERATIONS_PER_TURN = 4, 20


class Branching:
    def __init__(self, scope: Scope) -> None:
        self._scope, self._credit = scope, 0.0
        self._tree: Tree | None = None
        self._first_bound, self._turns = 0.0, 0
        self._possible = len(scope.model.arcs) <= MOST_ARCS and len(scope.model.gates) > 0

    def earn(self, seconds: float, *, stalled: bool) -> None:
        """For a generation of the search."""
        share = STALLED_SHARE if stalled else SHARE * (len(self._scope.model.arcs) <= SMALL_ARCS)
        share *= 1 if self.pays else IDLE
        self._credit += (
            (share > 0) / GENERATIONS_PER_TURN if self._scope.run.repeatable else seconds * share / (1 - share)
        )

    @property
    def pays(self) -> bool:
        """The gap closes with about the logarithm of the nodes."""
        if self._tree is None or self._turns < 2:
            return True
        closed = (self._tree.bound - self._first_bound) / max(self._scope.best_cost - self._first_bound, 1e-300)
        return closed >= LEAST_CLOSED * math.log2(self._turns)

    @property
    def due(self) -> bool:
        exhausted = self._tree is not None and self._tree.exhausted
        return self._possible and not exhausted and self._credit > self._scope.run.repeatable

    def take_turn(self, budget: Budget) -> np.ndarray | None:
        """Returns how far the gates are open at the most promising node."""
        scope, started = self._scope, time.monotonic()
        if not isinstance(scope.relaxation, VolumeRelaxation) or scope.relaxation.sweeps == 0:
            self._possible = False
            return None
        tree = self._tree = self._tree or Tree(scope.relaxation)
        self._first_bound, self._turns = scope.relaxation.bound, self._turns + 1
        for _ in range(SPLITS_PER_TURN if len(scope.model.arcs) <= SMALL_ARCS else 1):
            if not (tree.exhausted or budget.spent):
                tree.split(scope.best_cost * (1 - scope.gap / 2), budget)
        scope.prove(min(tree.bound, scope.best_cost))
        self._credit -= 1 if scope.run.repeatable else time.monotonic() - started
        return tree.chances
