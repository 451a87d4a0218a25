"""A proved optimum for a tiny instance: every sequence, every route, and the best split into routes."""

import math
from itertools import permutations
from typing import NamedTuple

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.compiled import kernel
from worker.solvers.delivery.plans import Plan
from worker.solvers.delivery.tables import Region

MOST_ROUTES = 4_000_000
MOST_SEQUENCES = 720


class Verdict(NamedTuple):
    plan: Plan | None
    """None if there is none."""


def is_tiny(region: Region) -> bool:
    if region.customers > 10 or (sequences := math.factorial(region.products)) > MOST_SEQUENCES:
        return False
    return sequences * math.factorial(region.customers) <= MOST_ROUTES


def search_all(region: Region, budget: Budget) -> Verdict | None:
    """None if the time ran out."""
    best = None
    for sequence in permutations(range(region.products)):
        if budget.spent:
            return None
        finish = region.finish_of(sequence, forbidden=math.inf)
        if finish.max() < math.inf and (found := _best_routes(region, finish)):
            plan = Plan(0.0, region.production_rate * float(finish.max()) + found[0], sequence, found[1])
            best = min(plan, best or plan)
    return Verdict(best)


def _best_routes(region: Region, finish: np.ndarray) -> tuple[float, tuple[tuple[int, ...], ...]] | None:
    customers, sets = region.customers, 1 << region.customers
    cost, order = np.full(sets, math.inf), np.zeros((sets, customers), np.int64)
    cheapest_routes(region, finish, np.zeros(customers + 1, np.int64), cost, order)
    total, part = np.full((region.vehicles + 1, sets), math.inf), np.zeros((region.vehicles + 1, sets), np.int64)
    total[:, 0] = 0
    cheapest_splits(cost, total, part)
    if total[-1, -1] == math.inf:
        return None
    routes, left = [], sets - 1
    for parts in part[::-1]:
        if left:
            routes.append(tuple(filter(None, order[parts[left]].tolist())))
            left ^= parts[left]
    return float(total[-1, -1]), tuple(sorted(routes))


@kernel
def cheapest_routes(region: Region, finish: np.ndarray, path: np.ndarray, cost: np.ndarray, order: np.ndarray) -> None:
    """For each set of customers, by a depth-first walk of all paths."""
    depth, visited = 0, 0
    while depth >= 0:
        path[depth] += 1
        if path[depth] == len(region.quantity):
            path[depth] = 0
            depth -= 1
            visited ^= 1 << path[depth] - 1 if depth >= 0 else 0
            continue
        members = visited | 1 << path[depth] - 1
        if members == visited or region.time[path[depth - 1] if depth else 0, path[depth]] >= region.closed:
            continue
        load, clock, total, before = 0.0, 0.0, region.vehicle_cost, 0
        for stop in range(depth + 1):
            load += region.quantity[path[stop]]
            clock = max(clock, finish[region.product[path[stop]]])
        clock += region.load_time * load
        for stop in range(depth + 1):
            clock += region.unload_time * region.quantity[before] + region.time[before, path[stop]]
            total += region.travel_rate * region.time[before, path[stop]]
            before = path[stop]
            total += region.lateness_rate * region.quantity[before] * max(0.0, clock - region.soft)
        if load > region.capacity or clock > region.hard:
            continue
        total += region.travel_rate * region.time[before, 0]
        if total < cost[members] and region.time[before, 0] < region.closed:
            cost[members] = total
            for stop in range(depth + 1):
                order[members, stop] = path[stop]
        depth, visited = depth + 1, members


@kernel
def cheapest_splits(cost: np.ndarray, total: np.ndarray, part: np.ndarray) -> None:
    """For each number of vehicles and set of customers."""
    for vehicles in range(1, len(total)):
        for members in range(1, len(cost)):
            route = members
            while route:
                if cost[route] + total[vehicles - 1, members ^ route] < total[vehicles, members]:
                    total[vehicles, members] = cost[route] + total[vehicles - 1, members ^ route]
                    part[vehicles, members] = route
                route = (route - 1) & members
