"""A small MIP, built from sums and solved exactly."""

import math
from typing import NamedTuple

import highspy
import numpy as np


class Sum:
    """A constant plus weighted variables."""

    def __init__(self, weights=None, constant=0.0):
        self.weights, self.constant = weights or {}, constant

    def __add__(self, other):
        if not isinstance(other, Sum):
            return Sum(self.weights, self.constant + other)
        added = {column: self.weights.get(column, 0) + weight for column, weight in other.weights.items()}
        return Sum(self.weights | added, self.constant + other.constant)

    def __mul__(self, factor):
        return Sum({column: factor * weight for column, weight in self.weights.items()}, factor * self.constant)

    def __sub__(self, other):
        return self + -1 * other

    def __rsub__(self, other):
        return -1 * self + other

    __radd__, __rmul__ = __add__, __mul__


class Solution(NamedTuple):
    cost: float
    values: list

    def of(self, total):
        return total.constant + sum(weight * self.values[column] for column, weight in total.weights.items())


class Program:
    def __init__(self):
        self.upper, self.integers, self.rows, self.objective = [], [], [], Sum()

    def variable(self, most=math.inf, *, whole=False):
        if whole:
            self.integers.append(len(self.upper))
        self.upper.append(math.floor(most) if whole and most < math.inf else most)
        return Sum({len(self.upper) - 1: 1.0})

    def binary(self):
        return self.variable(1, whole=True)

    def pay(self, cost):
        self.objective += cost

    def at_most(self, left, right):
        if right != math.inf:
            self.rows.append((-math.inf, Sum() + left - right))

    def equal(self, left, right):
        self.rows.append((0, Sum() + left - right))

    def solve(self):
        """None if there is no solution."""
        highs = self._highs()
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        found = self._solution(highs)
        # A binary that is nearly 0 lets goods past its big M, so the rest is solved again with exact integers.
        rounded = np.round([found.values[column] for column in self.integers])
        highs.changeColsBounds(len(self.integers), self.integers, rounded, rounded)
        highs.changeColsIntegrality(len(self.integers), self.integers, np.zeros(len(self.integers), np.uint8))
        highs.run()
        exact = self._solution(highs)
        assert math.isclose(exact.cost, found.cost, rel_tol=1e-6, abs_tol=1e-6)
        return exact

    def _solution(self, highs):
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal, highs.getModelStatus()
        values = list(highs.getSolution().col_value)
        return Solution(Solution(0, values).of(self.objective), values)

    def _highs(self):
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("mip_rel_gap", 0)
        highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
        # On programs this small, the heuristics take longer than the search.
        for heuristic in ("feasibility_jump", "rins", "rens", "root_reduced_cost"):
            highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
        # The spare column keeps HiGHS from calling a model without variables empty instead of solving it.
        upper = [*self.upper, 0]
        highs.addVars(len(upper), np.zeros(len(upper)), upper)
        costs = self.objective.weights
        highs.changeColsCost(len(costs), list(costs), list(costs.values()))
        highs.changeColsIntegrality(len(self.integers), self.integers, np.ones(len(self.integers), np.uint8))
        for least, row in self.rows:
            weights = row.weights
            highs.addRow(least - row.constant, -row.constant, len(weights), list(weights), list(weights.values()))
        return highs
