import pytest

from tests.worker.solvers.network.factory.samples import random_freight
from tests.worker.solvers.network.factory.test_against_oracles import assert_exact_methods_find
from tests.worker.solvers.network.oracle import best_freight_plan


@pytest.mark.parametrize("seed", range(24))
def test_exact_methods_agree_with_an_independent_model(seed):
    assert_exact_methods_find(best_freight_plan(seed).cost, random_freight(seed))
