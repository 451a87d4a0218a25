import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.problems.schedule.problem import ScheduleProblem
from tests.worker.solvers.harness import solve
from tests.worker.solvers.schedule.shops import OBJECTIVES, optimum, recipe, slack, small_shops
from worker.solvers.budget import Budget
from worker.solvers.schedule.identical.auto import method
from worker.solvers.schedule.identical.auto.breeding import fill
from worker.solvers.schedule.identical.bounds import floor_of
from worker.solvers.schedule.identical.exact.loads import list_loads
from worker.solvers.schedule.identical.exact.partitioning import partition
from worker.solvers.schedule.identical.exact.subsets import solve_by_subsets
from worker.solvers.schedule.identical.pricing.relaxation import Relaxation
from worker.solvers.schedule.identical.steps import Steps
from worker.solvers.schedule.identical.tables import Shop

examples = settings(max_examples=60, deadline=None, derandomize=True)


def steps_of(instance):
    return Steps.of(Shop.of(ScheduleProblem().read_instance(instance)))


def close_to(value, instance):
    return pytest.approx(value, abs=10 * slack(instance))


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
        assert sign * (bound - best) <= slack(instance)


@examples
@given(small_shops())
def test_no_priced_floor_passes_the_optimum(instance):
    steps, best = steps_of(instance), optimum(instance)
    relaxation = Relaxation(steps, fill(steps.passable(), steps.machines))
    sign = -1 if instance["objective"] == "free_time" else 1
    if best is not None and relaxation.is_worthwhile:
        for floor in relaxation.floors(0, np.random.default_rng(0), Budget.of(60)):
            assert sign * (steps.objective(floor.cost) - best) <= slack(instance)


@pytest.mark.parametrize("name", ScheduleProblem.methods)
@settings(examples, max_examples=20)
@given(small_shops(), st.lists(st.lists(st.integers(0, 6), max_size=4), max_size=5), st.permutations(range(5)))
def test_a_start_may_lack_or_repeat_orders_and_name_machines_in_any_order(name, instance, sequences, numbers):
    ids = [f"m{number}" if isinstance(instance["machines"], list) else str(number + 1) for number in numbers]
    entries = [{"id": id, "orders": [f"o{n}" for n in orders]} for id, orders in zip(ids, sequences, strict=False)]
    best, result = optimum(instance), solve(instance, name, starts=[{"machines": entries}], max_generations=3)
    assert (result.outcome == "infeasible") == (best is None)
    if name in ("auto", "exact") and best is not None:
        assert (result.outcome, result.objective) == ("optimal", close_to(best, instance))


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
