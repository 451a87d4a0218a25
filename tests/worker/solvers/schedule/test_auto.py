import json
import threading

import pytest

from app.problems.faults import InvalidInput
from tests.worker.solvers.harness import Recorder, evaluate, solve
from tests.worker.solvers.schedule.shops import OBJECTIVES, recipe, sequences
from worker.solvers.schedule.identical.auto import method


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_seed_and_a_generation_limit_fix_the_plan(objective, threads):
    instance = recipe(45, objective=objective, forbidden=0.3)
    first, second = (solve(instance, max_generations=3, seed=5, threads=threads) for _ in range(2))
    assert first.plan is not None
    assert first.plan == second.plan


def test_each_generation_is_reported_with_an_upper_bound_on_free_time():
    listener = Recorder()
    result = solve(recipe(45), max_generations=3, listener=listener)
    assert [event.generation for event in listener.generations] == [1, 2, 3]
    assert all(event.best <= result.objective <= event.bound for event in listener.generations)
    assert result.stop_reason == "max_generations"


def test_a_wide_gap_ends_the_search():
    result = solve(recipe(45), gap=0.5)
    assert (result.stop_reason, result.stages[0].generations) == ("gap", 1)


def test_a_stop_keeps_the_best_plan():
    stop, listener = threading.Event(), Recorder()
    listener.generation = lambda event: stop.set()
    result = solve(recipe(45), listener=listener, stop=stop)
    assert (result.outcome, result.stop_reason, result.stages[0].generations) == ("feasible", "stopped", 1)


def test_the_result_is_no_worse_than_the_initial_plan():
    instance = recipe(45)
    good = solve(instance, max_generations=5)
    assert solve(instance, starts=[good.plan], max_generations=1, seed=9).objective >= good.objective


def test_an_infeasible_initial_plan_is_repaired():
    instance = recipe(25)
    start = {"machines": [{"orders": [order["id"] for order in instance["orders"][3:]]}]}
    assert not evaluate(instance, start).feasible
    assert solve(instance, starts=[start], max_generations=2).plan is not None


@pytest.mark.parametrize("name", ["auto", "exact"])
def test_alternatives_differ(name):
    result = solve(recipe(8), name, alternatives=3)
    assert len({json.dumps(sorted(sequences(each.plan))) for each in [result, *result.alternatives]}) == 4


def test_the_search_for_one_machine_finds_the_optimal_sequence(monkeypatch):
    instance = recipe(16, machines=1, available=10_000, objective="total_setup", forbidden=0.4)
    monkeypatch.setattr(method, "SUBSET_ORDERS", 0)
    assert solve(instance, max_generations=5).objective == solve(instance, "exact").objective


def test_exact_proves_a_larger_shop_whose_machines_hold_few_orders():
    assert solve(recipe(22, available=400), "exact").outcome == "optimal"


@pytest.mark.parametrize("instance", [recipe(70), recipe(30, available=5000)])
def test_exact_refuses_a_shop_past_its_size(instance):
    with pytest.raises(InvalidInput, match="auto"):
        solve(instance, "exact")


@pytest.mark.parametrize("name", ["auto", "nearest_setup"])
def test_sequences_stay_on_the_machines_of_the_initial_plan(name):
    instance = recipe(9, objective="makespan") | {"machines": [{"id": name} for name in "abcd"]}
    best = solve(instance, "exact").plan["machines"]
    assert [machine["id"] for machine in best] == list("abcd")
    moved = {name: machine["orders"] for name, machine in zip("cadb", best, strict=True)}
    start = {"machines": [{"id": name, "orders": orders} for name, orders in moved.items()]}
    result = solve(instance, name, starts=[start])
    assert {machine["id"]: machine["orders"] for machine in result.plan["machines"]} == moved
