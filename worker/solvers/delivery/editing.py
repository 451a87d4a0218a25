"""Changing routes. A move touches the routes it is about to change, and is then committed or rolled back."""

import math

import numpy as np

from worker.solvers.compiled import inlined, routine
from worker.solvers.delivery.state import ABSENT, CLOSURE, OVERLOAD, OVERTIME, State
from worker.solvers.delivery.tables import Region


@inlined
def is_timed(region: Region) -> bool:
    return min(region.soft, region.hard) < math.inf


@inlined
def toll(region: Region, state: State, time: float) -> float:
    """The cost of driving one leg."""
    return region.travel_rate * time if time < region.closed else state.prices[CLOSURE]


@inlined
def overload_of(region: Region, load: float) -> float:
    return load - region.capacity + region.slightest_overload if load > region.capacity else 0.0


@inlined
def overtime_of(region: Region, arrival: float) -> float:
    return arrival - region.hard + region.slightest_overtime if arrival > region.hard else 0.0


@inlined
def lateness_of(region: Region, state: State, number: int, departure: float) -> float:
    """What a route's lateness costs if it leaves then."""
    total, customer = 0.0, state.routes[number].last
    while customer and departure + state.stops[customer].offset > region.soft:
        total += region.quantity[customer] * (departure + state.stops[customer].offset - region.soft)
        customer = state.stops[customer].before
    return region.lateness_rate * total


@inlined
def _join(region: Region, state: State, number: int, before: int, after: int) -> None:
    route, time = state.routes[number], region.time[before, after]
    if before:
        state.stops[before].after = after
    else:
        route.first = after
    if after:
        state.stops[after].before, state.stops[after].leg = before, time
    else:
        route.last, route.way_back = before, time


@inlined
def following(state: State, number: int, place: int) -> int:
    return state.stops[place].after if place else state.routes[number].first


@routine
def link(region: Region, state: State, customer: int, number: int, before: int) -> None:
    """Put a customer behind `before`, which is 0 for the start of the route."""
    route, after = state.routes[number], following(state, number, before)
    _join(region, state, number, before, customer)
    _join(region, state, number, customer, after)
    state.stops[customer].route = number
    route.stops += 1
    route.load += region.quantity[customer]
    state.tally[0].top = max(state.tally[0].top, number + 1)


@routine
def unlink(region: Region, state: State, customer: int) -> None:
    stop = state.stops[customer]
    route = state.routes[stop.route]
    _join(region, state, stop.route, stop.before, stop.after)
    route.stops -= 1
    route.load -= region.quantity[customer]
    stop.route = ABSENT


@routine
def refresh(region: Region, state: State, number: int) -> None:
    """Work out a route's figures from its links."""
    route = state.routes[number]
    driving, load, ready, closures, offset = 0.0, 0.0, 0.0, int(route.way_back >= region.closed), 0.0
    customer = route.first
    while customer:
        stop = state.stops[customer]
        driving += stop.leg
        closures += stop.leg >= region.closed
        stop.offset = offset = driving + region.unload_time * load
        load += region.quantity[customer]
        ready = max(ready, state.finish[region.product[customer]])
        customer = stop.after
    departure = ready + region.load_time * load
    route.load, route.ready, route.closures = load, ready, closures
    route.overload, route.overtime = overload_of(region, load), overtime_of(region, departure + offset)
    route.lateness = lateness_of(region, state, number, departure)
    driving += route.way_back - closures * region.closed
    route.cost = region.travel_rate * driving + route.lateness + region.vehicle_cost if route.stops else 0.0


@routine
def touch(state: State, number: int) -> None:
    if state.is_touched[number]:
        return
    tally = state.tally[0]
    state.is_touched[number], state.touched[tally.touched] = True, number
    tally.touched += 1
    state.old_routes[number] = state.routes[number]
    customer = state.routes[number].first
    while customer:
        state.old_stops[customer] = state.stops[customer]
        customer = state.stops[customer].after


@inlined
def priced(state: State, route: np.record) -> float:
    prices = state.prices
    breaches = prices[OVERLOAD] * route.overload + prices[OVERTIME] * route.overtime + prices[CLOSURE] * route.closures
    return route.cost + breaches


@routine
def change(region: Region, state: State) -> float:
    """What the move in hand costs."""
    total = 0.0
    for index in range(state.tally[0].touched):
        number = state.touched[index]
        refresh(region, state, number)
        total += priced(state, state.routes[number]) - priced(state, state.old_routes[number])
    return total


@inlined
def count(state: State, route: np.record, sign: int) -> None:
    state.tally[0].cost += sign * route.cost
    state.broken[OVERLOAD] += sign * (route.overload > 0)
    state.broken[OVERTIME] += sign * (route.overtime > 0)
    state.broken[CLOSURE] += sign * route.closures


@routine
def commit(state: State) -> None:
    for index in range(state.tally[0].touched):
        number = state.touched[index]
        count(state, state.old_routes[number], -1)
        count(state, state.routes[number], 1)
        state.is_touched[number] = False
    state.tally[0].touched = 0


@routine
def roll_back(state: State) -> None:
    for index in range(state.tally[0].touched):
        number = state.touched[index]
        state.routes[number] = state.old_routes[number]
        customer = state.routes[number].first
        while customer:
            state.stops[customer] = state.old_stops[customer]
            customer = state.stops[customer].after
        state.is_touched[number] = False
    state.tally[0].touched = 0
