"""Good sequences, given what each product's finishing time does to the cost of delivering it."""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.chance import new_stream, uniform
from worker.solvers.compiled import inlined, kernel
from worker.solvers.delivery.production import copy, timetable, vary
from worker.solvers.delivery.scales import longest_day, move_cost, setup_cost, strict_prices
from worker.solvers.delivery.state import CLOSURE, OVERTIME
from worker.solvers.delivery.tables import Region

GRID = 200
STEPS_PER_PAIR_OF_PRODUCTS = 400
MOST_WORK = 30_000_000
HEAT, COOLING = 0.6, 0.1


class Curves(NamedTuple):
    cost: np.ndarray
    """By product and time on the grid."""
    latest: np.ndarray
    grain: float
    overtime_price: float
    closure_price: float


def time_grid(region: Region) -> np.ndarray:
    return np.linspace(0, longest_day(region) or 1, GRID)


def good_sequences(
    region: Region, cost: np.ndarray, latest: np.ndarray, start: tuple[int, ...], count: int, rng: np.random.Generator
) -> list[tuple[int, ...]]:
    """The best that one annealing meets, the very best first. `cost` is by product and time on the grid."""
    if region.products == 1:
        return [start]
    prices = strict_prices(region)
    curves = Curves(cost, latest, float(time_grid(region)[1]), float(prices[OVERTIME]), float(prices[CLOSURE]))
    found, costs = np.zeros((count, region.products), np.int64), np.full(count, math.inf)
    steps = min(STEPS_PER_PAIR_OF_PRODUCTS * region.products**2, MOST_WORK // region.products)
    heat = HEAT * max(setup_cost(region), move_cost(region))
    sequences = np.array([start, start])
    wander(region, curves, sequences, np.zeros(region.products), steps, heat, found, costs, new_stream(rng))
    return [tuple(found[index].tolist()) for index in np.argsort(costs, kind="stable") if costs[index] < math.inf]


@inlined
def _cost(region: Region, curves: Curves, sequence: np.ndarray, finish: np.ndarray) -> float:
    end, forbidden = timetable(region, sequence, finish)
    total = region.production_rate * end + curves.closure_price * forbidden
    for product in range(len(sequence)):
        point = min(finish[product] / curves.grain, GRID - 1.000001)
        left, right = curves.cost[product, int(point)], curves.cost[product, int(point) + 1]
        total += left + (point - int(point)) * (right - left)
        if finish[product] > curves.latest[product]:
            total += curves.overtime_price * (finish[product] - curves.latest[product] + region.slightest_overtime)
    return total


@inlined
def _collect(sequence: np.ndarray, cost: float, found: np.ndarray, costs: np.ndarray) -> None:
    worst = 0
    for index in range(len(costs)):
        if costs[index] == cost:
            alike = True
            for position in range(len(sequence)):
                alike &= found[index, position] == sequence[position]
            if alike:
                return
        worst = index if costs[index] > costs[worst] else worst
    if cost < costs[worst]:
        costs[worst] = cost
        copy(sequence, found[worst])


@kernel
def wander(
    region: Region,
    curves: Curves,
    sequences: np.ndarray,
    finish: np.ndarray,
    steps: int,
    heat: float,
    found: np.ndarray,
    costs: np.ndarray,
    stream: np.ndarray,
) -> None:
    """A rejected sequence is collected too: it may well be among the best."""
    current, trial, cost, cooling = sequences[0], sequences[1], math.inf, COOLING ** (1 / steps)
    for _ in range(steps):
        trial_cost = _cost(region, curves, trial, finish)
        if trial_cost < cost + 5 * heat:
            _collect(trial, trial_cost, found, costs)
        if trial_cost - cost <= -heat * math.log(1 - uniform(stream)):
            current, trial, cost = trial, current, trial_cost
        heat *= cooling
        copy(current, trial)
        vary(trial, stream)
