"""The schedules of several dispatch rules, the quickest rules first."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.schedules import Schedule, in_routing_order, timed
from worker.solvers.schedule.shop.search.dispatching import FEWEST_MACHINES, LEAST_SETUP, dispatched
from worker.solvers.schedule.shop.search.urgency import Urgencies, by_urgency

ROOM = (1.0, 1.015, 1.04, 1.1)
"""Loads to which machines are filled, family by family, over their mean time of processing."""
FORESIGHT, TOLERANCE = (4.0, 16.0, 1.0), (0.06, 0.02, 0.2)
"""In orders' usual times: the slack, and the lost time, that divide an order's urgency by e."""
MOST_PAIRS = 3e8
"""Of orders, that the rules by urgency may look at in all."""


class Inherited(NamedTuple):
    """What an order's routing means for it."""

    head: np.ndarray
    """Its earliest start."""
    tail: np.ndarray
    """The work from its start on."""
    due: np.ndarray
    deadline: np.ndarray
    weight: np.ndarray


def by_lists(shop: Shop) -> Iterator[Schedule]:
    """Earliest due time, earliest start, as listed, most work left, weighted shortest time, and family by family."""
    head, tail, due, deadline, weight = inherited(shop)
    lists = [(head, -tail, np.minimum(due, deadline)), (-tail, head), (np.arange(shop.orders),), (-tail,)]
    if shop.weight.any():
        lists += [(head, due), (-weight / np.maximum(tail, 1e-300),)]
    for keys in lists:
        yield (plain := dispatched(shop, _ranks(keys)))
    by_family = _ranks((-tail, shop.families))
    for priority, choice in product((_ranks(lists[0]), by_family), (FEWEST_MACHINES, LEAST_SETUP)):
        yield dispatched(shop, priority, choice=choice)
    load = (shop.duration[np.arange(shop.orders), plain.machine] + shop.own_setup).sum() / shop.machines
    for room in ROOM if shop.makespan_cost and not shop.has_routings else ():
        filled = dispatched(
            shop._replace(available=float(shop.ready.mean() + room * load)), by_family, choice=LEAST_SETUP
        )
        yield timed(shop, filled.sequence, filled.machine)


def by_urgencies(shop: Shop) -> Iterator[Schedule]:
    shortest, (_, tail, due, deadline, weight) = shop.duration.min(axis=1), inherited(shop)
    usual, latest = float(shortest.mean()) or 1.0, np.minimum(np.where(weight > 0, due, np.inf), deadline)
    if (is_dated := np.isfinite(latest)).any():
        weight = np.where(np.isfinite(deadline), 10 * (weight.max() or 1), np.maximum(weight, 1e-9 * weight.max()))
        base = np.log(np.maximum(weight, 1e-300) / (tail + usual / 10))
        latest_start = np.where(is_dated, latest - shortest, latest[is_dated].max())
    else:
        base, latest_start = tail / usual, np.zeros(shop.orders)
    settings = list(product(FORESIGHT if is_dated.any() else FORESIGHT[:1], TOLERANCE))
    for foresight, tolerance in settings[: int(MOST_PAIRS / shop.orders**2)]:
        yield by_urgency(
            shop, Urgencies(base, latest_start, shortest, 1 / (foresight * usual), 1 / (tolerance * usual))
        )


def _ranks(keys: tuple[np.ndarray, ...]) -> np.ndarray:
    """The last key counts most."""
    return np.argsort(np.lexsort(keys))


def inherited(shop: Shop) -> Inherited:
    shortest = shop.duration.min(axis=1)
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
    return Inherited(*(np.array(each, float) for each in (head, tail, due, deadline, weight)))
