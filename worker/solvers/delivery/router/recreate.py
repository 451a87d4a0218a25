"""Putting removed customers back, each where it adds least."""

import math

from worker.solvers.chance import uniform
from worker.solvers.compiled import inlined, routine
from worker.solvers.delivery.editing import is_timed, lateness_of, link, overload_of, overtime_of, refresh, toll, touch
from worker.solvers.delivery.state import ABSENT, CLOSURE, OVERLOAD, OVERTIME, State
from worker.solvers.delivery.tables import Region

BLINK = 0.01
NEARBY = 20
"""A full route is considered only if it has one of this many nearest customers."""


@routine
def recreate(region: Region, state: State, open_route: bool) -> bool:
    """With `open_route`, the first customer gets a vehicle of its own. False if some customer has no place."""
    tally = state.tally[0]
    _sort_removed(region, state)
    for index in range(tally.touched if is_timed(region) else 0):
        refresh(region, state, state.touched[index])
    removed, tally.removed = tally.removed, 0
    for index in range(removed):
        customer = state.removed[index]
        number, before = _best_place(region, state, customer, open_route and index == 0)
        if number == ABSENT:
            return False
        touch(state, number)
        link(region, state, customer, number, before)
        if is_timed(region):
            refresh(region, state, number)
    return True


@routine
def _sort_removed(region: Region, state: State) -> None:
    """At random, or the largest, the farthest, the nearest or the last finished first."""
    rule = uniform(state.stream) * (14 if is_timed(region) and len(state.sequence) > 1 else 11)
    for index in range(state.tally[0].removed):
        customer = state.removed[index]
        if rule < 4:
            key = uniform(state.stream)
        elif rule < 8:
            key = -region.quantity[customer]
        elif rule < 11:
            key = region.time[0, customer] * (-1 if rule < 10 else 1)
        else:
            key = -state.finish[region.product[customer]] - region.time[0, customer]
        while index and state.keys[index - 1] > key:
            state.keys[index], state.removed[index] = state.keys[index - 1], state.removed[index - 1]
            index -= 1
        state.keys[index], state.removed[index] = key, customer


@inlined
def _best_place(region: Region, state: State, customer: int, alone: bool) -> tuple[int, int]:
    """The routes in hand come first: they have room, and their cost lets most others be passed over."""
    tally, quantity = state.tally[0], region.quantity[customer]
    best, place = math.inf, (ABSENT, 0)
    vacant = tally.top if tally.top < len(state.routes) else ABSENT
    tally.searches += 1
    for rank in range(1, min(NEARBY, region.near.shape[1])):
        state.seen_in[state.stops[region.near[customer, rank]].route] = tally.searches
    for index in range(tally.touched + tally.top):
        number = state.touched[index] if index < tally.touched else index - tally.touched
        route = state.routes[number]
        if route.stops == 0:
            vacant = number
            continue
        overload = overload_of(region, route.load + quantity) - overload_of(region, route.load)
        floor = state.prices[OVERLOAD] * overload
        if floor >= best and not route.closures:
            continue
        far = overload > 0 and best < math.inf and state.seen_in[number] != tally.searches
        if index >= tally.touched and (far or state.is_touched[number]):
            continue
        if region.mixing or region.product[route.first] == region.product[customer]:
            added, before = _best_in_route(region, state, customer, number, floor, best)
            if added < best:
                best, place = added, (number, before)
    return (vacant, 0) if vacant != ABSENT and (alone or _cost_alone(region, state, customer) < best) else place


@inlined
def _cost_alone(region: Region, state: State, customer: int) -> float:
    quantity, there = region.quantity[customer], region.time[0, customer]
    arrival = state.finish[region.product[customer]] + region.load_time * quantity + there
    driving = toll(region, state, there) + toll(region, state, region.time_into[0, customer])
    lateness = region.lateness_rate * quantity * max(0.0, arrival - region.soft)
    return region.vehicle_cost + driving + lateness + state.prices[OVERTIME] * overtime_of(region, arrival)


@inlined
def _best_in_route(
    region: Region, state: State, customer: int, number: int, floor: float, best: float
) -> tuple[float, int]:
    """What the cheapest place adds if that is below `best`, and the stop before it."""
    route, quantity, timed = state.routes[number], region.quantity[customer], is_timed(region)
    departure = 0.0
    if timed:
        ready = max(route.ready, state.finish[region.product[customer]])
        departure = ready + region.load_time * (route.load + quantity)
        overtime = overtime_of(region, departure + state.stops[route.last].offset) - route.overtime
        floor += lateness_of(region, state, number, departure) - route.lateness + state.prices[OVERTIME] * overtime
        if floor - state.prices[CLOSURE] * route.closures >= best:
            return best, 0
    blink, place = max(BLINK, 0.5 / len(state.stops)), 0
    before, after, load_behind = 0, route.first, route.load
    while True:
        there, onward = region.time_into[customer, before], region.time[customer, after]
        direct = state.stops[after].leg if after else route.way_back
        added = floor + toll(region, state, there) + toll(region, state, onward) - toll(region, state, direct)
        if timed and (added < best or there + onward < direct):
            added += _delay_cost(region, state, customer, number, before, after, departure, load_behind)
        if added < best and (best == math.inf or uniform(state.stream) > blink):
            best, place = added, before
        if after == 0:
            return best, place
        load_behind -= region.quantity[after]
        before, after = after, state.stops[after].after


@inlined
def _delay_cost(
    region: Region,
    state: State,
    customer: int,
    number: int,
    before: int,
    after: int,
    departure: float,
    load_behind: float,
) -> float:
    """The customer's own lateness, and that of holding up the stops behind it."""
    last, quantity = state.routes[number].last, region.quantity[customer]
    left = state.stops[before].offset + region.unload_time * region.quantity[before] if before else 0.0
    arrival = departure + left + region.time_into[customer, before]
    old_end = departure + state.stops[last].offset
    late, end = quantity * max(0.0, arrival - region.soft), arrival
    if after:
        was = departure + state.stops[after].offset
        delay = arrival + region.unload_time * quantity + region.time[customer, after] - was
        end = old_end + delay
        if min(was, was + delay) >= region.soft:
            late += load_behind * delay
        else:
            while last != before and departure + state.stops[last].offset + max(delay, 0.0) > region.soft:
                over = departure + state.stops[last].offset - region.soft
                late += region.quantity[last] * (max(0.0, over + delay) - max(0.0, over))
                last = state.stops[last].before
    overtime = overtime_of(region, end) - overtime_of(region, old_end)
    return region.lateness_rate * late + state.prices[OVERTIME] * overtime
