"""PMX, and route construction: putting the zeros back into an order of customers."""

import math

import numpy as np

from worker.solvers.compiled import kernel, routine
from worker.solvers.delivery.editing import overtime_of, toll
from worker.solvers.delivery.state import OVERTIME, State
from worker.solvers.delivery.tables import Region


@kernel
def partially_mapped(
    mother: np.ndarray, father: np.ndarray, start: int, stop: int, child: np.ndarray, position: np.ndarray
) -> None:
    """The father's genes from `start` to `stop`; the mother's elsewhere, mapped where they would repeat."""
    for index in range(len(mother)):
        child[index], position[mother[index]] = mother[index], index
    for index in range(start, stop):
        other = position[father[index]]
        child[other], position[child[index]] = child[index], other
        child[index], position[father[index]] = father[index], index


@routine
def construct(region: Region, state: State, order: np.ndarray, surcharge: float, tour: np.ndarray) -> int:
    """Cut the order where it costs least, with a surcharge on each vehicle. Gives the number of routes."""
    cheapest, cut = state.keys, state.removed
    for served in range(len(cheapest)):
        cheapest[served] = math.inf if served else 0.0
    for first in range(len(order)):
        load, ready, offset, driving, before = 0.0, 0.0, 0.0, 0.0, 0
        for last in range(first, len(order)):
            customer = order[last]
            offset += region.unload_time * region.quantity[before] + region.time[before, customer]
            driving += toll(region, state, region.time[before, customer])
            load, before = load + region.quantity[customer], customer
            ready, state.stops[customer].offset = max(ready, state.finish[region.product[customer]]), offset
            departure = ready + region.load_time * load
            if last > first and (load > region.capacity or departure + offset > region.hard):
                break
            cost = cheapest[first] + driving + toll(region, state, region.time[customer, 0])
            cost += region.vehicle_cost + surcharge + state.prices[OVERTIME] * overtime_of(region, departure + offset)
            for stop in range(last, first - 1, -1):
                late = departure + state.stops[order[stop]].offset - region.soft
                if late <= 0 or cost >= cheapest[last + 1]:
                    break
                cost += region.lateness_rate * region.quantity[order[stop]] * late
            if cost < cheapest[last + 1]:
                cheapest[last + 1], cut[last + 1] = cost, first
    return _write(order, cut, tour)


@routine
def _write(order: np.ndarray, cut: np.ndarray, tour: np.ndarray) -> int:
    routes, served = 0, len(order)
    while served:
        routes, served = routes + 1, cut[served]
    for index in range(len(tour)):
        tour[index] = 0
    zeros, served = routes, len(order)
    while served:
        zeros -= 1
        for index in range(cut[served], served):
            tour[index + zeros] = order[index]
        served = cut[served]
    return routes
