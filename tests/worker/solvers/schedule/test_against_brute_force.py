import math

import pytest
from hypothesis import given, settings

from app.problems.schedule.problem import ScheduleProblem
from tests.worker.solvers.harness import solve
from tests.worker.solvers.schedule.shops import OBJECTIVES, optimum, recipe, small_shops
from worker.solvers.budget import Budget
from worker.solvers.schedule.identical.auto import method
from worker.solvers.schedule.identical.bounds import floor_of
from worker.solvers.schedule.identical.exact.loads import list_loads
from worker.solvers.schedule.identical.exact.partitioning import partition
from worker.solvers.schedule.identical.exact.subsets import solve_by_subsets
from worker.solvers.schedule.identical.steps import Steps
from worker.solvers.schedule.identical.tables import Shop

examples = settings(max_examples=60, deadline=None, derandomize=True)


def steps_of(instance):
    return Steps.of(Shop.of(ScheduleProblem().read_instance(instance)))


def close_to(value, instance):
    return pytest.approx(value, abs=1e-6 * instance["available_time"])


@pytest.mark.parametrize("name", ["exact", "auto"])
@examples
@given(small_shops())
def test_a_small_shop_is_proved_optimal_or_infeasible(name, instance):
    best, result = optimum(instance), solve(instance, name)
    if best is None:
        assert result.outcome == "infeasible"
    else:
        assert (result.outcome, result.objective) == ("optimal", close_to(best, instance))


@examples
@given(small_shops())
def test_the_search_alone_finds_the_optimum(instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(method, "SUBSET_ORDERS", 0)
        best, result = optimum(instance), solve(instance, max_generations=12)
    assert result.objective == (None if best is None else close_to(best, instance))


@settings(examples, max_examples=200)
@given(small_shops())
def test_the_bound_never_passes_the_optimum(instance):
    steps, best = steps_of(instance), optimum(instance)
    sign = -1 if instance["objective"] == "free_time" else 1
    for seconds in (0, 60) if best is not None else ():
        bound = steps.objective(floor_of(steps, Budget.of(seconds)).cost)
        assert sign * (bound - best) <= 1e-9 * instance["available_time"]


@examples
@given(small_shops())
def test_set_partitioning_finds_the_optimum(instance):
    steps, best, budget = steps_of(instance), optimum(instance), Budget.of(60)
    proof = partition(steps, list_loads(steps, 10_000, budget), None, 1, budget, lambda plan: None)
    assert proof.complete
    if best is None:
        assert (proof.plan, proof.bound) == (None, math.inf)
    else:
        assert steps.objective(proof.bound) == close_to(best, instance)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_two_exact_searches_agree(objective):
    steps, budget = steps_of(recipe(14, objective=objective, forbidden=0.2)), Budget.of(60)
    proof = partition(steps, list_loads(steps, 100_000, budget), None, 1, budget, lambda plan: None)
    assert proof.bound == pytest.approx(solve_by_subsets(steps, budget).bound)
