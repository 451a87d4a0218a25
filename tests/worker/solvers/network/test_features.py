import pytest

from tests.worker.solvers.harness import solve
from tests.worker.solvers.network.features import FEATURES


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("method", ["mip", "auto"])
def test_finds_and_proves_the_optimum(method, feature):
    instance, optimum = FEATURES[feature]
    result = solve(instance, method)
    assert (result.outcome, result.objective) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("method", ["hybrid_ga", "two_stage_mip"])
def test_gives_a_valid_plan_and_a_bound(method, feature):
    instance, optimum = FEATURES[feature]
    result = solve(instance, method, max_generations=2)
    assert result.bound - 1e-6 <= optimum <= result.objective + 1e-6
