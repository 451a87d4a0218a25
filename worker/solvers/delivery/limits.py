"""What holds for every plan: the ground for bounds, and for proofs that there is no plan."""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.compiled import kernel
from worker.solvers.delivery.tables import Region

SUBSET_PRODUCTS = 17
CLIQUE_CUSTOMERS = 200
_ROUNDING = 1e-9


class Limits(NamedTuple):
    there: np.ndarray
    """The least driving from the depot to each place, by any way."""
    back: np.ndarray
    lead: np.ndarray
    """The least time from a customer's product being finished to its arrival."""
    earliest: np.ndarray
    """Finish of each product."""
    latest: np.ndarray
    """Finish of each product that lets all its customers be reached in time."""
    production_end: float
    """Infinite if no sequence is allowed, or none is in time."""
    sequence: tuple[int, ...] | None
    """One that ends then, if all were searched."""
    vehicles: int
    loners: list[int]
    """Customers of whom no two can share a vehicle."""


def limits_of(region: Region) -> Limits:
    open_roads = region.closed, np.zeros(len(region.quantity))
    there, back = _shortest(region.time, 0, *open_roads), _shortest(region.time_into, 0, *open_roads)
    lead = there + region.load_time * region.quantity
    earliest = _shortest(region.setup, region.products, math.inf, region.work)
    latest = np.full(region.products, region.hard)
    if region.hard < math.inf:
        np.minimum.at(latest, region.product[1:], region.hard - lead[1:])
    end, sequence = quickest_sequence(region, latest)
    loners = _loners(region, earliest[region.product], there)
    by_weight = math.ceil(region.quantity.sum() / (region.capacity or 1) - _ROUNDING)
    return Limits(there, back, lead, earliest, latest, end, sequence, max(1, by_weight, len(loners)), loners)


def cost_floor(region: Region, limits: Limits) -> float:
    quantity = region.quantity
    radial = float(quantity @ (limits.there + limits.back)) / (region.capacity or 1)
    nearest = np.partition(region.time_into[1:], 1, axis=1)[:, 1].sum()
    by_arcs = float(nearest + np.sort(region.time[1:, 0])[: limits.vehicles].sum())
    late = float(quantity @ np.maximum(0, limits.earliest[region.product] + limits.lead - region.soft))
    delivery = region.travel_rate * max(radial, by_arcs) + region.lateness_rate * late
    return region.production_rate * limits.production_end + delivery + region.vehicle_cost * limits.vehicles


def _shortest(times: np.ndarray, origin: int, closed: float, stay: np.ndarray) -> np.ndarray:
    """Dijkstra on a dense matrix, with the time spent at each place reached."""
    best, done = np.full(len(stay), math.inf), np.zeros(len(stay), bool)
    place, clock = origin, 0.0
    best[origin : origin + 1] = 0
    while clock < math.inf:
        done[place : place + 1] = True
        np.minimum(best, clock + times[place] + stay, out=best, where=times[place] < closed)
        waiting = np.where(done, math.inf, best)
        place = int(waiting.argmin())
        clock = waiting[place]
    return best


def quickest_sequence(region: Region, latest: np.ndarray) -> tuple[float, tuple[int, ...] | None]:
    """The earliest end of production with every product finished by its `latest`; a bound if there are many."""
    products = region.products
    if products > SUBSET_PRODUCTS:
        others = region.setup + np.where(np.eye(products + 1, products), math.inf, 0)
        by_deadline = np.argsort(latest)
        ends = np.cumsum((region.work + others.min(axis=0))[by_deadline])
        return float(ends[-1]) if (ends <= latest[by_deadline]).all() else math.inf, None
    end = np.full((1 << products, products), math.inf)
    end_of_subsets(region.setup, region.work, latest, end)
    made, sequence = len(end) - 1, [int(end[-1].argmin())]
    if end[-1].min() == math.inf:
        return math.inf, None
    while made := made ^ (1 << sequence[-1]):
        sequence.append(int((end[made] + region.setup[:-1, sequence[-1]]).argmin()))
    return float(end[-1].min()), tuple(reversed(sequence))


@kernel
def end_of_subsets(setup: np.ndarray, work: np.ndarray, latest: np.ndarray, end: np.ndarray) -> None:
    """For each set of products and the last of them."""
    products = len(work)
    for made in range(1, len(end)):
        for last in range(products):
            if made >> last & 1:
                before = made ^ (1 << last)
                start = math.inf if before else setup[products, last]
                for other in range(products):
                    start = min(start, end[before, other] + setup[other, last])
                if start + work[last] <= latest[last]:
                    end[made, last] = start + work[last]


class _Quickest(NamedTuple):
    ready: np.ndarray
    there: np.ndarray
    leg_out: np.ndarray
    leg_in: np.ndarray


def _loners(region: Region, ready: np.ndarray, there: np.ndarray) -> list[int]:
    """Greedily, among the largest orders, and among those with the least time to spare."""
    candidates = [np.argsort(-region.quantity[1:], kind="stable") + 1]
    if region.hard < math.inf:
        candidates.append(np.argsort(-(ready + there)[1:], kind="stable")[:CLIQUE_CUSTOMERS] + 1)
    legs = [np.partition(times, 1, axis=1)[:, 1] for times in (region.time, region.time_into)]
    quickest = _Quickest(ready, there, *legs)
    groups = []
    for order in candidates:
        group: list[int] = []
        for customer in order.tolist():
            if _cannot_share(region, quickest, customer, np.array(group, int)).all():
                group.append(customer)
        groups.append(group)
    return max(groups, key=len)


def _cannot_share(region: Region, quickest: _Quickest, customer: int, others: np.ndarray) -> np.ndarray:
    def second_arrival(first: np.ndarray | int, second: np.ndarray | int) -> np.ndarray:
        between = region.time[first, second]
        if not region.metric:
            between = np.minimum(between, quickest.leg_out[first] + quickest.leg_in[second])
        driving = np.maximum(quickest.there[first] + between, quickest.there[second])
        return driving + region.unload_time * region.quantity[first]

    load = region.quantity[customer] + region.quantity[others]
    departure = np.maximum(quickest.ready[customer], quickest.ready[others]) + region.load_time * load
    arrival = departure + np.minimum(second_arrival(customer, others), second_arrival(others, customer))
    return (load > region.capacity) | (arrival > region.hard)
