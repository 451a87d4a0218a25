"""Set SHOP_SEEDS to a range such as 1000:5000 for a longer run."""

import itertools
import math
import os
from graphlib import TopologicalSorter

import numpy as np
import pytest

from tests.worker.solvers.harness import solve
from tests.worker.solvers.schedule.shop.small_shops import PROBLEM, small_shop, tried
from worker.solvers.schedule.shop.bounds.bound import Bound
from worker.solvers.schedule.shop.bounds.grain import cost_grain
from worker.solvers.schedule.shop.bounds.limits import limits_of
from worker.solvers.schedule.shop.bounds.windows import overloaded
from worker.solvers.schedule.shop.exact.branching import BranchAndBound
from worker.solvers.schedule.shop.model.building import build
from worker.solvers.schedule.shop.model.schedules import timed
from worker.solvers.schedule.shop.search.first_schedules import by_lists

SEEDS = range(*map(int, os.environ.get("SHOP_SEEDS", "0:40").split(":")))
STEPS = 150


@pytest.fixture(params=SEEDS, scope="module")
def seed(request):
    yield request.param
    tried.cache_clear()


def close_to(value):
    return pytest.approx(value, rel=1e-11, abs=1e-5 if abs(value) > 1 else 1e-9)


def exact_cost(shop, nodes):
    limits = limits_of(shop)
    search, cost = BranchAndBound(shop, limits, cost_grain(shop, limits.tick)), math.inf
    while not search.finished:
        if found := search.advance(nodes):
            assert found.rank.feasible
            cost = found.rank.cost
    return cost


def assert_bounds_hold(shop, cost):
    limits = limits_of(shop)
    assert overloaded(limits) is None
    bound = Bound(shop, limits)
    for task in bound.tightenings(next(by_lists(shop))) + bound.refutations():
        for _ in itertools.islice(task, STEPS):
            pass
    assert bound.cost <= cost or bound.cost == close_to(cost)


def test_the_model_times_and_scores_plans_as_the_evaluator_does(seed):
    _, instance, plans, _ = tried(seed)
    model = build(instance)
    numbers = {name: number for number, name in enumerate(model.order_ids)}
    for _, assessment in plans[:: len(plans) // 25 + 1]:
        evaluation, lines = assessment.evaluation, assessment.tables["machines"]
        if {each.rule for each in evaluation.violations} & {"circular_wait", "machine_not_allowed"}:
            continue
        slots = {slot["order"]: (line["id"], slot["end"]) for line in lines for slot in line["timeline"]}
        if any(slots[name][0] not in model.machine_ids for name in numbers):
            continue
        waits = {order.id: set(order.after) for order in instance.orders}
        for before, name in (pair for line in lines for pair in itertools.pairwise(line["orders"])):
            waits[name].add(before)
        sequence = [numbers[name] for name in TopologicalSorter(waits).static_order() if name in numbers]
        schedule = timed(model.shop, sequence, [model.machine_ids.index(slots[name][0]) for name in numbers])
        assert schedule.end.tolist() == [close_to(slots[name][1]) for name in numbers]
        assert (schedule.rank.feasible and model.pins_fit) == evaluation.feasible
        if evaluation.feasible:
            assert model.objective(schedule.rank.cost) == close_to(evaluation.objective)


def test_no_bound_passes_the_optimum(seed):
    _, instance, _, best = tried(seed)
    model = build(instance)
    if best is not None and model.shop.orders:
        assert_bounds_hold(model.shop, model.objective(best))


def test_branch_and_bound_alone_finds_the_optimum(seed):
    _, instance, _, best = tried(seed)
    model = build(instance)
    if model.pins_fit and model.shop.orders:
        cost = exact_cost(model.shop, nodes=3)
        assert cost == math.inf if best is None else model.objective(cost) == close_to(best)


def test_a_small_shop_is_proved_optimal_or_infeasible(seed):
    document, _, _, best = tried(seed)
    result = solve(document, ("auto", "exact")[seed % 2])
    if best is None:
        assert (result.outcome, result.stop_reason) == ("infeasible", "completed")
    else:
        assert (result.outcome, result.objective) == ("optimal", close_to(best))


def test_the_orders_named_do_clash_whatever_happens_to_the_others(seed):
    document, instance, plans, best = tried(seed, deadline=True)
    if best is not None:
        return
    unmet = solve(document, "auto").diagnosis.unmet
    assert unmet
    if unmet[0].kind == "pinned":
        groups = [{pin.order for pin in instance.pinned}]
    else:
        groups = [{each.where["order"]} for each in unmet]
    if unmet[0].kind == "clash":
        groups = [set().union(*groups)]
        for _ in instance.orders:
            groups[0] |= {order.id for order in instance.orders if groups[0] & set(order.after)}
    for group, (_, assessment) in itertools.product(groups, plans):
        ends = [
            each["end"] for line in assessment.tables["machines"] for each in line["timeline"] if each["order"] in group
        ]
        broken = [
            each
            for each in assessment.evaluation.violations
            if each.rule != "available_time" and (each.rule != "deadline" or each.where["order"] in group)
        ]
        assert broken or max(ends) > instance.horizon


def test_both_ways_of_branching_agree_on_a_larger_shop_and_no_bound_passes_them(seed):
    shop = build(PROBLEM.read_instance(small_shop(seed, orders=8, after=False, pinned=False))).shop
    cost = exact_cost(shop, nodes=10_000)
    assert exact_cost(with_idle_routing(shop), nodes=10_000) == (close_to(cost) if cost < math.inf else cost)
    if cost < math.inf and seed % 3 == 0:
        assert_bounds_hold(shop, cost)


def with_idle_routing(shop):
    """A link that no order owns makes the search place orders by their ends."""
    return shop._replace(awaited=np.zeros(1, np.int64))
