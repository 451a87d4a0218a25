"""Between a state and a tour, in which each route is ended by a 0."""

import numpy as np

from worker.solvers.compiled import routine
from worker.solvers.delivery.editing import link, priced
from worker.solvers.delivery.production import settle
from worker.solvers.delivery.state import ABSENT, CLOSURE, State
from worker.solvers.delivery.tables import Region


@routine
def read_tour(region: Region, state: State, tour: np.ndarray) -> None:
    """Routes beyond the fleet are added to its last vehicle."""
    for number in range(len(state.routes)):
        route = state.routes[number]
        route.first = route.last = route.stops = route.closures = 0
        route.load = route.way_back = route.lateness = route.overload = route.overtime = route.cost = 0.0
    for customer in range(len(state.stops)):
        state.stops[customer].route = ABSENT
    state.tally[0].top = number = 0
    for index in range(len(tour)):
        if tour[index]:
            link(region, state, tour[index], number, state.routes[number].last)
        elif state.routes[number].stops:
            number = min(number + 1, len(state.routes) - 1)
    settle(region, state)


@routine
def write_tour(state: State, tour: np.ndarray) -> None:
    index = 0
    for number in range(state.tally[0].top):
        customer = state.routes[number].first
        while customer:
            tour[index], customer = customer, state.stops[customer].after
            index += 1
        if state.routes[number].stops:
            tour[index] = 0
            index += 1
    for rest in range(index, len(tour)):
        tour[rest] = 0


@routine
def priced_total(state: State) -> float:
    tally = state.tally[0]
    total = tally.production + state.prices[CLOSURE] * tally.forbidden
    for number in range(tally.top):
        total += priced(state, state.routes[number])
    return total
