import math

import pytest

from app.problems.faults import InvalidInput
from tests.worker.solvers.harness import solve
from tests.worker.solvers.network.factory.features import FEATURES, WHOLE_MATERIALS
from tests.worker.solvers.network.oracle import best_plan
from tests.worker.solvers.network.test_against_oracles import assert_exact

SOLVABLE = [feature for feature, (_, optimum) in FEATURES.items() if optimum < math.inf]
WITH_TWO_STAGES = {*WHOLE_MATERIALS, "three levels", "a second bill when the first runs out"}
"""These keep to supplier, plant, DC and retailer in that order, so no method may refuse them."""


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("method", ["mip", "auto"])
def test_finds_and_proves_the_optimum(method, feature):
    instance, optimum = FEATURES[feature]
    assert_exact(solve(instance, method, time_limit=20), optimum)


@pytest.mark.parametrize("feature", FEATURES)
def test_a_replan_of_an_empty_plan_finds_the_optimum(feature):
    instance, optimum = FEATURES[feature]
    result = solve(instance, "replan", starts=[{}], time_limit=20, max_generations=5, parameters={"min_saving": 0})
    if optimum == math.inf:
        assert_exact(result, optimum)
    else:
        assert result.objective == pytest.approx(optimum, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("feature", SOLVABLE)
def test_a_replan_leaves_an_optimal_plan_alone(feature):
    instance, _ = FEATURES[feature]
    old = best_plan(instance).plan
    new = solve(instance, "replan", starts=[old], time_limit=20, max_generations=2).plan
    for table, rows in old.items():
        assert quantities(new[table]) == pytest.approx(quantities(rows)), table


def quantities(rows):
    return {frozenset((field, id) for field, id in row.items() if field != "quantity"): row["quantity"] for row in rows}


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("method", ["hybrid_ga", "two_stage_mip"])
def test_two_stages_give_a_valid_plan_and_a_bound_or_name_what_they_refuse(method, feature):
    instance, optimum = FEATURES[feature]
    try:
        result = solve(instance, method, time_limit=20, max_generations=2)
    except InvalidInput as refusal:
        assert feature not in WITH_TWO_STAGES
        assert all(fault.place and fault.message for fault in refusal.faults)
        return
    if optimum == math.inf:
        assert_exact(result, optimum)
    else:
        slack = 1e-5 * (1 + optimum)
        assert result.bound - slack <= optimum <= result.objective + slack
