"""A schedule with routings as a graph, in which a change is passed on only as far as it moves any order's end.

A machine's orders stand in the order of their keys, and an order's key is above those of the orders that it waits
for, so no change can close a circle. Every change is logged, to be taken back if it does not pay.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from worker.solvers.compiled import inlined, routine
from worker.solvers.records import record
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.timing import end_of, setup_between
from worker.solvers.schedule.shop.search.annealing.walk import Walk, late_charge, setup_charge

PLACE = record(reals="key", longs="order machine before")
TIME = record(reals="end setup charge", longs="order")
COUNTS = record(longs="places times queued word")
MOST_PLACES = 48
NOT_QUEUED = -2


class Graph(NamedTuple):
    before: np.ndarray
    """On its machine; -1 for the first."""
    after: np.ndarray
    first: np.ndarray
    """Of each machine; -1 if it has no order."""
    last: np.ndarray
    charge: np.ndarray
    by_end: np.ndarray
    """The orders as they ended when the round began. Their keys were then their places here."""
    bucket: np.ndarray
    """The orders to be timed again wait in a bucket for each whole key: this is each bucket's first, or -1."""
    behind: np.ndarray
    """The next in an order's bucket, -1 for the last, or NOT_QUEUED."""
    filled: np.ndarray
    """A bit for each bucket."""
    old_places: np.ndarray
    old_times: np.ndarray
    counts: np.ndarray


@routine
def link(walk: Walk, graph: Graph, order: int, machine: int, before: int) -> None:
    after = graph.first[machine] if before < 0 else graph.after[before]
    walk.machine[order] = machine
    _join(graph, machine, before, order)
    _join(graph, machine, order, after)


@inlined
def _join(graph: Graph, machine: int, before: int, after: int) -> None:
    if before < 0:
        graph.first[machine] = after
    else:
        graph.after[before] = after
    if after < 0:
        graph.last[machine] = before
    else:
        graph.before[after] = before


@routine
def place(shop: Shop, walk: Walk, graph: Graph, order: int, machine: int, key: float, near: int) -> bool:
    """Put an order where its new key belongs, looking from `near` if that is there.

    False if the machine cannot run it, or the log is full.
    """
    counts = graph.counts[0]
    if counts.places == MOST_PLACES or shop.duration[order, machine] == math.inf:
        return False
    old = graph.old_places[counts.places]
    old.order, old.machine, old.before, old.key = order, walk.machine[order], graph.before[order], walk.key[order]
    counts.places += 1
    _join(graph, old.machine, old.before, graph.after[order])
    before = old.before if near == order else near
    before = before if before >= 0 and walk.machine[before] == machine else -1
    while before >= 0 and walk.key[before] > key:
        before = graph.before[before]
    after = graph.first[machine] if before < 0 else graph.after[before]
    while after >= 0 and walk.key[after] < key:
        before, after = after, graph.after[after]
    walk.key[order] = key
    link(walk, graph, order, machine, before)
    return True


@routine
def pass_on(shop: Shop, walk: Walk, graph: Graph, hopeless: float) -> float:
    """Time all that the logged places affect, and return the change of the charges.

    Infinite, and unfinished, if that is above `hopeless` once the moved orders themselves have been timed.
    """
    counts, change, moved = graph.counts[0], 0.0, -math.inf
    for number in range(counts.places):
        old = graph.old_places[number]
        moved = max(moved, old.key, walk.key[old.order])
        left = graph.first[old.machine] if old.before < 0 else graph.after[old.before]
        for order in (old.order, graph.after[old.order], left):
            _enqueue(walk, graph, order)
    while counts.queued:
        order = _dequeue(graph)
        if counts.times == len(graph.old_times) or (change > hopeless and walk.key[order] > moved):
            return math.inf
        was = graph.old_times[counts.times]
        was.order, was.end, was.setup, was.charge = order, walk.end[order], walk.setup[order], graph.charge[order]
        counts.times += 1
        retime(shop, walk, graph, order)
        change += graph.charge[order] - was.charge
        if walk.end[order] != was.end:
            _enqueue(walk, graph, graph.after[order])
            for each in range(shop.first_follower[order], shop.first_follower[order + 1]):
                _enqueue(walk, graph, shop.follower[each])
    return change


@inlined
def retime(shop: Shop, walk: Walk, graph: Graph, order: int) -> None:
    machine, before, ready = walk.machine[order], graph.before[order], shop.release[order]
    for each in range(shop.first_awaited[order], shop.first_awaited[order + 1]):
        ready = max(ready, walk.end[shop.awaited[each]])
    setup = setup_between(shop, machine, before, order)
    free = shop.ready[machine] if before < 0 else walk.end[before]
    taken = shop.own_setup[order] if setup == math.inf else setup
    end = end_of(shop, machine, free, taken, ready, shop.duration[order, machine])
    walk.end[order], walk.setup[order] = end, setup
    graph.charge[order] = late_charge(shop, walk, order, end) + setup_charge(shop, walk, setup)


@inlined
def load_of(shop: Shop, walk: Walk, graph: Graph, machine: int) -> float:
    return shop.pinned_load[machine] if graph.last[machine] < 0 else walk.end[graph.last[machine]]


@routine
def take_back(walk: Walk, graph: Graph) -> None:
    counts = graph.counts[0]
    while counts.queued:
        _dequeue(graph)
    for number in range(counts.times - 1, -1, -1):
        was = graph.old_times[number]
        walk.end[was.order], walk.setup[was.order], graph.charge[was.order] = was.end, was.setup, was.charge
    for number in range(counts.places - 1, -1, -1):
        old = graph.old_places[number]
        _join(graph, walk.machine[old.order], graph.before[old.order], graph.after[old.order])
        walk.key[old.order] = old.key
        link(walk, graph, old.order, old.machine, old.before)


@inlined
def _enqueue(walk: Walk, graph: Graph, order: int) -> None:
    if order < 0 or graph.behind[order] != NOT_QUEUED:
        return
    key = walk.key[order]
    bucket = min(max(int(key), 0), len(graph.bucket) - 1)
    ahead, behind = -1, graph.bucket[bucket]
    while behind >= 0 and walk.key[behind] < key:
        ahead, behind = behind, graph.behind[behind]
    graph.behind[order] = behind
    if ahead < 0:
        graph.bucket[bucket] = order
    else:
        graph.behind[ahead] = order
    graph.filled[bucket >> 6] |= 1 << (bucket & 63)
    graph.counts[0].word = min(graph.counts[0].word, bucket >> 6)
    graph.counts[0].queued += 1


@inlined
def _dequeue(graph: Graph) -> int:
    """The order with the least key."""
    counts = graph.counts[0]
    while graph.filled[counts.word] == 0:
        counts.word += 1
    bits = graph.filled[counts.word]
    bucket = 64 * counts.word + trailing_zeros(bits)
    order = graph.bucket[bucket]
    graph.bucket[bucket], graph.behind[order] = graph.behind[order], NOT_QUEUED
    graph.filled[counts.word] = bits & (bits - 1) if graph.bucket[bucket] < 0 else bits
    counts.queued -= 1
    return order
