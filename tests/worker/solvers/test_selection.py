import numpy as np
import pytest

from worker.solvers.selection import roulette_wheel


@pytest.mark.parametrize(("costs", "chances"), [([10, 20, 40], [4 / 8, 3 / 8, 1 / 8]), ([7, 7], [0.5, 0.5])])
def test_chances_fall_linearly_with_cost(costs, chances):
    drawn = roulette_wheel(np.array(costs, dtype=float), 20_000, 4, np.random.default_rng(0))
    assert np.bincount(drawn) / len(drawn) == pytest.approx(chances, abs=0.015)
