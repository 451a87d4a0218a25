"""Sequences worth routing for, by an estimate of what a late finish costs on the road."""

import math
from collections.abc import Collection
from itertools import chain, zip_longest

import numpy as np

from worker.solvers.delivery.limits import Limits
from worker.solvers.delivery.plans import Plan
from worker.solvers.delivery.sequencing import good_sequences, time_grid
from worker.solvers.delivery.tables import Region

ESTIMATES = 6
MOST_PASSED_OVER = 500


def propose(
    region: Region,
    limits: Limits,
    leader: Plan,
    tried: Collection[tuple[int, ...]],
    count: int,
    rng: np.random.Generator,
) -> list[tuple[int, ...]]:
    """The estimate is rough, so several versions of it each name their best sequences not yet tried."""
    lists = []
    for number in range(ESTIMATES):
        cost = _estimate(region, limits, leader, haste=(number + rng.random()) / ESTIMATES)
        start = tuple(rng.permutation(leader.sequence).tolist()) if number % 2 else leader.sequence
        found = good_sequences(region, cost, limits.latest, start, count + min(len(tried), MOST_PASSED_OVER), rng)
        lists.append([sequence for sequence in found if sequence not in tried and _can_work(region, limits, sequence)])
    return list(dict.fromkeys(filter(None, chain.from_iterable(zip_longest(*lists)))))[:count]


def _can_work(region: Region, limits: Limits, sequence: tuple[int, ...]) -> bool:
    finish = region.finish_of(sequence, forbidden=math.inf)
    return bool(finish.max() < math.inf and (finish <= limits.latest).all())


def _estimate(region: Region, limits: Limits, leader: Plan, haste: float) -> np.ndarray:
    """By product and finishing time: lateness, and the further trips that are needed as the hard deadline nears.

    `haste` says how much of a route is taken to lie before a customer: none at 0, and all at 1.
    """
    grid, quantity = time_grid(region), region.quantity[1:, None]
    stops = region.customers / len(leader.routes)
    between = sum(region.time[route[:-1], route[1:]].sum() for route in leader.routes) / region.customers
    pace = between + (region.load_time + region.unload_time) * quantity.mean()
    direct = grid + limits.lead[1:, None]
    slack = np.maximum(0, region.hard - direct)
    wait = haste * np.minimum(pace * stops, slack)
    cost = region.lateness_rate * quantity * np.maximum(0, direct + wait - region.soft)
    if pace > 0:
        trip = region.vehicle_cost + region.travel_rate * (limits.there + limits.back)[1:, None]
        cost += 2 * haste * trip * np.maximum(0, 1 / (1 + slack / pace) - 1 / stops)
    by_product = np.zeros((region.products, len(grid)))
    np.add.at(by_product, region.product[1:], cost)
    return by_product
