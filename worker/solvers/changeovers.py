"""A table of changeovers as a matrix."""

import math
from collections.abc import Sequence

import numpy as np

from app.problems.changeovers import Setup
from app.problems.matrices import Matrix


def changeover_matrix(names: Sequence[str], setups: list[Setup], default: float | None) -> np.ndarray:
    """Infinite where forbidden. The diagonal is 0 unless given."""
    number = {name: index for index, name in enumerate(names)}
    matrix = np.full((len(names), len(names)), default or 0.0)
    np.fill_diagonal(matrix, 0.0)
    for row in setups:
        if row["from"] in number and row["to"] in number:
            matrix[number[row["from"]], number[row["to"]]] = math.inf if row["time"] is None else row["time"]
    return matrix


def dense(matrix: Matrix) -> np.ndarray:
    """Infinite in place of null, and 0 on the diagonal."""
    times = np.array(matrix, dtype=float).reshape(len(matrix), len(matrix))
    times[np.isnan(times)] = math.inf
    np.fill_diagonal(times, 0.0)
    return times
