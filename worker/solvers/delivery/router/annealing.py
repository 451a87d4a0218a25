"""The annealing loop."""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, kernel, routine
from worker.solvers.delivery.editing import change, commit, roll_back
from worker.solvers.delivery.production import copy, settle, try_sequence, vary
from worker.solvers.delivery.router.recreate import recreate
from worker.solvers.delivery.router.ruin import remove, remove_route, remove_strings, shake
from worker.solvers.delivery.state import ABSENT, State
from worker.solvers.delivery.tables import Region
from worker.solvers.delivery.tours import read_tour, write_tour
from worker.solvers.references import by_reference

SHAKE_SHARE = 0.03
CLOSE_SHARE = 0.005
OPEN_SHARE = 0.01
FEASIBLE_SHARE = 0.4
"""Each price is steered so that its rule holds for this share of the steps."""
PRICE_PACE = 0.1
"""Of a price's change in as many steps as there are customers."""


class Stretch(NamedTuple):
    steps: int
    temperature: float
    cooling: float
    """A factor for each step."""
    sequence_share: float
    """Of steps that also try a move of the sequence."""
    focus: np.ndarray
    """The customers to ruin around. One that is listed twice is drawn twice as often."""
    lowest_prices: np.ndarray
    highest_prices: np.ndarray


@kernel
def load(region: Region, state: State, tour: np.ndarray) -> None:
    """Begin from a tour, which may lack customers. Without mixing, it has a route for each product."""
    _load(by_reference(region), by_reference(state), tour)


@routine
def _load(region: Region, state: State, tour: np.ndarray) -> None:
    read_tour(region, state, tour)
    tally = state.tally[0]
    for customer in range(1, len(state.stops)):
        if state.stops[customer].route == ABSENT:
            state.removed[tally.removed] = customer
            tally.removed += 1
    recreate(region, state, False)
    commit(state)
    settle(region, state)
    tally.record = math.inf
    _keep_record(state)


@kernel
def anneal(region: Region, state: State, stretch: Stretch) -> None:
    _anneal(by_reference(region), by_reference(state), by_reference(stretch))


@routine
def _anneal(region: Region, state: State, stretch: Stretch) -> None:
    stream, temperature, pace = state.stream, stretch.temperature, PRICE_PACE / len(state.stops)
    settle(region, state)
    used = 0
    for number in range(state.tally[0].top):
        used += state.routes[number].stops > 0
    for _ in range(stretch.steps):
        temperature *= stretch.cooling
        if uniform(stream) < stretch.sequence_share:
            copy(state.sequence, state.trial_sequence)
            vary(state.trial_sequence, stream)
            if try_sequence(region, state, -temperature * math.log(1 - uniform(stream))):
                _keep_record(state)
        _ruin(region, state, stretch.focus[below(stream, len(stretch.focus))], (len(state.stops) - 1) / used)
        whole = recreate(region, state, uniform(stream) < OPEN_SHARE)
        if whole and change(region, state) < -temperature * math.log(1 - uniform(stream)):
            commit(state)
            _keep_record(state)
        else:
            roll_back(state)
        for rule in range(len(state.prices)):
            factor = 1 + pace * (FEASIBLE_SHARE if state.broken[rule] else FEASIBLE_SHARE - 1)
            lowest, highest = stretch.lowest_prices[rule], stretch.highest_prices[rule]
            state.prices[rule] = min(max(state.prices[rule] * factor, lowest), highest)
    if state.tally[0].record == math.inf:
        _keep(state)


@inlined
def _ruin(region: Region, state: State, seed: int, mean_stops: float) -> None:
    kind = uniform(state.stream)
    if kind < SHAKE_SHARE:
        shake(region, state, seed)
        for rank in range(below(state.stream, min(5, region.near.shape[1]))):
            remove(region, state, region.near[seed, rank])
        return
    if kind < SHAKE_SHARE + CLOSE_SHARE:
        number = _lighter(state, state.stops[seed].route, below(state.stream, state.tally[0].top))
        seed = state.routes[number].first
        remove_route(region, state, number)
    remove_strings(region, state, seed, mean_stops)


@inlined
def _lighter(state: State, number: int, other: int) -> int:
    return other if 0 < state.routes[other].stops < state.routes[number].stops else number


@routine
def _keep_record(state: State) -> None:
    tally = state.tally[0]
    if tally.cost < tally.record * (1 - 1e-12) and state.broken[0] + state.broken[1] + state.broken[2] == 0:
        tally.record = tally.cost
        _keep(state)


@routine
def _keep(state: State) -> None:
    copy(state.sequence, state.best_sequence)
    write_tour(state, state.best_tour)
