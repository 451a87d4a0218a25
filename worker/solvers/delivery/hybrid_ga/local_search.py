"""The six local searches. Each makes one pass, and takes every improvement that it meets."""

import numpy as np

from worker.solvers.compiled import inlined, kernel, routine
from worker.solvers.delivery.editing import change, commit, following, priced, roll_back, toll
from worker.solvers.delivery.hybrid_ga.construction import construct
from worker.solvers.delivery.moves import relocate, reverse, swap_tails
from worker.solvers.delivery.production import copy, exchange, flip, timetable, try_sequence
from worker.solvers.delivery.state import CLOSURE, State
from worker.solvers.delivery.tables import Region
from worker.solvers.delivery.tours import priced_total, read_tour, write_tour
from worker.solvers.references import by_reference

SEQUENCE_OR_OPT, SEQUENCE_TWO_OPT, WITHIN_OR_OPT, WITHIN_TWO_OPT, BETWEEN_OR_OPT, BETWEEN_TWO_OPT = range(6)
STRING = 3
ADJACENT = 12
"""Routes are adjacent where one has one of this many customers nearest to a stop of the other."""
REACH = 15
"""Positions over which a product is moved or a stretch of products reversed."""
ROUNDING = 1e-12


@kernel
def develop(
    region: Region, state: State, order: np.ndarray, tour: np.ndarray, on_sequence: int, on_routes: int
) -> tuple[float, float]:
    """Construct routes from `order`, or take `tour` if it is empty. Gives the fitness before and after searching."""
    return _develop(by_reference(region), by_reference(state), order, tour, on_sequence, on_routes)


@routine
def _develop(
    region: Region, state: State, order: np.ndarray, tour: np.ndarray, on_sequence: int, on_routes: int
) -> tuple[float, float]:
    timetable(region, state.sequence, state.finish)
    if len(order) and construct(region, state, order, 0.0, tour) > len(state.routes):
        construct(region, state, order, state.prices[CLOSURE] / 2, tour)
    read_tour(region, state, tour)
    before = priced_total(state)
    gain = ROUNDING * before
    _search_sequence(region, state, on_sequence == SEQUENCE_OR_OPT, gain)
    for customer in range(1, len(state.stops)):
        if on_routes in (WITHIN_OR_OPT, BETWEEN_OR_OPT):
            _or_opt(region, state, customer, on_routes == WITHIN_OR_OPT, gain)
        elif on_routes == WITHIN_TWO_OPT:
            _two_opt_within(region, state, customer, gain)
        else:
            _two_opt_between(region, state, customer, gain)
    write_tour(state, tour)
    return before, priced_total(state)


@routine
def _search_sequence(region: Region, state: State, or_opt: bool, gain: float) -> None:
    for start in range(len(state.sequence)):
        for stop in range(start + 2, min(start + REACH, len(state.sequence)) + 1):
            for middle in range(start + 1, stop if or_opt else start + 2):
                if min(middle - start, stop - middle) <= STRING:
                    copy(state.sequence, state.trial_sequence)
                    if or_opt:
                        exchange(state.trial_sequence, start, middle, stop)
                    else:
                        flip(state.trial_sequence, start, stop)
                    try_sequence(region, state, -gain)


@routine
def _verdict(region: Region, state: State, gain: float) -> bool:
    if change(region, state) < -gain:
        commit(state)
        return True
    roll_back(state)
    return False


@inlined
def _drive(region: Region, state: State, origin: int, destination: int) -> float:
    return toll(region, state, region.time[origin, destination])


@inlined
def _at_stake(state: State, number: int) -> float:
    """The most that a route can save other than by driving less."""
    route = state.routes[number]
    return priced(state, route) - route.cost + route.lateness


@routine
def _or_opt(region: Region, state: State, first: int, within: bool, gain: float) -> None:
    """Move a string that begins here: anywhere in its route, or beside a near customer of another."""
    own, before, last, load = state.stops[first].route, state.stops[first].before, first, 0.0
    for length in range(1, STRING + 1):
        after, load = state.stops[last].after, load + region.quantity[last]
        saved = _drive(region, state, before, first) + _drive(region, state, last, after)
        saved += _at_stake(state, own) - _drive(region, state, before, after)
        saved += region.vehicle_cost if length == state.routes[own].stops else 0.0
        number, place = own, 0
        for step in range(state.routes[own].stops - length + 1 if within else 2 * min(ADJACENT, region.near.shape[1])):
            if within:
                place = following(state, own, last if place == before else place) if step else 0
            else:
                other = region.near[first, step // 2]
                number, place = state.stops[other].route, state.stops[other].before if step % 2 else other
            if place == before if within else number == own or state.routes[number].load + load > region.capacity:
                continue
            onward = following(state, number, place)
            added = _drive(region, state, place, first) + _drive(region, state, last, onward)
            if added - _drive(region, state, place, onward) < saved:
                relocate(region, state, first, last, number, place)
                if _verdict(region, state, gain):
                    return
        if after == 0:
            return
        last = after


@routine
def _two_opt_within(region: Region, state: State, first: int, gain: float) -> None:
    before, last, turned = state.stops[first].before, state.stops[first].after, 0.0
    at_stake = _at_stake(state, state.stops[first].route)
    while last:
        previous, after = state.stops[last].before, state.stops[last].after
        turned += _drive(region, state, last, previous) - _drive(region, state, previous, last)
        added = turned + _drive(region, state, before, last) + _drive(region, state, first, after)
        if added - _drive(region, state, before, first) - _drive(region, state, last, after) < at_stake:
            reverse(region, state, first, last)
            if _verdict(region, state, gain):
                return
        last = after


@routine
def _two_opt_between(region: Region, state: State, customer: int, gain: float) -> None:
    own, after = state.stops[customer].route, state.stops[customer].after
    for rank in range(1, min(ADJACENT, region.near.shape[1])):
        other = region.near[customer, rank]
        theirs, before = state.stops[other].route, state.stops[other].before
        saved = _drive(region, state, customer, after) + _drive(region, state, before, other)
        saved += _at_stake(state, own) + _at_stake(state, theirs) + (0.0 if before or after else region.vehicle_cost)
        if own != theirs and _drive(region, state, customer, other) + _drive(region, state, before, after) < saved:
            swap_tails(region, state, customer, other)
            if _verdict(region, state, gain):
                return
