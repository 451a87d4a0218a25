"""Branching on gates, with a few steps of the volume algorithm at each node. The lowest node is always split next."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.bounds.gate_choice import FREE, OPEN, SHUT
from worker.solvers.network.bounds.volume import Point, VolumeRelaxation

FIRST_SWEEPS, MORE_SWEEPS = 10, 25
"""A node gets the second only once it is the lowest, which many never are."""
MOST_BYTES = 200_000_000
FIRST_STEP, UNDECIDED = 0.15, 0.03


class Branch(NamedTuple):
    gate: int
    side: int
    move: float
    """How far it shuts or opens the gate."""


class Node(NamedTuple):
    bound: float
    number: int
    forced: np.ndarray
    point: Point
    unfinished: Branch | None = None
    """What led to it, if it has had only its first sweeps."""


class Tree:
    def __init__(self, relaxation: VolumeRelaxation) -> None:
        self._relaxation, self._numbers = relaxation, itertools.count()
        self._root = Node(relaxation.bound, next(self._numbers), relaxation.choice.forced.copy(), relaxation.save())
        self._open, self._settled, self.nodes = [self._root], math.inf, 0
        self._most_nodes = MOST_BYTES / sum(array.nbytes for array in self._root.point.arrays)
        cost = relaxation.model.gates["cost"]
        self._stake = np.where(cost > 0, cost, np.median(cost[cost > 0]) if (cost > 0).any() else 1.0)
        self._gains, self._tries = np.zeros((2, len(cost))), np.zeros(len(cost))
        """By side and gate: what branching on it has gained, for each unit by which it moved the gate."""

    @property
    def bound(self) -> float:
        return min(self._settled, self._open[0].bound if self._open else math.inf)

    @property
    def exhausted(self) -> bool:
        return not self._open or self._open[0].bound >= self._settled or len(self._open) > self._most_nodes

    @property
    def chances(self) -> np.ndarray:
        """How far each gate is open at the lowest node."""
        return (self._open[0] if self._open else self._root).point.opened

    def split(self, enough: float, budget: Budget) -> None:
        """A node whose bound is `enough` is not looked at again."""
        node, relaxation = heapq.heappop(self._open), self._relaxation
        if node.bound >= enough or (gate := self._choose(node)) is None:
            self._settled = min(self._settled, node.bound)
            return
        for side, value in enumerate((SHUT, OPEN)):
            branch = Branch(gate, side, abs(side - node.point.opened[gate]))
            relaxation.resume(node.point, FIRST_STEP)
            relaxation.choice.forced[:], relaxation.choice.forced[gate] = node.forced, value
            relaxation.opened[gate] = side
            self._sweep(node.bound, branch, enough, budget, first=True)
        self._tries[gate] += 1
        self.nodes += 2
        while not (self.exhausted or budget.spent) and (unfinished := self._open[0].unfinished) is not None:
            node = heapq.heappop(self._open)
            relaxation.resume(node.point, node.point.step)
            relaxation.choice.forced[:] = node.forced
            self._sweep(node.bound, unfinished, enough, budget, first=False)
        relaxation.choice.forced[:] = self._root.forced
        relaxation.resume(self._root.point, self._root.point.step)
        relaxation.bound = self._root.bound

    def _sweep(self, known: float, branch: Branch, enough: float, budget: Budget, *, first: bool) -> None:
        """Raise the `known` bound of the node at which the relaxation stands, and put that node in the tree."""
        relaxation = self._relaxation
        for _ in range(FIRST_SWEEPS if first else MORE_SWEEPS):
            if max(relaxation.bound, known) < enough and not budget.spent:
                relaxation.improve()
        bound = max(relaxation.bound, known)
        if math.isfinite(gain := min(bound, enough) - known):
            self._gains[branch.side, branch.gate] += max(gain, 0) / branch.move
        if bound >= enough:
            self._settled = min(self._settled, bound)
        else:
            forced, unfinished = relaxation.choice.forced.copy(), branch if first else None
            heapq.heappush(self._open, Node(bound, next(self._numbers), forced, relaxation.save(), unfinished))

    def _choose(self, node: Node) -> int | None:
        """By pseudo-costs. An untried gate is taken to gain half of what the others did for their cost."""
        moves = np.stack([node.point.opened, 1 - node.point.opened])
        undecided = (moves.min(axis=0) > UNDECIDED) & (node.forced == FREE)
        if not undecided.any():
            return None
        usual = max(self._gains.sum() / max(self._tries @ self._stake, 1e-300) / 4, 1e-6) * self._stake
        expected = moves * (self._gains + 0.5 * usual) / (self._tries + 0.5)
        return int(((expected + 0.03 * expected.sum(axis=0)).prod(axis=0) * undecided).argmax())
