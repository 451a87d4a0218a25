"""Small sets of orders that cannot all end in time, whatever is done with the rest."""

import math
from collections.abc import Iterator

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.schedule.shop.bounds.limits import Limits, limits_of, setups_between
from worker.solvers.schedule.shop.bounds.windows import overloaded
from worker.solvers.schedule.shop.exact.branching import BranchAndBound
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.building import part_of
from worker.solvers.schedule.shop.model.schedules import Schedule, lateness

MOST_ORDERS = 40
"""In a clash that is narrowed down."""
NEIGHBOURS = 11
MOST_SUSPECTS = 8
TEST_EFFORT = 60_000_000
ROUNDS = 30


def relaxed(shop: Shop, limits: Limits, orders: np.ndarray) -> Shop:
    """A shop of these orders, without costs, that has a schedule if the whole shop has.

    A changeover may be quicker by way of another order than directly, so each is the shorter of the two. The other
    orders' routings stay as releases and deadlines.
    """
    others, places = np.setdiff1d(np.arange(shop.orders), orders), np.arange(len(orders))
    tables, firsts = [], []
    for machine in limits.example.tolist():
        detours = setups_between(shop, machine, others, orders) + shop.duration[others, machine]
        detour = detours.min(axis=1, initial=math.inf)
        tables.append(np.minimum(setups_between(shop, machine, orders, orders).T, detour))
        firsts.append(np.minimum(shop.first_setup[orders, machine], detour))
        np.fill_diagonal(tables[-1], 0)
    return part_of(shop, orders)._replace(
        first_setup=np.ascontiguousarray(np.array(firsts)[limits.pool].T),
        changeover=np.ascontiguousarray(tables),
        table=limits.pool,
        kind=places,
        batch=places,
        own_setup=np.zeros(len(orders)),
        release=limits.head[orders],
        deadline=limits.latest[orders] + limits.slack * (limits.tail[orders] > 0),
        weight=np.zeros(len(orders)),
        setup_cost=0.0,
        makespan_cost=0.0,
        pinned_cost=0.0,
        frees_machines=False,
    )


def has_no_schedule(part: Shop) -> bool:
    """False also if that takes too long to tell."""
    limits = limits_of(part)
    if np.isinf(limits.end).all(axis=1).any() or overloaded(limits) is not None:
        return True
    search = BranchAndBound(part, limits, 0.0)
    for _ in range(ROUNDS):
        if search.advance(TEST_EFFORT // ROUNDS // search.effort_per_node + 1) is not None:
            return False
        if search.finished:
            return True
    return False


def narrowed(shop: Shop, limits: Limits, clash: np.ndarray, budget: Budget) -> np.ndarray:
    """Leave out each order that the proof can do without, the least pressed first."""
    for order in clash[np.argsort(limits.end[clash].min(axis=1) - limits.latest[clash], kind="stable")].tolist():
        if len(clash) == 1 or len(clash) > MOST_ORDERS or budget.spent:
            break
        if has_no_schedule(relaxed(shop, limits, rest := clash[clash != order])):
            clash = rest
    return clash


def neighbourhoods(shop: Shop, limits: Limits, attempt: Schedule) -> Iterator[np.ndarray]:
    """For orders that the attempt left late, those that must take most of the same machines at the same time."""
    options, shortest = np.isfinite(limits.end), limits.duration.min(axis=1)
    late = np.flatnonzero(lateness(attempt.end, limits.latest))
    slack = np.maximum(limits.latest - limits.head, 0) + limits.slack + 1e-300
    for order in late[np.argsort(slack[late], kind="stable")][:MOST_SUSPECTS].tolist():
        shared = (options & options[order]).sum(axis=1) / options.sum(axis=1)
        apart = np.maximum(np.maximum(limits.head - limits.latest[order], limits.head[order] - limits.latest), 0)
        pressure = shared * (shortest + limits.spacing.max(axis=1)) / (slack + 4 * apart)
        pressure[order] = math.inf
        yield np.sort(np.argsort(-pressure, kind="stable")[:NEIGHBOURS])
