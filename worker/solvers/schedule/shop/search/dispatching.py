"""First schedules, by dispatch rules: the orders in some order of priority, each on the machine that suits it best."""

import math
from collections.abc import Iterator

import numpy as np

from worker.solvers.compiled import kernel
from worker.solvers.references import by_reference
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.schedules import Schedule, in_routing_order, timed
from worker.solvers.schedule.shop.model.timing import end_of, past, setup_between

ANY = -1
THRIFT = 10.0
"""How much more than its time a set-up counts, in the rules that keep families together."""


def first_schedules(shop: Shop) -> Iterator[Schedule]:
    """Earliest due time, earliest start, as listed, most work left, weighted shortest time, and family by family."""
    shortest = shop.duration.min(axis=1)
    head, tail, due, deadline, weight = _along_routings(shop, shortest)
    priorities = [(head, -tail, np.minimum(due, deadline)), (-tail, head), (np.arange(shop.orders),), (-tail,)]
    if shop.weight.any():
        priorities += [(head, due), (-weight / np.maximum(tail, 1e-300),)]
    for keys in priorities:
        yield dispatched(shop, _ranks(keys))
    family = np.where(shop.kind > 0, shop.kind, -1 - shop.batch)
    for keys in (priorities[0], (-tail, family)):
        yield dispatched(shop, _ranks(keys), thrift=THRIFT)
        if shop.frees_machines:
            yield dispatched(shop, _ranks(keys), thrift=math.inf)


def dispatched(shop: Shop, priority: np.ndarray, machine: np.ndarray | None = None, thrift: float = 0.0) -> Schedule:
    """Orders whose machine is ANY go where they end first. With infinite `thrift`, to the first machine with room."""
    sequence = in_routing_order(shop, priority)
    machine = np.full(shop.orders, ANY) if machine is None else machine.copy()
    _assign(shop, sequence, machine, thrift, np.zeros(shop.orders), np.full(shop.machines, -1))
    return timed(shop, sequence, machine)


def _ranks(keys: tuple[np.ndarray, ...]) -> np.ndarray:
    """The last key counts most."""
    return np.argsort(np.lexsort(keys))


def _along_routings(shop: Shop, shortest: np.ndarray) -> list[np.ndarray]:
    """Each order's earliest start, the work from it on, and the due time, deadline and weight that it inherits."""
    head, tail, due, deadline, weight = (
        each.tolist() for each in (shop.release, shortest, shop.due, shop.deadline, shop.weight)
    )
    times, sequence = shortest.tolist(), in_routing_order(shop, shop.release).tolist()
    links = [(order, follower) for order in sequence for follower in shop.followers_of(order).tolist()]
    for order, follower in links:
        head[follower] = max(head[follower], head[order] + times[order])
    for order, follower in reversed(links):
        tail[order], weight[order] = (
            max(tail[order], times[order] + tail[follower]),
            max(weight[order], weight[follower]),
        )
        due[order] = min(due[order], due[follower] - times[follower])
        deadline[order] = min(deadline[order], deadline[follower] - times[follower])
    return [np.array(each) for each in (head, tail, due, deadline, weight)]


@kernel
def _assign(
    arrays: Shop, sequence: np.ndarray, machines: np.ndarray, thrift: float, end: np.ndarray, last: np.ndarray
) -> None:
    shop = by_reference(arrays)
    for order in sequence:
        ready, given, least = shop.release[order], machines[order], (3, math.inf)
        for link in range(shop.first_awaited[order], shop.first_awaited[order + 1]):
            ready = max(ready, end[shop.awaited[link]])
        for machine in range(0 if given == ANY else given, len(last) if given == ANY else given + 1):
            if shop.duration[order, machine] == math.inf:
                continue
            setup = setup_between(shop, machine, last[machine], order)
            forbidden = setup == math.inf
            setup = 0.0 if forbidden else setup
            free = shop.ready[machine] if last[machine] < 0 else end[last[machine]]
            ends = end_of(shop, machine, free, setup, ready, shop.duration[order, machine])
            if forbidden or past(ends, min(shop.deadline[order], shop.available)) > 0:
                score = 1 + int(forbidden), ends
            elif thrift == math.inf:
                score = 0, machine if shop.pinned_load[machine] < 0 else -1.0
            else:
                score = 0, ends + thrift * setup
            if score < least:
                least, machines[order], end[order] = score, machine, ends
        last[machines[order]] = order
