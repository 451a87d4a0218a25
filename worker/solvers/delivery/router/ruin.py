"""Taking customers out of their routes."""

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import routine
from worker.solvers.delivery.editing import touch, unlink
from worker.solvers.delivery.moves import reverse, swap_tails
from worker.solvers.delivery.state import ABSENT, State
from worker.solvers.delivery.tables import Region

MEAN_REMOVED = 10
LONGEST_STRING = 10
SPLIT_SHARE = 0.5
SPLIT_ENDS = 0.1
SHAKE_NEIGHBOURS = 10


@routine
def remove(region: Region, state: State, customer: int) -> None:
    tally = state.tally[0]
    touch(state, state.stops[customer].route)
    unlink(region, state, customer)
    state.removed[tally.removed] = customer
    tally.removed += 1


@routine
def remove_strings(region: Region, state: State, seed: int, mean_stops: float) -> None:
    """One string from each of a few routes near the seed."""
    longest = min(LONGEST_STRING, mean_stops)
    strings = 1 + int(uniform(state.stream) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    for rank in range(region.near.shape[1]):
        customer = region.near[seed, rank]
        number = state.stops[customer].route
        if number != ABSENT and not state.is_touched[number]:
            _remove_string(
                region, state, customer, 1 + int(uniform(state.stream) * min(longest, state.routes[number].stops))
            )
            strings -= 1
            if strings == 0:
                return


@routine
def _remove_string(region: Region, state: State, customer: int, length: int) -> None:
    """Around the customer. A split string spares a stretch in its middle."""
    stream, stops, spared = state.stream, state.routes[state.stops[customer].route].stops, 0
    if 1 < length < stops and uniform(stream) < SPLIT_SHARE:
        spared = 1
        while length + spared < stops and uniform(stream) > SPLIT_ENDS:
            spared += 1
    first = last = customer
    backwards = below(stream, length + spared)
    for step in range(length + spared - 1):
        if state.stops[last].after == 0 or (step < backwards and state.stops[first].before):
            first = state.stops[first].before
        else:
            last = state.stops[last].after
    gap = 1 + below(stream, length - 1)
    for position in range(length + spared):
        after = state.stops[first].after
        if not gap <= position < gap + spared:
            remove(region, state, first)
        first = after


@routine
def remove_route(region: Region, state: State, number: int) -> None:
    while state.routes[number].stops:
        remove(region, state, state.routes[number].first)


@routine
def shake(region: Region, state: State, seed: int) -> None:
    """Turn a route round, or swap its tail with a neighbour's: what re-insertion cannot do stop by stop."""
    other = region.near[seed, below(state.stream, min(SHAKE_NEIGHBOURS, region.near.shape[1]))]
    own, theirs = state.routes[state.stops[seed].route], state.routes[state.stops[other].route]
    if state.stops[seed].route == state.stops[other].route:
        first, last = (seed, other) if state.stops[seed].offset < state.stops[other].offset else (other, seed)
        whole = first == last or state.stops[first].offset == state.stops[last].offset or uniform(state.stream) < 0.5
        reverse(region, state, own.first if whole else first, own.last if whole else last)
    elif region.mixing or region.product[seed] == region.product[other]:
        if uniform(state.stream) < 0.5:
            reverse(region, state, theirs.first, theirs.last)
        swap_tails(region, state, seed, other)
