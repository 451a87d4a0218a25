"""The classic moves. Each touches the routes it changes, and leaves the verdict to its caller."""

from worker.solvers.compiled import routine
from worker.solvers.delivery.editing import following, link, touch, unlink
from worker.solvers.delivery.state import State
from worker.solvers.delivery.tables import Region


@routine
def relocate(region: Region, state: State, first: int, last: int, number: int, before: int) -> None:
    """Or-opt: move the stops from `first` to `last` behind `before`, which is not one of them."""
    touch(state, state.stops[first].route)
    touch(state, number)
    customer = first
    while before != last:
        after = state.stops[customer].after
        unlink(region, state, customer)
        link(region, state, customer, number, before)
        before, customer = customer, after


@routine
def reverse(region: Region, state: State, first: int, last: int) -> None:
    """2-opt within a route."""
    number = state.stops[first].route
    touch(state, number)
    customer = first
    while customer != last:
        after = state.stops[customer].after
        unlink(region, state, customer)
        link(region, state, customer, number, last)
        customer = after


@routine
def swap_tails(region: Region, state: State, customer: int, other: int) -> None:
    """2-opt between routes: `other` and all behind it change places with all behind `customer`."""
    own, theirs = state.stops[customer].route, state.stops[other].route
    tail, last, before = following(state, own, customer), state.routes[own].last, state.stops[other].before
    relocate(region, state, other, state.routes[theirs].last, own, customer)
    if tail:
        relocate(region, state, tail, last, theirs, before)
