import random

import pytest

from app.chains.state.differences import changed_rows
from tests.worker.solvers.harness import evaluate, solve
from tests.worker.solvers.network.oracle import optimum, optimum_of_seed
from tests.worker.solvers.network.samples import random_network

SEEDS = range(40)


def planned(seed):
    if optimum_of_seed(seed) is None:
        return None, None
    return (instance := random_network(seed)), solve(instance, "mip").plan


def with_other_demand(instance, seed):
    rng = random.Random(seed)
    demand = [row | {"quantity": rng.randint(0, 14)} if rng.random() < 0.3 else row for row in instance["demand"]]
    return instance | {"demand": demand}


def with_other_prices(instance, seed):
    rng = random.Random(seed)
    return instance | {"lanes": [row | {"unit_cost": rng.randint(0, 6)} for row in instance["lanes"]]}


def replan(instance, old, **parameters):
    return solve(instance, "replan", starts=[old], max_generations=5, parameters=parameters)


def changes(old, new):
    return [row for rows in changed_rows(old, new).values() for row in rows]


@pytest.fixture(scope="module")
def plans():
    found = [(seed, *planned(seed)) for seed in SEEDS]
    return [(seed, instance, plan) for seed, instance, plan in found if plan is not None]


def test_with_no_least_saving_a_replan_finds_the_optimum_or_proves_there_is_none(plans):
    assert len(plans) > 20
    for seed, instance, old in plans:
        changed = with_other_demand(instance, seed)
        result, best = replan(changed, old, min_saving=0), optimum(changed)
        if best is None:
            assert result.outcome == "infeasible", seed
        else:
            assert result.objective == pytest.approx(best, rel=1e-4, abs=1e-3), seed


def test_an_optimal_plan_is_left_alone(plans):
    for seed, instance, old in plans:
        assert changes(old, replan(instance, old).plan) == [], seed


def test_a_new_price_changes_nothing_that_is_frozen(plans):
    moved = 0
    for seed, instance, old in plans:
        rows = changes(old, replan(with_other_prices(instance, seed), old, frozen_periods=1).plan)
        assert all(row["period"] != instance["periods"][0] for row in rows), seed
        moved += bool(rows)
    assert moved > 3


def test_a_plan_changes_only_for_the_least_saving_or_more(plans):
    moved = 0
    for seed, instance, old in plans:
        changed = with_other_prices(instance, seed)
        result, before = replan(changed, old, min_saving=0.05), evaluate(changed, old).objective
        if changes(old, result.plan):
            moved += 1
            assert result.objective <= 0.95 * before + 1e-6, seed
    assert moved > 3
