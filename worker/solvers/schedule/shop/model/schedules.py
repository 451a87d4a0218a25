"""A schedule: each order's machine, and one sequence of all orders that every machine and routing follows."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from worker.solvers.compiled import kernel
from worker.solvers.references import by_reference
from worker.solvers.schedule.shop.model.arrays import ROUNDING, Shop
from worker.solvers.schedule.shop.model.timing import end_of, setup_between


class Rank(NamedTuple):
    forbidden: int
    """Changeovers."""
    overdue: float
    """The time by which orders pass their deadlines, and machines the available time."""
    cost: float

    @property
    def feasible(self) -> bool:
        return not (self.forbidden or self.overdue)


class Schedule(NamedTuple):
    sequence: np.ndarray
    machine: np.ndarray
    setup: np.ndarray
    end: np.ndarray
    load: np.ndarray
    """For each machine its last end, pinned orders included; -1 if it is idle."""
    rank: Rank

    def rows(self) -> list[np.ndarray]:
        """Each machine's orders."""
        machines = self.machine[self.sequence]
        cuts = np.cumsum(np.bincount(machines, minlength=len(self.load)))[:-1]
        return np.split(self.sequence[np.argsort(machines, kind="stable")], cuts)


def timed(shop: Shop, sequence: np.ndarray, machine: np.ndarray) -> Schedule:
    """Every order must be on a machine that can run it. A forbidden changeover takes no time."""
    sequence, machine = np.array(sequence, np.int64), np.array(machine, np.int64)
    setup, end, load = np.zeros(shop.orders), np.zeros(shop.orders), shop.pinned_load.copy()
    forbidden = _time(shop, sequence, machine, setup, end, load, np.full(shop.machines, -1))
    overdue = lateness(end, shop.deadline).sum() + lateness(load, shop.available).sum()
    return Schedule(
        sequence, machine, setup, end, load, Rank(forbidden, float(overdue), cost_of(shop, setup, end, load))
    )


def cost_of(shop: Shop, setup: np.ndarray, end: np.ndarray, load: np.ndarray) -> float:
    if shop.frees_machines:
        used = load[load >= 0]
        return float((len(used) - 1) * shop.available + used.min()) if len(used) else 0.0
    late = (shop.weight * lateness(end, shop.due)).sum()
    return float(shop.pinned_cost + late + shop.setup_cost * setup.sum() + shop.makespan_cost * max(load.max(), 0))


def lateness(times: np.ndarray, limits: np.ndarray | float) -> np.ndarray:
    return np.where(times * (1 - ROUNDING) > limits, times - limits, 0.0)


def in_routing_order(shop: Shop, priority: np.ndarray) -> np.ndarray:
    """The orders by rising priority, but each after those that it waits for."""
    if not shop.has_routings:
        return np.argsort(priority, kind="stable")
    keys, waits, sequence = priority.tolist(), np.diff(shop.first_awaited).tolist(), []
    followers, first = shop.follower.tolist(), shop.first_follower.tolist()
    ready = sorted((keys[order], order) for order, count in enumerate(waits) if not count)
    while ready:
        sequence.append(order := heapq.heappop(ready)[1])
        for follower in followers[first[order] : first[order + 1]]:
            waits[follower] -= 1
            if not waits[follower]:
                heapq.heappush(ready, (keys[follower], follower))
    return np.array(sequence, np.int64)


@kernel
def _time(
    arrays: Shop,
    sequence: np.ndarray,
    machines: np.ndarray,
    setup: np.ndarray,
    end: np.ndarray,
    load: np.ndarray,
    last: np.ndarray,
) -> int:
    shop, forbidden = by_reference(arrays), 0
    for order in sequence:
        machine, ready = machines[order], shop.release[order]
        for link in range(shop.first_awaited[order], shop.first_awaited[order + 1]):
            ready = max(ready, end[shop.awaited[link]])
        setup[order] = setup_between(shop, machine, last[machine], order)
        if setup[order] == math.inf:
            setup[order], forbidden = shop.own_setup[order], forbidden + 1
        free = shop.ready[machine] if last[machine] < 0 else load[machine]
        end[order] = load[machine] = end_of(shop, machine, free, setup[order], ready, shop.duration[order, machine])
        last[machine] = order
    return forbidden
