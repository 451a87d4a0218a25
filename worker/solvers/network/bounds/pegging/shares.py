"""How the cost of each gate is shared among the demands that might pass it. The shares always add up to the cost."""

import numpy as np

from worker.solvers.compiled import inlined, kernel, routine
from worker.solvers.network.bounds.pegging.routes import content, find_route, follow_route
from worker.solvers.network.bounds.pegging.state import Pegging
from worker.solvers.references import by_reference

FORGOTTEN = 0.01
"""A demand that pays nothing, and uses the gate less than this, loses its entry."""


@kernel
def shift_shares(arrays: Pegging, shares: np.ndarray, step: float) -> None:
    """Those who use a gate more than its other customers do take over more of its cost."""
    gates = arrays.gates
    for number in range(len(shares)):
        share = shares[number]
        gate = gates[arrays.links[share.link].gate]
        shifted = share.weight + step * share.size / max(gate.custom, share.size) * (share.use - gate.level)
        share.weight = shifted if shifted > 1e-9 else 0.0
        gate.total += share.weight


@inlined
def _keep(pegging: Pegging, kept: np.ndarray, count: int, memory: float) -> int:
    """Finish the entry that stands at `count`, and say how many there are then."""
    share = kept[count]
    link = pegging.links[share.link]
    gate, used = pegging.gates[link.gate], link.passed / share.most
    share.use = memory * share.use + (1 - memory) * used
    link.fee = link.passed = 0.0
    gate.used += share.weight * used
    if share.weight > 0 or share.use > gate.level:
        gate.next_custom += share.size
        gate.next_pressure += share.size * share.use
    return count + (share.weight > 0 or share.use > FORGOTTEN)


@routine
def _set_fees(pegging: Pegging, shares: np.ndarray, first: int, last: int) -> None:
    for number in range(first, last):
        share = shares[number]
        link = pegging.links[share.link]
        if share.weight > 0:
            # Rounded down, so that the shares cannot come to more than the whole.
            share.weight = share.weight / pegging.gates[link.gate].total * (1 - 1e-7)
            link.fee = pegging.gates[link.gate].cost * share.weight / share.most


@kernel
def sweep(arrays: Pegging, shares: np.ndarray, kept: np.ndarray, memory: float, sweeps: int) -> float:
    """Route every demand, and return what they cost. Their entries move to `kept`, and new ones while they fit."""
    pegging = by_reference(arrays)
    value, first, count = 0.0, 0, 0
    for demand in range(len(pegging.demands)):
        root, last = pegging.stops[pegging.demands[demand]], pegging.share_ends[demand]
        _set_fees(pegging, shares, first, last)
        length = find_route(pegging, pegging.demands[demand], sweeps * len(pegging.demands) + demand + 1)
        value += root.demand * root.label
        passed = follow_route(pegging, length, root.demand)
        for number in range(first, last):
            old, new = shares[number], kept[count]
            new.link, new.weight, new.use, new.size, new.most = old.link, old.weight, old.use, old.size, old.most
            count = _keep(pegging, kept, count, memory)
        for entry in range(passed):
            link = pegging.links[pegging.passed[entry]]
            if link.passed > 0 and count + len(shares) - last < len(kept):
                new = kept[count]
                new.link, new.weight, new.use = pegging.passed[entry], 0.0, 0.0
                new.most = root.demand * content(pegging, root.product, link.product)
                new.size = max(new.most / pegging.usual[link.product], 1e-12)
                count = _keep(pegging, kept, count, memory)
            link.passed = 0.0
        first, pegging.share_ends[demand] = last, count
    return value
