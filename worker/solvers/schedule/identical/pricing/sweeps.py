"""Dynamic programming over a machine's sequences, by last order and load. A sequence may repeat an order."""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.compiled import kernel

NEGLIGIBLE = 1e-200
"""Smaller sums become 0, since arithmetic on denormal numbers is slow."""


class Arcs(NamedTuple):
    first: np.ndarray
    """Where the arcs into each order start."""
    source: np.ndarray
    grains: np.ndarray
    shortest: np.ndarray
    """For each order, the fewest grains of an arc into it: at least 1."""
    weight: np.ndarray


@kernel
def sweep(arcs: Arcs, table: np.ndarray, done: np.ndarray, largest: bool, start: int, stop: int) -> None:
    """Extend the sequences in `table`, keeping the largest sum of weights, or else the sum of their products.

    An order's loads are filled in runs as long as its shortest arc. A run depends only on smaller loads, so its
    loop is vectorised.
    """
    for load in range(start, stop):
        for order in range(len(done)):
            if done[order] != load:
                continue
            done[order] = until = min(load + arcs.shortest[order], table.shape[1])
            for arc in range(arcs.first[order], arcs.first[order + 1]):
                grains, weight = arcs.grains[arc], arcs.weight[arc]
                if grains >= until:
                    continue
                low = max(load, grains)
                target, source = table[order, low:until], table[arcs.source[arc], low - grains : until - grains]
                if largest:
                    for place in range(len(target)):
                        value = source[place] + weight
                        target[place] = value if value > target[place] else target[place]
                elif weight > 0:
                    for place in range(len(target)):
                        target[place] += source[place] * weight
            if not largest:
                target = table[order, load:until]
                for place in range(len(target)):
                    target[place] = 0.0 if target[place] < NEGLIGIBLE else target[place]


@kernel
def trace(
    arcs: Arcs, table: np.ndarray, opening: np.ndarray, barred: np.ndarray, order: int, load: int, path: np.ndarray
) -> int:
    """Write a best sequence backwards, going round barred orders and its own. Return its length, or 0 if stuck.

    `opening` holds each order's grains as the first of a machine.
    """
    for length in range(len(path)):
        path[length] = order
        if opening[order] == load:
            return length + 1
        best, chosen = -math.inf, -1
        for arc in range(arcs.first[order], arcs.first[order + 1]):
            source, earlier = arcs.source[arc], load - arcs.grains[arc]
            if earlier > 0 and not barred[source] and table[source, earlier] + arcs.weight[arc] > best:
                is_new = True
                for place in range(length):
                    is_new &= path[place] != source
                if is_new:
                    best, chosen = table[source, earlier] + arcs.weight[arc], arc
        if chosen < 0:
            break
        order, load = arcs.source[chosen], load - arcs.grains[chosen]
    return 0
