"""The cheapest way to make and bring each demand. A route branches wherever a run takes several materials."""

import math

import numpy as np

from worker.solvers.compiled import inlined, kernel, routine
from worker.solvers.network.bounds.pegging.state import NONE, SUPPLY, Pegging
from worker.solvers.references import by_reference

IDLE, ON_STACK, SETTLED = range(3)
MOST_RETURNS = 40
"""A node that has led back into a cycle this often keeps the lower bound that it has by then."""


@kernel
def find_outlets(arrays: Pegging) -> None:
    """From the last node back. No leg on a cycle costs less than nothing, so the passes end."""
    stops, legs = arrays.stops, arrays.legs
    for stop in range(len(stops)):
        stops[stop].outlet = -math.inf
    for number in range(stops[len(stops) - 1].last_leg if len(stops) > 0 else 0, len(legs)):
        if legs[number].tail != NONE:
            stops[legs[number].tail].outlet = max(stops[legs[number].tail].outlet, -legs[number].cost)
    last = len(stops) - 1
    while last >= 0:
        first, changed, backward = last, True, True
        while first > 0 and stops[first - 1].last_of_cycle == last:
            first -= 1
        start, end = stops[first].first_leg, stops[last].last_leg
        while changed:
            changed = False
            for step in range(end - start):
                leg = legs[end - 1 - step if backward else start + step]
                if leg.tail != NONE and stops[leg.head].outlet - leg.cost > stops[leg.tail].outlet:
                    stops[leg.tail].outlet = stops[leg.head].outlet - leg.cost
                    changed |= leg.circular != 0
            backward = not backward
        last = first - 1


@kernel
def find_floors(arrays: Pegging) -> float:
    """A run or purchase that would pay as a leftover is made dearer, and the bound pays for it at its ceiling."""
    pegging, first, value = by_reference(arrays), 0, 0.0
    stops = pegging.stops
    while first < len(stops):
        last, changed, backward = stops[first].last_of_cycle, True, True
        start, end = stops[first].first_leg, stops[last].last_leg
        for stop in range(first, last + 1):
            stops[stop].floor = stops[stop].supply_price
        while changed:
            changed, backward = False, not backward
            for step in range(end - start):
                leg = pegging.legs[end - 1 - step if backward else start + step]
                leg.through = leg.cost
                for entry in range(leg.first_input, leg.last_input):
                    leg.through += pegging.inputs[entry].quantity * stops[pegging.inputs[entry].stop].floor
                lacking = stops[leg.head].outlet - leg.through
                if leg.tail == NONE and not leg.own and lacking > 0 and leg.surplus == 0:
                    leg.cost, leg.through, leg.surplus = leg.cost + lacking, leg.through + lacking, leg.ceiling
                    value -= lacking * leg.ceiling
                if leg.through < stops[leg.head].floor:
                    stops[leg.head].floor, changed = leg.through, last > first
        first = last + 1
    return value


@inlined
def _meet(pegging: Pegging, number: int, search: int) -> None:
    stop = pegging.stops[number]
    if stop.seen_in != search:
        stop.seen_in, stop.label, stop.standing, stop.returns = search, stop.floor, IDLE, 0


@inlined
def _choose_leg(pegging: Pegging, number: int, root: int, search: int) -> None:
    stops, inputs, stop = pegging.stops, pegging.inputs, pegging.stops[number]
    best, choice = stop.supply_price, SUPPLY
    for candidate in range(stop.first_leg, stop.last_leg):
        leg = pegging.legs[candidate]
        if leg.through < best and (number == root or not leg.own):
            cost = leg.cost
            for entry in range(leg.first_link, leg.last_link):
                cost += pegging.links[pegging.leg_links[entry]].fee
            for entry in range(leg.first_input, leg.last_input):
                source = stops[inputs[entry].stop]
                cost += inputs[entry].quantity * (source.label if source.seen_in == search else source.floor)
            if cost < best:
                best, choice = cost, candidate
    stop.label, stop.choice = max(stop.label, best), choice if best < math.inf else NONE


@inlined
def _unsettled_input(pegging: Pegging, choice: int, search: int) -> int:
    if choice >= 0:
        for entry in range(pegging.legs[choice].first_input, pegging.legs[choice].last_input):
            _meet(pegging, pegging.inputs[entry].stop, search)
            if pegging.stops[pegging.inputs[entry].stop].standing != SETTLED:
                return pegging.inputs[entry].stop
    return NONE


@routine
def find_route(pegging: Pegging, root: int, search: int) -> int:
    """Labels start at the floors and only rise, so just the ways that look cheapest are ever followed.

    Every label is a lower bound at all times. Returns the length of the route.
    """
    stops, stack, depth, settled = pegging.stops, pegging.stack, 1, 0
    _meet(pegging, root, search)
    stack[0], stops[root].standing = root, ON_STACK
    while depth > 0:
        stop = stops[stack[depth - 1]]
        _choose_leg(pegging, stack[depth - 1], root, search)
        source = _unsettled_input(pegging, stop.choice, search)
        if source != NONE and stops[source].standing == IDLE:
            stack[depth], stops[source].standing = source, ON_STACK
            depth += 1
            continue
        stop.returns += 1
        if source != NONE and stop.returns < MOST_RETURNS:
            # The way leads round in a circle, so its labels are too low. Raise them, back to where it began.
            while stack[depth - 1] != source:
                depth -= 1
                _choose_leg(pegging, stack[depth], root, search)
                stops[stack[depth]].standing = IDLE
            continue
        depth -= 1
        stop.standing, stop.choice = SETTLED, stop.choice if source == NONE else NONE
        pegging.route[settled] = stack[depth]
        settled += 1
    return settled


@routine
def follow_route(pegging: Pegging, length: int, quantity: float) -> int:
    """Send the demand along its route. Returns how many links it passed."""
    stops, passed = pegging.stops, 0
    stops[pegging.route[length - 1]].need = quantity
    for place in range(length - 1, -1, -1):
        stop = stops[pegging.route[place]]
        need, stop.need = stop.need, 0.0
        if stop.choice == SUPPLY:
            stop.drawn += need
        elif stop.choice != NONE and need > 0:
            leg = pegging.legs[stop.choice]
            leg.flow += need
            for entry in range(leg.first_input, leg.last_input):
                stops[pegging.inputs[entry].stop].need += need * pegging.inputs[entry].quantity
            for entry in range(leg.first_link, leg.last_link):
                link = pegging.links[pegging.leg_links[entry]]
                if link.passed == 0:
                    pegging.passed[passed] = pegging.leg_links[entry]
                    passed += 1
                link.passed += need
    return passed


@routine
def content(pegging: Pegging, product: int, material: int) -> float:
    low, high = np.int64(pegging.content_starts[product]), np.int64(pegging.content_starts[product + 1] - 1)
    while low < high:
        middle = (low + high) >> 1
        if pegging.contents[middle].product < material:
            low = middle + 1
        else:
            high = middle
    return pegging.contents[low].quantity
