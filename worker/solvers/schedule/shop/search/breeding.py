"""New schedules for the annealer to improve: from two parents, or from a caller's plan."""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.schedules import Schedule
from worker.solvers.schedule.shop.search.dispatching import ANY, dispatched

WHOLE_ROUTINGS_SHARE = 0.7
"""Of the children, those in which all steps of a routing come from one parent."""


def crossover(shop: Shop, mother: Schedule, father: Schedule, rng: np.random.Generator) -> Schedule:
    """The mother's orders of a span of time, or of some machines, as they are; the others as the father has them."""
    if shop.machines > 1 and rng.random() < 0.5:
        hers = (rng.random(shop.machines) < rng.uniform(0.2, 0.8))[mother.machine]
    else:
        first, last = np.sort(rng.choice(mother.end, 2))
        hers = (first <= mother.end) & (mother.end <= last)
    if shop.has_routings and rng.random() < WHOLE_ROUTINGS_SHARE:
        hers = hers[_last_steps(shop)]
    return dispatched(shop, np.where(hers, mother.end, father.end), np.where(hers, mother.machine, father.machine))


def _last_steps(shop: Shop) -> np.ndarray:
    """For each order, one that ends its routing."""
    steps, goes_on = np.arange(shop.orders), np.diff(shop.first_follower) > 0
    steps[goes_on] = shop.follower[shop.first_follower[:-1][goes_on]]
    for _ in range(shop.orders.bit_length()):
        steps = steps[steps]
    return steps


def variation(shop: Shop, schedule: Schedule, rng: np.random.Generator) -> Schedule:
    """With one order at another place, on any machine that can run it."""
    order, priority, machine = rng.integers(shop.orders), np.argsort(schedule.sequence) * 1.0, schedule.machine.copy()
    priority[order] = rng.uniform(-1, shop.orders)
    machine[order] = rng.choice(np.flatnonzero(np.isfinite(shop.duration[order])))
    return dispatched(shop, priority, machine)


def repaired(shop: Shop, rows: dict[int, list[int]]) -> Schedule:
    """From some machines' orders. One that is missing, or on a machine that cannot run it, goes where it ends first."""
    machine, share = np.full(shop.orders, ANY), np.ones(shop.orders)
    waits = {order: shop.awaited_by(order).tolist() for order in range(shop.orders)}
    for host, row in rows.items():
        kept = [each for each in dict.fromkeys(row) if machine[each] == ANY and np.isfinite(shop.duration[each, host])]
        machine[kept], share[kept] = host, np.arange(len(kept)) / max(len(kept), 1)
        for before, order in pairwise(kept):
            waits[order].append(before)
    try:
        priority = np.argsort(list(TopologicalSorter(waits).static_order()))
    except CycleError:
        return dispatched(shop, share, machine)
    is_last = (machine == ANY) & (np.diff(shop.first_follower) == 0)
    return dispatched(shop, priority + shop.orders * is_last, machine)
