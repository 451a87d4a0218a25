"""Partition crossover: the best of two feasible flows, part by part."""

from typing import NamedTuple

import numpy as np

from worker.solvers.compiled import inlined, kernel
from worker.solvers.network.model.flows import DUST, NONE, Model


class Parts(NamedTuple):
    """Any of them can be taken from the other flow, and the mixture stays feasible."""

    one: np.ndarray
    other: np.ndarray
    arcs: np.ndarray
    part: np.ndarray
    """Of each of those arcs."""
    saving: np.ndarray
    """By part."""

    def total(self, by_arc: np.ndarray) -> np.ndarray:
        return np.bincount(self.part, by_arc[self.arcs], minlength=len(self.part))

    def taking(self, chosen: np.ndarray) -> np.ndarray:
        mixture, taken = self.one.copy(), self.arcs[chosen[self.part]]
        mixture[taken] = self.other[taken]
        return mixture


def merge(model: Model, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """A feasible flow that costs no more than either."""
    parts = differences(model, one, other)
    return parts.taking(parts.saving > 0)


def differences(model: Model, one: np.ndarray, other: np.ndarray) -> Parts:
    """Parts share no node, no gate that a part could free, and no limit that a mixture could pass."""
    differing = np.flatnonzero(np.abs(one - other) > 1e-9)
    most = np.maximum(one, other)
    unchanged = most.copy()
    unchanged[differing] = 0
    contested, opened, group = ~model.open_gates(unchanged), model.open_gates(most), model.gates["group"]
    crowded = np.bincount(group[opened & (group != NONE)], minlength=len(model.groups)) > model.groups["room"]
    # The gates of an open limit that a mixture could pass count as one.
    gate_tie = np.where(np.append(crowded, False)[group], len(group) + group, np.arange(len(group)))
    loads = model.loads(most)
    if not model.tiered:
        loads -= np.abs(one - other) @ model.uses.minimum(0)
    tight = loads > model.limits["capacity"] + 1e-9
    kinds = (
        (model.balance, np.arange(len(model.nodes)), len(model.nodes)),
        (model.uses if model.tiered else model.reach, np.where(tight, np.arange(len(tight)), NONE), len(tight)),
        (model.behind, np.where(contested, gate_tie, NONE), len(group) + len(model.groups)),
    )
    part = np.arange(len(differing))
    for matrix, ties, count in kinds:
        starts, columns = (index.astype(np.int64, copy=False) for index in (matrix.indptr, matrix.indices))
        _join(differing, starts, columns, ties, np.full(count, NONE), part)

    arcs = model.arcs[differing]

    def costs(flow: np.ndarray) -> np.ndarray:
        payer = np.full(len(group) + 1, NONE)
        used = flow[differing] >= DUST
        payer[arcs["setup"][used]] = payer[arcs["opening"][used]] = part[used]
        if model.factory is not None:
            needs = model.factory.needs[differing[used]].tocoo()
            payer[needs.col] = part[used][needs.row]
        paid = np.flatnonzero(contested & (payer[:-1] != NONE))
        running = np.bincount(part, flow[differing] * arcs["cost"], minlength=len(part))
        return running + np.bincount(payer[paid], model.gates["cost"][paid], minlength=len(part))

    return Parts(one, other, differing, part, costs(one) - costs(other))


@inlined
def _root(part: np.ndarray, member: int) -> int:
    while part[member] != member:
        part[member] = part[part[member]]
        member = part[member]
    return member


@kernel
def _join(
    arcs: np.ndarray, starts: np.ndarray, columns: np.ndarray, ties: np.ndarray, first: np.ndarray, part: np.ndarray
) -> None:
    """Put arcs in one part if their rows of a sparse matrix have columns with the same tie."""
    for member in range(len(arcs)):
        for entry in range(starts[arcs[member]], starts[arcs[member] + 1]):
            tie = ties[columns[entry]]
            if tie != NONE and first[tie] == NONE:
                first[tie] = member
            elif tie != NONE:
                part[_root(part, member)] = _root(part, first[tie])
    for member in range(len(arcs)):
        part[member] = _root(part, member)
