"""Choosing columns so that each row is met: column generation for the bound, then HiGHS on the columns that matter."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from worker.solvers.budget import Budget
from worker.solvers.highs import Program, optimise

COLUMNS_PER_PASS = 200
FIRST_COLUMNS = 750
GROWTH = 4
LIMITED_NODES = 300
TOLERANCE = 1e-7


class Cover(NamedTuple):
    """Every row must sum to 1, except the last, which counts machines. Costs are between 0 and 1."""

    cost: np.ndarray
    matrix: sparse.csc_array
    machines: int

    def program(self, columns: np.ndarray) -> Program:
        count, ones = len(columns), np.ones(self.matrix.shape[0] - 1)
        return Program(
            cost=self.cost[columns],
            lower=np.zeros(count),
            upper=np.ones(count),
            matrix=self.matrix[:, columns],
            row_lower=np.append(ones, -np.inf),
            row_upper=np.append(ones, self.machines),
            integer=np.ones(count, bool),
        )


def cheapest(
    cover: Cover, cutoff: float, budget: Budget, on_choice: Callable[[np.ndarray], object], most: int | None
) -> tuple[float, bool]:
    """Report choices that cost less than `cutoff`. Return a bound, at most the cutoff, and whether it is final.

    With `most`, HiGHS gets no more columns than that, and few nodes.
    """
    relaxed, reduced = _relax(cover, cutoff, budget)
    ranked, bound, count = np.argsort(reduced, kind="stable"), relaxed, FIRST_COLUMNS
    while bound < cutoff - TOLERANCE:
        if budget.spent or (most is not None and count > most):
            return bound, False
        columns = ranked[:count]
        columns = columns[relaxed + reduced[columns] < cutoff]
        # A choice with any other column costs at least this.
        outside = relaxed + reduced[ranked[len(columns)]] if len(columns) < len(ranked) else math.inf
        limits = {} if most is None else {"mip_max_nodes": LIMITED_NODES}
        options = {"mip_rel_gap": 0.0, "objective_bound": cutoff, "presolve": "off", **limits}
        answer = optimise(cover.program(columns), budget, **options)  # type: ignore[arg-type]
        if answer.values is not None and answer.objective < cutoff:
            cutoff = answer.objective
            on_choice(columns[answer.values > 0.5])
        bound = max(bound, min(outside, answer.bound if answer.status == "unfinished" else cutoff))
        if answer.status == "unfinished":
            return min(bound, cutoff), False
        count *= GROWTH
    return cutoff, True


def _relax(cover: Cover, cutoff: float, budget: Budget) -> tuple[float, np.ndarray]:
    """A Lagrangian bound, and what each column adds to it at least. They hold whether or not the prices are final."""
    rows = cover.matrix.shape[0]
    columns, bound, added = np.zeros(0, np.int64), 0.0, np.zeros(len(cover.cost))
    while len(added) and bound < cutoff:
        answer = optimise(_elastic(cover.program(columns), 10.0 * rows), budget)
        if answer.duals is None:
            break
        prices = np.append(answer.duals[:-1], min(answer.duals[-1], 0.0))
        reduced = cover.cost - cover.matrix.T @ prices
        least = min(reduced.min(), 0.0)
        if (value := prices[:-1].sum() + (prices[-1] + least) * cover.machines) >= bound - TOLERANCE:
            bound, added = float(value), reduced - least
        entering = np.setdiff1d(np.flatnonzero(reduced < -1e-9), columns)
        if len(entering) == 0:
            break
        columns = np.append(columns, entering[np.argsort(reduced[entering], kind="stable")[:COLUMNS_PER_PASS]])
    return bound, added


def _elastic(program: Program, price: float) -> Program:
    """The linear relaxation, in which a row may stay unmet at a price."""
    rows = len(program.row_lower)
    count = len(program.cost) + rows - 1
    return Program(
        cost=np.append(program.cost, np.full(rows - 1, price)),
        lower=np.zeros(count),
        upper=np.full(count, np.inf),
        matrix=sparse.hstack([program.matrix, sparse.eye_array(rows, rows - 1)], format="csc"),
        row_lower=program.row_lower,
        row_upper=program.row_upper,
        integer=np.zeros(count, bool),
    )
