"""A limit that does not bind makes no plan worse, and no plan is worse than a dispatch rule's."""

import pytest

from tests.worker.solvers.harness import evaluate, solve
from tests.worker.solvers.schedule.shops import recipe, sequences, shop

METHODS = ["auto", "exact", "nearest_setup", "max_penalty", "memetic_ga"]


def longest_first(instance):
    """Each order goes to the machine on which it ends soonest."""
    orders, matrix = instance["orders"], instance["setup_matrix"]
    lines = [(0, [])] * instance["machines"]
    for new in sorted(range(len(orders)), key=lambda number: -orders[number]["processing_time"]):
        ends = [load + (matrix[line[-1]][new] if line else orders[new]["initial_setup"]) for load, line in lines]
        machine = ends.index(min(ends))
        lines[machine] = ends[machine] + orders[new]["processing_time"], [*lines[machine][1], new]
    return {"machines": [{"orders": [f"o{number}" for number in line]} for _, line in lines]}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("objective", ["makespan", "total_setup"])
def test_generous_limits_all_give_one_plan(objective, method):
    orders = 10 if method == "exact" else 30
    shops = [recipe(orders, available=available, objective=objective) for available in (10_080, 1e15, None)]
    week, *others = (sequences(solve(instance, method, max_generations=3).plan) for instance in shops)
    assert others == [week, week]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("objective", ["makespan", "total_setup"])
def test_no_time_at_all_still_gives_a_plan_as_good_as_a_dispatch_rule(objective, method):
    instance = recipe(20 if method == "exact" else 80, available=10_080, objective=objective)
    assert solve(instance, method, time_limit=1e-3).objective <= evaluate(instance, longest_first(instance)).objective


@pytest.mark.parametrize("method", ["auto", "memetic_ga"])
def test_no_time_at_all_still_frees_as_much_time_as_the_nearest_setup(method):
    for instance in (recipe(40, seed) for seed in range(5)):
        assert solve(instance, method, time_limit=1e-3).objective >= solve(instance, "nearest_setup").objective


@pytest.mark.parametrize("method", ["nearest_setup", "max_penalty"])
def test_a_heuristic_takes_an_idle_machine_to_save_a_changeover(method):
    matrix = [[0, 1, 50, 50], [1, 0, 50, 50], [50, 50, 0, 1], [50, 50, 1, 0]]
    assert solve(shop([5] * 4, [2] * 4, matrix, 3, None, "total_setup"), method).objective == 6


def test_free_time_that_dwarfs_the_loads_does_not_end_the_search():
    results = [solve(recipe(60, machines=2, available=limit), max_generations=4, gap=1e-9) for limit in (1e5, 1e15)]
    ample, endless = ((result.explanation["makespan"], result.stages[0].generations) for result in results)
    assert endless == ample
