import pytest

from tests.worker.solvers.delivery.days import day, evenly_apart
from tests.worker.solvers.harness import solve


def unmet(result):
    return [(finding.where["customer"], finding.kind, finding.amount) for finding in result.diagnosis.unmet]


@pytest.mark.parametrize("method", ["auto", "hybrid_ga", "route_first"])
def test_each_unservable_customer_is_named_with_its_reason(method):
    matrix = [[0, 1, 30, None], [1, 0, 30, None], [30, 30, 0, None], [1, 1, 1, 0]]
    result = solve(day([14, 1, 1], matrix, hard_deadline=25), method)
    assert result.outcome == "infeasible"
    assert unmet(result) == [("c1", "too_large", 4), ("c2", "too_far", 5), ("c3", "no_road", None)]


def test_a_customer_reached_in_time_by_a_detour_is_not_too_far():
    assert solve(day([1, 1], [[0, 1, 30], [1, 0, 1], [1, 1, 0]], hard_deadline=5)).objective == 3


def test_too_few_vehicles_says_how_many_and_who_is_left_out():
    result = solve(day([6, 6, 6], evenly_apart(3), count=2))
    assert result.outcome == "infeasible"
    assert [(cause.kind, cause.amount) for cause in result.diagnosis.causes] == [("too_few_vehicles", 1)]
    assert [kind for _, kind, _ in unmet(result)] == ["too_few_vehicles"]


@pytest.mark.parametrize(
    ("fleet", "kind"), [({"capacity": 0, "count": 1}, "too_large"), ({"count": 0}, "too_few_vehicles")]
)
def test_a_fleet_that_carries_nothing_serves_nobody(fleet, kind):
    result = solve(day([1, 1], evenly_apart(2), **fleet))
    assert (result.outcome, [found for _, found, _ in unmet(result)]) == ("infeasible", [kind, kind])


def test_forbidden_changeovers_are_named():
    setups = [{"from": one, "to": other, "time": None} for one, other in ("ab", "ba")]
    result = solve(day([1, 1], evenly_apart(2), products=["a", "b"], setups=setups))
    assert (result.outcome, result.diagnosis.causes[0].kind) == ("infeasible", "forbidden_changeovers")


def test_without_a_proof_the_outcome_is_unknown():
    """Five vehicles hold the total, but each takes only two orders."""
    result = solve(day([4] * 12, evenly_apart(12), count=5), max_generations=3)
    assert (result.outcome, result.plan) == ("unknown", None)
    assert [kind for _, kind, _ in unmet(result)] == ["too_few_vehicles"] * 2
