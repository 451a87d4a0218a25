import numpy as np
import pytest
from hypothesis import given, settings

from app.problems.registry import PROBLEMS
from app.problems.schedule.problem import MemeticGaParameters
from tests.worker.solvers.harness import Recorder, evaluate, solve
from tests.worker.solvers.schedule.shops import OBJECTIVES, optimum, recipe, sequences, shop, slack, small_shops
from worker.solvers.budget import Budget
from worker.solvers.schedule.identical.heuristics import nearest_setup
from worker.solvers.schedule.identical.memetic_ga.breeding import order_crossover
from worker.solvers.schedule.identical.memetic_ga.evolution import Evolution
from worker.solvers.schedule.identical.steps import Steps
from worker.solvers.schedule.identical.tables import Shop

PUBLISHED = ["nearest_setup", "max_penalty", "memetic_ga"]
# After o0, o1 is nearer than o2, but o2 has no other short way in.
FORK = [[0, 1, 2, 9], [9, 0, 50, 1], [9, 1, 0, 9], [9, 1, 50, 0]]


def test_the_papers_crossover_example():
    one, other = (np.array([int(digit) for digit in text]) for text in ("121311223", "233223111"))
    children = []
    for mother, father in ((one, other), (other, one)):
        order_crossover(mother, father, 3, 6, child := np.zeros(9, np.int64), np.zeros(4, np.int64))
        children.append("".join(map(str, child)))
    assert children == ["232311231", "111223123"]


@pytest.mark.parametrize(("method", "order"), [("nearest_setup", "0132"), ("max_penalty", "0213")])
def test_each_heuristic_follows_its_rule(method, order):
    result = solve(shop([1] * 4, [0, 5, 5, 5], FORK, 1, 100), method)
    assert sequences(result.plan) == [[f"o{digit}" for digit in order]]


def test_a_heuristic_goes_to_the_next_machine_when_nothing_fits():
    result = solve(shop([1] * 4, [0, 5, 5, 5], FORK, 2, 10), "nearest_setup")
    assert sequences(result.plan) == [["o0", "o1", "o3"], ["o2"]]


def test_a_heuristic_that_fails_claims_no_infeasibility():
    result = solve(shop([1] * 4, [0, 5, 5, 5], FORK, 1, 10), "nearest_setup")
    assert result.outcome == "unknown" and "one exists" in result.diagnosis.summary


@pytest.mark.parametrize("method", PUBLISHED)
@settings(max_examples=30, deadline=None, derandomize=True)
@given(small_shops())
def test_plans_and_bounds_lie_on_their_sides_of_the_optimum(method, instance):
    best, result = optimum(instance), solve(instance, method, max_generations=5)
    sign, error = -1 if instance["objective"] == "free_time" else 1, slack(instance)
    assert (result.outcome == "infeasible") == (best is None)
    if result.plan:
        assert sign * result.bound - error <= sign * best <= sign * result.objective + error


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_best_of_several_ga_runs_gains_on_the_better_heuristic(objective):
    """As in the paper's Table 4, which has problems with no gain at all, the claim is about the mean."""
    sign, gains = -1 if objective == "free_time" else 1, []
    for instance in (recipe(20, seed, objective=objective) for seed in range(1, 5)):
        as_published = [solve(instance | {"objective": "free_time"}, method).plan for method in PUBLISHED[:2]]
        heuristic = min(sign * evaluate(instance, plan).objective for plan in as_published)
        genetic = min(sign * solve(instance, "memetic_ga", seed=seed).objective for seed in range(5))
        assert genetic <= min(sign * solve(instance, method).objective for method in PUBLISHED[:2])
        gains.append((heuristic - genetic) / abs(heuristic))
    assert min(gains) >= 0 and np.mean(gains) > 0.05


def test_copies_of_the_best_do_not_fill_the_places_of_the_survivors():
    steps = Steps.of(Shop.of(PROBLEMS["schedule"].read_instance(recipe(20))))
    evolution = Evolution(steps, MemeticGaParameters(), np.random.default_rng(0))
    evolution.populate([nearest_setup(steps)] * 15, Budget.of(60))
    evolution.advance()
    assert len(set(evolution.costs[:6])) == 6


def test_the_ga_runs_1000_generations_and_a_seed_repeats_them():
    listener = Recorder()
    result = solve(recipe(15), "memetic_ga", listener=listener, alternatives=2)
    assert (len(listener.generations), result.stop_reason, len(result.alternatives)) == (1000, "max_generations", 2)
    assert solve(recipe(15), "memetic_ga").plan == result.plan


@pytest.mark.parametrize("method", PROBLEMS["schedule"].methods)
def test_every_method_keeps_a_better_initial_plan_and_takes_an_empty_shop(method):
    instance = PROBLEMS["schedule"].example()
    best = solve(instance, "exact")
    assert solve(instance, method, starts=[best.plan], max_generations=1).objective == best.objective
    assert solve(instance | {"orders": []}, method).objective == 5 * 480
