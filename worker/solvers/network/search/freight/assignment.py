"""A generalised assignment of single-source sites to origins, by annealing with overloads at an adapting price."""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, kernel, routine
from worker.solvers.references import by_reference

NONE = -1
ROUNDS, COOLING = 200, 30
FIRMING = 1.12


class Assignment(NamedTuple):
    costs: np.ndarray
    """By site and origin. Infinite where there is no way."""
    options: np.ndarray
    """By site: its origins, the cheapest first, and then NONE."""
    volumes: np.ndarray
    """By site and period."""
    room: np.ndarray
    """By origin and period: what is left of its capacity."""
    prices: np.ndarray
    """By origin: of a unit of overload."""
    origins: np.ndarray
    best: np.ndarray
    """By site."""
    stream: np.ndarray


@inlined
def _overload_change(problem: Assignment, origin: int, coming: int, leaving: int) -> float:
    change = 0.0
    for period in range(problem.room.shape[1]):
        room, added = problem.room[origin, period], 0.0
        if coming != NONE:
            added += problem.volumes[coming, period]
        if leaving != NONE:
            added -= problem.volumes[leaving, period]
        change += max(added - room - 1e-7, 0.0) - max(-room - 1e-7, 0.0)
    return change


@inlined
def _assign(problem: Assignment, site: int, origin: int) -> None:
    for period in range(problem.room.shape[1]):
        problem.room[problem.origins[site], period] += problem.volumes[site, period]
        problem.room[origin, period] -= problem.volumes[site, period]
    problem.origins[site] = origin


@inlined
def _an_option(problem: Assignment, site: int) -> int:
    return problem.options[site, int(problem.options.shape[1] * uniform(problem.stream) ** 3)]


@routine
def _move(problem: Assignment, heat: float) -> tuple[float, float]:
    """A site changes its origin, and may eject one that goes to its old one or a third. Returns cost and overload."""
    costs, prices, stream = problem.costs, problem.prices, problem.stream
    site = below(stream, len(costs))
    old, new, other, onward = problem.origins[site], _an_option(problem, site), NONE, NONE
    if new in (NONE, old):
        return 0.0, 0.0
    for _ in range(3 * len(prices) * (uniform(stream) < 0.8)):
        drawn = below(stream, len(costs))
        if problem.origins[drawn] == new:
            other, onward = drawn, old if uniform(stream) < 0.6 else _an_option(problem, drawn)
            break
    if onward in (NONE, new):
        other = onward = NONE
    cost = costs[site, new] - costs[site, old] + (0.0 if other == NONE else costs[other, onward] - costs[other, new])
    at_old = _overload_change(problem, old, other if onward == old else NONE, site)
    at_new = _overload_change(problem, new, site, other)
    at_third = 0.0 if onward in (NONE, old) else _overload_change(problem, onward, other, NONE)
    loss = cost + prices[old] * at_old + prices[new] * at_new + prices[onward] * at_third
    if loss > 0 and (loss > 12 * heat or loss > -heat * math.log(1 - uniform(stream))):
        return 0.0, 0.0
    _assign(problem, site, new)
    if other != NONE:
        _assign(problem, other, onward)
    return cost, at_old + at_new + at_third


@kernel
def assign(arrays: Assignment, heat: float, moves: int) -> None:
    """`best` gets the cheapest assignment among those with the least overload."""
    problem, cost, least_cost, least_overload = by_reference(arrays), 0.0, math.inf, math.inf
    for number in range(ROUNDS):
        overload = 0.0
        for origin in range(len(problem.prices)):
            overloaded = 0.0
            for period in range(problem.room.shape[1]):
                overloaded += max(-problem.room[origin, period] - 1e-7, 0.0)
            problem.prices[origin] *= FIRMING if overloaded > 0 else FIRMING**-0.25
            overload += overloaded
        now = heat / COOLING ** (number / ROUNDS)
        for _ in range(moves // ROUNDS + 1):
            if overload < least_overload - 1e-6 or (overload < least_overload + 1e-6 and cost < least_cost):
                least_cost, least_overload = cost, overload
                for site in range(len(problem.best)):
                    problem.best[site] = problem.origins[site]
            dearer, fuller = _move(problem, now)
            cost, overload = cost + dearer, overload + fuller


def warm_up_assignment() -> None:
    ones, first = np.ones((1, 1)), np.zeros(1, dtype=np.int64)
    assign(Assignment(ones, first[None], ones, ones.copy(), np.ones(1), first, first, np.ones(1, np.uint64)), 1.0, 1)
