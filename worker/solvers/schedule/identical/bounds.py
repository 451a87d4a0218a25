"""Bounds from the assignment relaxation: each order has its own predecessor, but the chains may close into cycles."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from worker.solvers.budget import Budget
from worker.solvers.schedule.identical.steps import Steps
from worker.solvers.schedule.identical.tables import FREE_TIME, MAKESPAN

LARGEST_ASSIGNMENT = 1600
"""Rows. An assignment cannot be interrupted, so larger shops get a simpler bound."""


class Floor(NamedTuple):
    machines: int
    """No plan uses fewer."""
    cost: float
    """No plan costs less. Infinite if there is no plan."""


def floor_of(steps: Steps, budget: Budget) -> Floor:
    """Weaker, but still valid, once the budget is spent."""
    finish = earliest_finish(steps)
    total = least_load(steps, steps.machines, budget)
    if finish.max() > steps.limit or total > steps.machines * steps.limit:
        return Floor(steps.machines + 1, math.inf)
    fewest, fewest_total = _fewest_machines(steps, total, budget)
    if steps.shop.objective == FREE_TIME:
        others = (fewest - 1) * steps.shop.available
        return Floor(fewest, rounded_up(steps, max(fewest_total, others + finish.min())))
    if steps.shop.objective == MAKESPAN:
        return Floor(fewest, rounded_up(steps, max(total / steps.machines, finish.max())))
    return Floor(fewest, total)


def earliest_finish(steps: Steps) -> np.ndarray:
    """For each order, by Dijkstra's method: it may end sooner after other orders than on an idle machine."""
    finish = steps.time[-1, :-1].copy()
    settled = np.zeros(steps.orders)
    for _ in range(steps.orders):
        order = np.argmin(finish + settled)
        settled[order] = np.inf
        np.minimum(finish, finish[order] + steps.time[order, :-1], out=finish)
    return finish


def least_load(steps: Steps, machines: int, budget: Budget) -> float:
    """A lower bound on the sum of the loads of at most this many machines."""
    orders = steps.orders
    if orders + machines > LARGEST_ASSIGNMENT or budget.spent:
        following = steps.time[:-1, :-1].min(axis=0)
        times = np.minimum(following, steps.time[-1, :-1])
        if not np.isfinite(times).all():
            return math.inf
        return float(times.sum() + np.sort(following - times)[: orders - machines].sum())
    matrix = tour_matrix(steps, machines)
    try:
        return float(matrix[linear_sum_assignment(matrix)].sum())
    except ValueError:
        return math.inf


def tour_matrix(steps: Steps, machines: int) -> np.ndarray:
    """With an idle index for each machine, so that a plan is one tour."""
    nodes = np.minimum(np.arange(steps.orders + machines), steps.orders)
    return steps.time[np.ix_(nodes, nodes)]


def _fewest_machines(steps: Steps, total: float, budget: Budget) -> tuple[int, float]:
    """The least count whose machines can hold their relaxed load, and that load."""
    low = max(1, math.ceil(total / steps.limit - 1e-9)) if steps.limit else 1
    high, trial = steps.machines, low
    while low < high:
        load = least_load(steps, trial, budget)
        if load <= trial * steps.limit:
            high, total = trial, load
        else:
            low = trial + 1
        trial = min((low + high) // 2, low + 1 + low // 8)
    return high, total


def rounded_up(steps: Steps, cost: float) -> float:
    """To a whole number, if every plan's cost is one."""
    whole = steps.shop.objective != FREE_TIME or float(steps.shop.available).is_integer()
    return float(np.ceil(cost - 1e-6) if whole and (steps.time == np.floor(steps.time)).all() else cost)
