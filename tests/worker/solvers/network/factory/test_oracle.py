"""The oracle and the evaluator were written apart. Each checks the other, and both are checked by hand."""

import math
from itertools import islice

import pytest

from tests.worker.solvers.harness import evaluate
from tests.worker.solvers.network.factory.features import FEATURES
from tests.worker.solvers.network.factory.samples import has_whole_units, in_other_units, random_factory, random_freight
from tests.worker.solvers.network.oracle import best_factory_plan, best_freight_plan, best_plan, cost_of, optimum
from tests.worker.solvers.network.samples import random_network

SEEDS = range(40)
LOOSENED = {
    "lane_cargo": ("sites", {"listed_only": None}),
    "product_offered": ("site_products", {"makes": True}),
    "arrival_within_horizon": ("site_products", {"lead_time": None}),
    "min_inflow": ("site_products", {"min_inflow": None}),
    "min_lot": ("site_products", {"min_lot": None}),
    "lot_multiple": ("site_products", {"lot_multiple": None}),
    "max_stock": ("site_products", {"max_stock": None}),
    "safety_stock": ("site_products", {"safety_stock": None}),
    "resource_capacity": ("resources", {"capacity": None}),
    "stock_balance": ("bill_of_materials", {"quantity": 0.1}),
    "material_balance": ("bill_of_materials", {"quantity": 2}),
    "max_delay": ("demand", {"max_delay": None, "backlog_cost": 0}),
    "whole_units": ("products", {"whole_units": None}),
    "closed_site": ("sites", {"status": None}),
}
"""For a rule, a change to every row of a table that lets a plan break it."""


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


@pytest.mark.parametrize("seed", SEEDS)
def test_the_evaluator_accepts_the_best_plan_with_freight_at_its_cost(seed):
    assert_evaluator_agrees(random_freight(seed), best_freight_plan(seed))


@pytest.mark.parametrize("draw", [random_factory, random_freight])
def test_the_evaluator_accepts_best_plans_in_thirds_rounded_to_six_decimals(draw):
    instances = [in_other_units(draw(seed), 1 / 3) for seed in range(20)]
    solved = [(instance, best) for instance in instances if (best := best_plan(instance)).plan is not None]
    assert len(solved) > 10
    for instance, (cost, plan) in solved:
        rounded = {name: [row | {"quantity": round(row["quantity"], 6)} for row in plan[name]] for name in plan}
        evaluation = evaluate(instance, rounded)
        assert (evaluation.violations, evaluation.objective) == ([], pytest.approx(cost, abs=0.01))


@pytest.mark.parametrize("seed", range(15))
def test_the_evaluator_accepts_the_best_plan_of_a_network_at_its_cost(seed):
    assert_evaluator_agrees(instance := random_network(seed), best_plan(instance))


def judge_a_loosened_plan(instance, table, changes):
    """The rules that it breaks."""
    rows = [row | changes for row in instance[table]]
    unchanged = all(row.get(field) == value for row in instance[table] for field, value in changes.items())
    if unchanged or (plan := best_plan(instance | {table: rows}).plan) is None:
        return set()
    evaluation = evaluate(instance, plan)
    cost = evaluation.objective if evaluation.feasible else math.inf
    assert cost == pytest.approx(cost_of(instance, plan), abs=1e-5), evaluation.violations
    return {violation.rule for violation in evaluation.violations}


@pytest.mark.parametrize("rule", LOOSENED)
def test_the_evaluator_and_the_oracle_reject_the_same_plans(rule):
    """Goes through the seeds until two plans have broken the rule."""
    breaking = (seed for seed in range(200) if rule in judge_a_loosened_plan(random_factory(seed), *LOOSENED[rule]))
    assert len(list(islice(breaking, 2))) == 2


@pytest.mark.parametrize(("rule", "table"), [("min_load", "lanes"), ("single_source", "sites")])
def test_the_evaluator_and_the_oracle_reject_the_same_freight(rule, table):
    breaking = (seed for seed in range(200) if rule in judge_a_loosened_plan(random_freight(seed), table, {rule: None}))
    assert len(list(islice(breaking, 4))) == 4


@pytest.mark.parametrize("seed", range(20))
def test_the_big_m_cuts_off_no_optimum_with_freight(seed):
    assert best_plan(random_freight(seed), headroom=40).cost == pytest.approx(best_freight_plan(seed).cost)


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
