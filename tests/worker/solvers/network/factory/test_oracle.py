"""The oracle and the evaluator were written apart. Each checks the other, and both are checked by hand."""

import math

import pytest

from tests.worker.solvers.harness import evaluate
from tests.worker.solvers.network.factory.features import FEATURES
from tests.worker.solvers.network.factory.samples import has_whole_units, random_factory
from tests.worker.solvers.network.oracle import best_factory_plan, best_plan, optimum
from tests.worker.solvers.network.samples import random_network

SEEDS = range(40)


def assert_evaluator_agrees(instance, best):
    evaluation = evaluate(instance, best.plan or {})
    if best.plan is None:
        assert not evaluation.feasible
    else:
        assert evaluation.violations == []
        assert evaluation.objective == pytest.approx(best.cost, abs=1e-6)


@pytest.mark.parametrize("feature", FEATURES)
def test_the_oracle_and_the_evaluator_agree_with_the_hand(feature):
    instance, cost = FEATURES[feature]
    best = best_plan(instance)
    assert best.cost == pytest.approx(cost)
    assert_evaluator_agrees(instance, best)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_evaluator_accepts_the_best_plan_of_a_factory_at_its_cost(seed):
    assert_evaluator_agrees(random_factory(seed), best_factory_plan(seed))


@pytest.mark.parametrize("seed", range(15))
def test_the_evaluator_accepts_the_best_plan_of_a_network_at_its_cost(seed):
    assert_evaluator_agrees(instance := random_network(seed), best_plan(instance))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_big_m_cuts_off_no_optimum(seed):
    assert best_plan(random_factory(seed), headroom=40).cost == pytest.approx(best_factory_plan(seed).cost)


def test_other_units_leave_the_optimum_as_it_is():
    seeds = [seed for seed in range(15) if not has_whole_units(random_factory(seed))]
    converted = [optimum(random_factory(seed, scale=3, units=50)) for seed in seeds]
    assert len(seeds) > 5
    assert converted == pytest.approx([3 * best_factory_plan(seed).cost for seed in seeds])


def test_the_samples_pay_every_kind_of_cost_and_some_have_no_plan():
    plans = {seed: best.plan for seed in SEEDS if (best := best_factory_plan(seed)).cost < math.inf}
    breakdowns = [evaluate(random_factory(seed), plan).breakdown for seed, plan in plans.items()]
    paid = {kind for breakdown in breakdowns for kind, cost in breakdown.items() if cost}

    assert paid >= {"transport", "inflow", "setup", "holding", "fixed", "shortage"}
    assert paid >= {"resource", "overtime", "backlog", "safety_stock"}
    assert 0.6 * len(SEEDS) < sum(bool(plan["production"]) for plan in plans.values()) <= len(plans) < len(SEEDS)
