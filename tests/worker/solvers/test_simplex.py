"""The compiled dual simplex method against HiGHS."""

import numpy as np
import pytest
from scipy import optimize, sparse

from worker.solvers.network.search.lot_sizing.annealing import solve_anew
from worker.solvers.simplex.state import INFEASIBLE, SOLVED, new_lp


def random_program(rng):
    height, width = rng.integers(1, 40), rng.integers(1, 80)
    matrix = rng.integers(-3, 4, (height, width)) * (rng.random((height, width)) < rng.choice([0.08, 0.5]))
    upper, equal = rng.integers(0, 9, width), rng.random(height) < 0.5
    target = matrix @ rng.integers(0, upper + 1) + rng.integers(0, 3, height) * ~equal
    return matrix.astype(float), target.astype(float), equal, upper.astype(float)


@pytest.mark.parametrize("seed", range(40))
def test_it_agrees_with_highs_from_cold_and_after_each_change_of_bounds(seed):
    rng = np.random.default_rng(seed)
    matrix, target, equal, upper = random_program(rng)
    width = matrix.shape[1]
    lp, cost = new_lp(sparse.csr_array(matrix), target, equal, width), rng.normal(size=width)
    lp.columns["cost"][:width] = cost
    outcomes = []
    for _ in range(6):
        lp.columns["upper"][:width] = upper
        outcomes.append(solve_anew(lp, True, 10_000))
        rows = matrix[~equal], target[~equal], matrix[equal], target[equal]
        reference = optimize.linprog(cost, *rows, bounds=np.column_stack([np.zeros(width), upper]))
        assert outcomes[-1] == (SOLVED if reference.success else INFEASIBLE)
        if reference.success:
            assert lp.totals["objective"][0] == pytest.approx(reference.fun, abs=1e-6)
            assert (matrix @ lp.columns["value"][:width] <= target + 1e-6).all()
        upper = np.where(rng.random(width) < 0.15, rng.integers(0, 9, width), upper)
    assert outcomes[0] == SOLVED
