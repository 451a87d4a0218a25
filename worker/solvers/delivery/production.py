"""The sequence: its timetable, its moves, and what it does to the routes."""

import math

import numpy as np

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, routine
from worker.solvers.delivery.editing import count, is_timed, lateness_of, overtime_of, refresh
from worker.solvers.delivery.state import CLOSURE, OVERTIME, State
from worker.solvers.delivery.tables import Region

SHORT = 3


@routine
def timetable(region: Region, sequence: np.ndarray, finish: np.ndarray) -> tuple[float, int]:
    """Fill in `finish`. Gives the end of production, and the number of forbidden changeovers."""
    clock, forbidden, before = 0.0, 0, len(sequence)
    for position in range(len(sequence)):
        product = sequence[position]
        setup = region.setup[before, product]
        forbidden += setup == math.inf
        clock += region.work[product] + (setup if setup < math.inf else 0.0)
        finish[product], before = clock, product
    return clock, forbidden


@routine
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@routine
def flip(sequence: np.ndarray, start: int, stop: int) -> None:
    for step in range((stop - start) // 2):
        sequence[start + step], sequence[stop - 1 - step] = sequence[stop - 1 - step], sequence[start + step]


@inlined
def exchange(sequence: np.ndarray, start: int, middle: int, stop: int) -> None:
    """Two adjacent stretches change places."""
    flip(sequence, start, middle)
    flip(sequence, middle, stop)
    flip(sequence, start, stop)


@routine
def vary(sequence: np.ndarray, stream: np.ndarray) -> None:
    """One random move, on a sequence of at least two."""
    start, last = below(stream, len(sequence)), below(stream, len(sequence) - 1)
    start, last = (start, last + 1) if last >= start else (last, start)
    kind = uniform(stream)
    if kind < 0.1:
        sequence[start], sequence[last] = sequence[last], sequence[start]
    elif kind < 0.2:
        flip(sequence, start, last + 1)
    else:
        length = 1 + below(stream, last - start if kind < 0.6 else min(last - start, SHORT))
        exchange(sequence, start, start + length if uniform(stream) < 0.5 else last + 1 - length, last + 1)


@routine
def settle(region: Region, state: State) -> None:
    """Work out every figure afresh."""
    tally = state.tally[0]
    end, tally.forbidden = timetable(region, state.sequence, state.finish)
    tally.cost = tally.production = region.production_rate * end
    for rule in range(len(state.broken)):
        state.broken[rule] = tally.forbidden if rule == CLOSURE else 0
    for number in range(tally.top):
        refresh(region, state, number)
        count(state, state.routes[number], 1)


@routine
def try_sequence(region: Region, state: State, threshold: float) -> bool:
    """Take `trial_sequence` if, with the routes as they are, it adds less than `threshold`."""
    tally, price = state.tally[0], state.prices[OVERTIME]
    end, forbidden = timetable(region, state.trial_sequence, state.trial_finish)
    added = region.production_rate * end - tally.production + state.prices[CLOSURE] * (forbidden - tally.forbidden)
    routes = tally.top if is_timed(region) else 0
    for number in range(routes):
        added -= state.routes[number].lateness + price * state.routes[number].overtime
    for number in range(routes):
        if added >= threshold:
            return False
        route, ready = state.routes[number], 0.0
        customer = route.first
        while customer:
            ready = max(ready, state.trial_finish[region.product[customer]])
            customer = state.stops[customer].after
        if route.stops:
            departure = ready + region.load_time * route.load
            overtime = overtime_of(region, departure + state.stops[route.last].offset)
            added += lateness_of(region, state, number, departure) + price * overtime
    if added >= threshold:
        return False
    copy(state.trial_sequence, state.sequence)
    settle(region, state)
    return True
