"""List scheduling: the orders in some order of priority, each on the machine that suits it best."""

import math

import numpy as np

from worker.solvers.compiled import kernel
from worker.solvers.references import by_reference
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.schedules import Schedule, in_routing_order, timed
from worker.solvers.schedule.shop.model.timing import end_of, past, setup_between

ANY = -1
SOONEST, FEWEST_MACHINES, LEAST_SETUP = range(3)
"""How a machine is chosen among those on which the order keeps every rule."""


def dispatched(shop: Shop, priority: np.ndarray, machine: np.ndarray | None = None, choice: int = SOONEST) -> Schedule:
    """A machine is chosen for each order that has ANY."""
    sequence = in_routing_order(shop, priority)
    machine = np.full(shop.orders, ANY) if machine is None else machine.copy()
    _assign(shop, sequence, machine, choice, np.zeros(shop.orders), np.full(shop.machines, -1))
    return timed(shop, sequence, machine)


@kernel
def _assign(
    arrays: Shop, sequence: np.ndarray, machines: np.ndarray, choice: int, end: np.ndarray, last: np.ndarray
) -> None:
    shop = by_reference(arrays)
    for order in sequence:
        ready, given, least = shop.release[order], machines[order], (3, math.inf, math.inf)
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
                score = 1 + int(forbidden), ends, 0.0
            elif choice == SOONEST:
                score = 0, ends, setup
            else:
                opens = 1.0 if last[machine] < 0 and shop.pinned_load[machine] < 0 else 0.0
                score = (0, opens, setup) if choice == FEWEST_MACHINES else (0, setup, opens)
            if score < least:
                least, machines[order], end[order] = score, machine, ends
        last[machines[order]] = order
