"""What holds for each order in every schedule: its least set-ups, its earliest end and its latest."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from worker.solvers.compiled import kernel, routine
from worker.solvers.references import by_reference
from worker.solvers.schedule.shop.bounds.capacity import Capacity
from worker.solvers.schedule.shop.bounds.grain import time_grain
from worker.solvers.schedule.shop.model.arrays import ROUNDING, Shop
from worker.solvers.schedule.shop.model.schedules import in_routing_order
from worker.solvers.schedule.shop.model.timing import end_of

MOST_CHANGEOVERS = 20_000_000
"""To read for all machines. With more, any order counts as a possible neighbour on any machine."""


class Limits(NamedTuple):
    """Machines that are alike form a pool. Tables are [order, pool], and infinite where the pool is no option."""

    pool: np.ndarray
    """For each machine."""
    example: np.ndarray
    """For each pool, a machine of it."""
    machines: np.ndarray
    """For each pool, how many."""
    capacity: Capacity
    family: np.ndarray
    """For each order. A family is split between parts of the shop that share no order."""
    duration: np.ndarray
    first: np.ndarray
    following: np.ndarray
    """The least set-up after any order."""
    entering: np.ndarray
    """The least set-up after an order of another family."""
    end: np.ndarray
    """The earliest, whatever the deadlines."""
    head: np.ndarray
    """For each order, when it is released and its predecessors can have ended."""
    tail: np.ndarray
    """The least processing that has to follow it."""
    latest: np.ndarray
    """The end by which it and its followers can keep their deadlines and the available time."""
    sequence: np.ndarray
    """Each order after those that it waits for."""
    tick: float
    """The grain of time, or 0."""
    slack: float
    """A time that may be rounding error."""

    @property
    def speeds(self) -> np.ndarray:
        """For each pool, how fast it runs orders as a rule, against the fastest pool for each."""
        timed = np.isfinite(self.duration) & (self.duration > 0)
        least = np.where(timed, self.duration.min(axis=1, keepdims=True), 0).sum(axis=0)
        own = np.where(timed, self.duration, 0).sum(axis=0)
        return np.where(least > 0, least / np.where(own > 0, own, 1), 1.0)

    @property
    def spacing(self) -> np.ndarray:
        """The machine time that an order takes up before its processing, unless it is the machine's first."""
        return np.where(np.isfinite(self.following), self.following, 0.0)


def limits_of(shop: Shop) -> Limits:
    pool, example = _pools(shop)
    duration = shop.duration[:, example]
    family = _families(shop, np.isfinite(duration))
    first = np.where(np.isfinite(duration), shop.first_setup[:, example], math.inf)
    following, entering = _least_setups(shop, example, family)
    sequence, head, end = in_routing_order(shop, shop.release), shop.release.copy(), np.full(duration.shape, math.inf)
    _earliest_ends(shop, example, sequence, following, np.full(len(example), math.inf), head, end)
    tail, latest = _backwards(shop, sequence)
    slack = 10 * ROUNDING * float(end.max(where=np.isfinite(end), initial=0))
    pools = pool, example, np.bincount(pool), Capacity(shop, example)
    tables = duration, first, following, entering, end
    return Limits(*pools, family, *tables, head, tail, latest, sequence, time_grain(shop), slack)


def without_routings(shop: Shop, limits: Limits) -> Shop:
    """Each routing leaves only releases and deadlines, which every schedule of the shop keeps."""
    links, firsts = shop.awaited[:0], np.zeros_like(shop.first_awaited)
    shop = shop._replace(release=limits.head, deadline=limits.latest + limits.slack * (limits.tail > 0))
    return shop._replace(awaited=links, follower=links, first_awaited=firsts, first_follower=firsts)


def setups_between(shop: Shop, machine: int, befores: np.ndarray, orders: np.ndarray) -> np.ndarray:
    """[order, before]: whole set-ups; infinite after the order itself, or one that the machine cannot run."""
    times = shop.changeover[shop.table[machine]][shop.kind[befores], shop.kind[orders, None]]
    times = np.where(shop.batch[befores] == shop.batch[orders, None], 0.0, times) + shop.own_setup[orders, None]
    return np.where((befores == orders[:, None]) | np.isinf(shop.duration[befores, machine]), math.inf, times)


def _pools(shop: Shop) -> tuple[np.ndarray, np.ndarray]:
    columns = np.vstack([shop.duration, shop.first_setup, shop.table, shop.calendar, shop.ready, shop.pinned_load])
    numbers: dict[bytes, int] = {}
    pool = np.array([numbers.setdefault(column.tobytes(), len(numbers)) for column in columns.T], np.int64)
    return pool, np.unique(pool, return_index=True)[1]


def _families(shop: Shop, options: np.ndarray) -> np.ndarray:
    home, (orders, pools) = options.argmax(axis=1), np.nonzero(options)
    shared = sparse.coo_array((np.ones(len(pools)), (home[orders], pools)), shape=(options.shape[1],) * 2)
    part = connected_components(shared, directed=False)[1][home]
    named = shop.families
    return np.unique(named * options.shape[1] + part, return_inverse=True)[1]


def _least_setups(shop: Shop, machines: np.ndarray, family: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    following, entering = np.full((2, shop.orders, len(machines)), math.inf)
    is_large = shop.changeover[0].size * len(machines) > MOST_CHANGEOVERS
    known: dict[tuple[int, bytes], tuple[np.ndarray, np.ndarray]] = {}
    for column, machine in enumerate(machines.tolist()):
        runs = np.isfinite(shop.duration[:, machine])
        key = shop.table[machine], (neighbours := runs | is_large).tobytes()
        if key not in known:
            known[key] = _least_changeovers(shop, shop.changeover[key[0]], family, neighbours)
        within, between = known[key]
        following[runs, column] = (np.minimum(within, between) + shop.own_setup)[runs]
        entering[runs, column] = (between + shop.own_setup)[runs]
    return following, entering


def _least_changeovers(
    shop: Shop, table: np.ndarray, family: np.ndarray, neighbours: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """To each order: from its own family, and from another."""
    members = np.bincount(family[neighbours], minlength=shop.orders)
    within = np.where(members[family] > 1, np.where(shop.kind > 0, table[shop.kind, shop.kind], 0.0), math.inf)
    sources = np.zeros(table.shape, bool)
    sources[np.unique(shop.kind[neighbours])] = True
    np.fill_diagonal(sources, False)
    sources[0, 0] = len(np.unique(family[neighbours & (shop.kind == 0)])) > 1
    return within, table.min(axis=0, where=sources, initial=math.inf)[shop.kind]


def _backwards(shop: Shop, sequence: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    tail, latest = [0.0] * shop.orders, np.minimum(shop.deadline, shop.available).tolist()
    shortest = shop.duration.min(axis=1).tolist()
    for order in sequence[::-1].tolist() if shop.has_routings else ():
        for follower in shop.followers_of(order).tolist():
            tail[order] = max(tail[order], tail[follower] + shortest[follower])
            latest[order] = min(latest[order], latest[follower] - shortest[follower])
    return np.array(tail), np.array(latest)


@kernel
def _earliest_ends(
    arrays: Shop,
    machines: np.ndarray,
    sequence: np.ndarray,
    following: np.ndarray,
    first_end: np.ndarray,
    head: np.ndarray,
    end: np.ndarray,
) -> None:
    shop = by_reference(arrays)
    for order in sequence:
        for pool in range(len(machines)):
            first_end[pool] = min(first_end[pool], _end_as_first(shop, machines[pool], order, head[order]))
    for order in sequence:
        least = math.inf
        for pool in range(len(machines)):
            machine, setup = machines[pool], following[order, pool]
            ends = _end_as_first(shop, machine, order, head[order])
            if first_end[pool] + setup + head[order] < math.inf:
                ends = min(
                    ends, end_of(shop, machine, first_end[pool], setup, head[order], shop.duration[order, machine])
                )
            end[order, pool], least = ends, min(least, ends)
        for link in range(shop.first_follower[order], shop.first_follower[order + 1]):
            head[shop.follower[link]] = max(head[shop.follower[link]], least)


@routine
def _end_as_first(shop: Shop, machine: int, order: int, ready: float) -> float:
    setup, duration = shop.first_setup[order, machine], shop.duration[order, machine]
    if setup + duration + ready == math.inf:
        return math.inf
    return end_of(shop, machine, shop.ready[machine], setup, ready, duration)
