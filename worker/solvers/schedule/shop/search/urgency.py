"""The rule of apparent tardiness cost with set-ups: whenever a machine is free, it takes the most urgent order.

See Lee, Bhaskaran and Pinedo, *A Heuristic to Minimize the Total Weighted Tardiness with Sequence-Dependent Setups*.
Urgency is kept as its logarithm here, and time spent waiting counts as set-up.
"""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.compiled import kernel, routine
from worker.solvers.references import by_reference
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.schedules import Schedule, timed
from worker.solvers.schedule.shop.model.timing import end_of, setup_between

SLOWER_SHARE = 0.3
"""Of the time that a machine takes longer than the quickest, what counts as lost."""


class Urgencies(NamedTuple):
    base: np.ndarray
    """Of an order that has no slack and needs no set-up."""
    latest_start: np.ndarray
    shortest: np.ndarray
    per_slack: float
    per_loss: float
    """What is taken off for each unit of slack, and of time that the machine loses."""


class _Floor(NamedTuple):
    pool: np.ndarray
    """The orders that wait for no other any more."""
    waits: np.ndarray
    ready: np.ndarray
    free: np.ndarray
    last: np.ndarray
    turn: np.ndarray
    """When each machine chooses next; infinite while the pool has nothing for it."""
    sequence: np.ndarray
    machine: np.ndarray


def by_urgency(shop: Shop, urgencies: Urgencies) -> Schedule:
    waits, orders = np.diff(shop.first_awaited), np.zeros(shop.orders, np.int64)
    floor = _Floor(
        pool=np.argsort(waits > 0, kind="stable"),
        waits=waits,
        ready=shop.release.copy(),
        free=shop.ready.copy(),
        last=np.full(shop.machines, -1),
        turn=shop.ready.copy(),
        sequence=orders,
        machine=orders.copy(),
    )
    _dispatch(shop, urgencies, floor, int((waits == 0).sum()))
    return timed(shop, floor.sequence, floor.machine)


@kernel
def _dispatch(shop_arrays: Shop, urgency_arrays: Urgencies, floor_arrays: _Floor, pooled: int) -> None:
    shop, urgencies, floor, done = (
        by_reference(shop_arrays),
        by_reference(urgency_arrays),
        by_reference(floor_arrays),
        0,
    )
    while pooled:
        machine = 0
        for other in range(len(floor.turn)):
            machine = other if floor.turn[other] < floor.turn[machine] else machine
        place, soonest = _most_urgent(shop, urgencies, floor, machine, pooled)
        if soonest > floor.turn[machine]:
            floor.turn[machine] = soonest
            continue
        order, pooled = floor.pool[place], pooled - 1
        setup = setup_between(shop, machine, floor.last[machine], order)
        setup = 0.0 if setup == math.inf else setup
        end = end_of(shop, machine, floor.free[machine], setup, floor.ready[order], shop.duration[order, machine])
        floor.pool[place], floor.sequence[done], floor.machine[order] = floor.pool[pooled], order, machine
        floor.free[machine], floor.turn[machine], floor.last[machine], done = end, end, order, done + 1
        for link in range(shop.first_follower[order], shop.first_follower[order + 1]):
            follower = shop.follower[link]
            floor.ready[follower], floor.waits[follower] = max(floor.ready[follower], end), floor.waits[follower] - 1
            if floor.waits[follower] == 0:
                floor.pool[pooled], pooled = follower, pooled + 1
                for other in range(len(floor.turn)):
                    if shop.duration[follower, other] < math.inf:
                        floor.turn[other] = min(floor.turn[other], max(floor.free[other], floor.ready[follower]))


@routine
def _most_urgent(shop: Shop, urgencies: Urgencies, floor: _Floor, machine: int, pooled: int) -> tuple[int, float]:
    """Its place in the pool, and when the first order for this machine is ready."""
    best, most, soonest, now = -1, -math.inf, math.inf, floor.turn[machine]
    for place in range(pooled):
        order = floor.pool[place]
        if shop.duration[order, machine] == math.inf:
            continue
        soonest = min(soonest, floor.ready[order])
        urgency = urgencies.base[order] - urgencies.per_slack * max(urgencies.latest_start[order] - now, 0.0)
        if urgency > most or best < 0:
            loss = max(setup_between(shop, machine, floor.last[machine], order), floor.ready[order] - now)
            urgency -= urgencies.per_loss * (
                loss + SLOWER_SHARE * (shop.duration[order, machine] - urgencies.shortest[order])
            )
            if urgency > most or best < 0:
                best, most = place, urgency
    return best, soonest
