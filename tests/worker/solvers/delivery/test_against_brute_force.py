import math

import pytest
from hypothesis import given, settings

from app.problems.delivery.problem import DeliveryProblem
from tests.worker.solvers.delivery.days import optimum, tiny_days
from tests.worker.solvers.harness import solve
from worker.solvers.delivery.auto import method
from worker.solvers.delivery.limits import cost_floor, limits_of
from worker.solvers.delivery.tables import region_of

examples = settings(max_examples=80, deadline=None, derandomize=True)


def close_to(value, instance):
    return pytest.approx(value, abs=1e-7 * max(instance["costs"].values()))


@examples
@given(tiny_days())
def test_a_tiny_day_is_proved_optimal_or_infeasible(instance):
    best, result = optimum(instance), solve(instance, max_generations=3)
    if best == math.inf:
        assert result.outcome == "infeasible"
    else:
        assert (result.outcome, result.objective) == ("optimal", close_to(best, instance))


@examples
@given(tiny_days())
def test_the_search_alone_finds_the_optimum(instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(method, "is_tiny", lambda region: False)
        best, result = optimum(instance), solve(instance, max_generations=8)
    assert result.objective == (None if best == math.inf else close_to(best, instance))
    assert result.outcome != "infeasible" or best == math.inf


@settings(examples, max_examples=200)
@given(tiny_days())
def test_the_bound_never_passes_the_optimum(instance):
    if (best := optimum(instance)) < math.inf:
        region = region_of(DeliveryProblem().read_instance(instance))
        assert cost_floor(region, limits_of(region)) <= best * (1 + 1e-9)


@pytest.mark.parametrize("name", ["hybrid_ga", "route_first"])
@settings(examples, max_examples=40)
@given(tiny_days())
def test_the_published_methods_give_a_valid_plan_or_none(name, instance):
    instance["vehicles"]["count"] = instance["vehicles"]["count"] and 3
    best, result = optimum(instance), solve(instance, name, max_generations=5)
    assert result.outcome != "infeasible" or best == math.inf
    assert result.objective is None or result.objective >= best * (1 - 1e-9)
