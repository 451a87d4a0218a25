"""Every set of orders that fits one machine, in its best sequence."""

from typing import NamedTuple

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.schedule.identical.steps import Steps

MASK_BITS = 63


class Loads(NamedTuple):
    time: np.ndarray
    sequences: np.ndarray
    """A row for each set, padded with -1."""

    def sequence(self, number: int) -> list[int]:
        return [order for order in self.sequences[number].tolist() if order >= 0]


def list_loads(steps: Steps, most: int, budget: Budget) -> Loads | None:
    """None if time runs out, or there are more than `most` pairs of a set and its last order."""
    if steps.orders > MASK_BITS:
        return None
    members, last, end = np.zeros(1, np.int64), np.array([steps.orders]), np.zeros(1)
    sequences = np.zeros((1, 0), np.int8)
    times, rows = [], []
    while len(members):
        grown = []
        for order in range(steps.orders):
            later = end + steps.time[last, order]
            fitting = np.flatnonzero((later <= steps.limit) & (members >> order & 1 == 0))
            parents = fitting[_quickest(members[fitting], later[fitting])]
            grown.append((parents, np.full(len(parents), order, np.int8), later[parents]))
            most -= len(parents)
            if most < 0 or budget.spent:
                return None
        parents, last, end = (np.concatenate(column) for column in zip(*grown, strict=True))
        members = members[parents] | 1 << last.astype(np.int64)
        sequences = np.column_stack([sequences[parents], last])
        best = _quickest(members, end)
        times.append(end[best])
        rows.append(sequences[best])
    padded = [np.pad(level, ((0, 0), (0, len(rows) - level.shape[1])), constant_values=-1) for level in rows]
    return Loads(np.concatenate(times), np.concatenate(padded))


def _quickest(members: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The index of each set's earliest end."""
    ranked = np.lexsort((end, members))
    return ranked[np.diff(members[ranked], prepend=-1) != 0]
