"""The most rewarding sequence for each machine, if every order has a prize: dynamic programming over slots of time.

A sequence may take an order twice, but not with only one other in between. Times are rounded down to slots.
"""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.compiled import inlined, kernel
from worker.solvers.references import by_reference
from worker.solvers.schedule.shop.bounds.limits import Limits, setups_between
from worker.solvers.schedule.shop.model.arrays import Shop

NEVER = 1 << 40
FIRST, NONE = -1, -2


class Paths(NamedTuple):
    before: np.ndarray
    """[pool, order, arc]: the orders that it may follow, by rising set-up."""
    length: np.ndarray
    """In slots, of set-up and processing."""
    fee: np.ndarray
    """The cost of the set-up."""
    first_fee: np.ndarray
    """[pool, order], as are the next ones."""
    slot_as_first: np.ndarray
    first_slot: np.ndarray
    earliest: np.ndarray
    last_slot: np.ndarray
    clock: np.ndarray
    """[pool, slot]"""
    due: np.ndarray
    weight: np.ndarray
    machines: np.ndarray
    cost: np.ndarray
    """[slot, order, 2]: of the two best sequences that end with it by then, with different orders before it."""
    previous: np.ndarray
    previous_slot: np.ndarray
    least: np.ndarray
    """For each slot, of all sequences that end by then."""


def paths_of(shop: Shop, limits: Limits, origin: float, width: float, horizon: float) -> Paths:
    """`origin` is after no order's head. `end_by` says until when orders may end, which is never after `horizon`."""
    slack, orders = limits.slack * (width != limits.tick), np.arange(shop.orders)
    setups = np.array([setups_between(shop, machine, orders, orders) for machine in limits.example])
    before = np.argsort(setups, axis=2, kind="stable")
    setups, zeros = np.take_along_axis(setups, before, axis=2), limits.capacity.at(origin)
    curves = [limits.capacity.of(pool) for pool in range(len(zeros))]
    edges = width * np.arange(int((limits.capacity.at(horizon) - zeros).max() / width) + 2)
    ends = np.array([curve.at(end) for curve, end in zip(curves, limits.end.T, strict=True)])
    labels = len(edges), shop.orders, 2

    def slots(work: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(np.clip((work - slack) / width, 0, NEVER), np.int64)

    def fees(times: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(shop.setup_cost * np.where(np.isfinite(times), times, 0))

    return Paths(
        before=before,
        length=slots(setups + limits.duration.T[:, :, None]),
        fee=fees(setups),
        first_fee=fees(limits.first.T),
        slot_as_first=slots((limits.first + limits.duration - zeros).T),
        first_slot=slots(ends - zeros[:, None]),
        earliest=np.ascontiguousarray(limits.end.T - slack),
        last_slot=np.zeros(ends.shape, np.int64),
        clock=np.array([each.reaching(zero + edges - slack) - slack for each, zero in zip(curves, zeros, strict=True)]),
        due=shop.due,
        weight=shop.weight,
        machines=limits.machines,
        cost=np.zeros(labels),
        previous=np.zeros(labels, np.int32),
        previous_slot=np.zeros(labels, np.int32),
        least=np.zeros(len(edges)),
    )


@kernel
def best_paths(arrays: Paths, prizes: np.ndarray, visits: np.ndarray) -> tuple[float, int]:
    """Their costs less their prizes, and the arcs looked at. `visits` gains how often they take each order."""
    paths, total, arcs = by_reference(arrays), 0.0, 0
    for pool in range(len(paths.machines)):
        last = -1
        for order in range(len(prizes)):
            last = max(last, paths.last_slot[pool, order])
        for slot in range(last + 1):
            paths.least[slot] = math.inf
            for order in range(len(prizes)):
                arcs += _label(paths, pool, slot, order, prizes[order])
                paths.least[slot] = min(paths.least[slot], paths.cost[slot, order, 0])
        if last < 0 or paths.least[last] >= 0:
            continue
        total += paths.machines[pool] * paths.least[last]
        slot, order, successor = last, 0, NONE
        while paths.cost[last, order, 0] > paths.least[last]:
            order += 1
        while order >= 0:
            visits[order] += paths.machines[pool]
            which = int(paths.previous[slot, order, 0] == successor)
            slot, order, successor = paths.previous_slot[slot, order, which], paths.previous[slot, order, which], order
    return total, arcs


@inlined
def _label(paths: Paths, pool: int, slot: int, order: int, prize: float) -> int:
    costs, previous, slots, least = paths.cost, paths.previous, paths.previous_slot, paths.least
    best, second, arc = (math.inf, NONE, 0), (math.inf, NONE, 0), 0
    if slot:
        best = costs[slot - 1, order, 0], previous[slot - 1, order, 0] + 0, slots[slot - 1, order, 0] + 0
        second = costs[slot - 1, order, 1], previous[slot - 1, order, 1] + 0, slots[slot - 1, order, 1] + 0
    if paths.first_slot[pool, order] <= slot <= paths.last_slot[pool, order]:
        time, due = max(paths.clock[pool, slot], paths.earliest[pool, order]), paths.due[order]
        own = (paths.weight[order] * (time - due) if time > due else 0.0) - prize
        if slot >= paths.slot_as_first[pool, order]:
            best, second = _ranked(best, second, (own + paths.first_fee[pool, order], FIRST, 0))
        befores, lengths, fees = paths.before[pool, order], paths.length[pool, order], paths.fee[pool, order]
        for arc in range(len(befores)):
            start, before, cost = slot - lengths[arc], befores[arc], own + fees[arc]
            if start < 0 or cost + least[start] >= second[0]:
                break
            cost += costs[start, before, int(previous[start, before, 0] == order)]
            if cost < second[0]:
                best, second = _ranked(best, second, (cost, before, start))
    costs[slot, order, 0], previous[slot, order, 0], slots[slot, order, 0] = best
    costs[slot, order, 1], previous[slot, order, 1], slots[slot, order, 1] = second
    return arc + 3


Label = tuple[float, int, int]


@inlined
def _ranked(best: Label, second: Label, new: Label) -> tuple[Label, Label]:
    if new[0] < best[0]:
        return new, second if new[1] == best[1] else best
    return best, new if new[0] < second[0] and new[1] != best[1] else second
