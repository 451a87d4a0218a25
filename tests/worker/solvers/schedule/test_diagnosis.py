import pytest

from tests.worker.solvers.harness import solve
from tests.worker.solvers.schedule.shops import recipe, shop


@pytest.mark.parametrize("name", ["auto", "exact", "nearest_setup"])
def test_an_order_that_is_too_long_is_named(name):
    result = solve(shop([3, 12], [0, 2], [[0, 4], [1, 0]], 2, 10), name)
    assert result.outcome == "infeasible"
    assert [(found.kind, found.where, found.amount) for found in result.diagnosis.unmet] == [
        ("order_too_long", {"order": "o1"}, 4)
    ]


def test_an_order_is_not_too_long_if_it_fits_after_another():
    assert solve(shop([1, 8], [0, 50], [[0, 1], [1, 0]], 1, 10)).outcome == "optimal"


def test_an_order_without_a_neighbour_is_named():
    result = solve(shop([1, 1, 1], [0, 0, 0], [[0, 1, None], [1, 0, None], [None, None, 0]], 1, 10))
    assert result.outcome == "infeasible"
    assert [(found.kind, found.where, found.amount) for found in result.diagnosis.causes] == [
        ("machines", {}, 2),
        ("no_neighbour", {"order": "o2"}, None),
    ]


def test_the_machines_said_to_do_are_enough():
    result = solve(recipe(24, machines=3))
    assert result.outcome == "infeasible"
    assert solve(recipe(24, machines=int(result.diagnosis.causes[0].amount)), max_generations=10).plan is not None


def test_infeasible_is_not_claimed_without_proof():
    result = solve(shop([6] * 21, [0] * 21, [[0] * 21] * 21, 20, 10), max_generations=1)
    assert (result.outcome, result.diagnosis.causes[0].amount) == ("unknown", 21)


@pytest.mark.parametrize("orders", [3, 20])
def test_without_a_limit_only_the_changeovers_are_blamed(orders):
    result = solve(shop([1] * orders, [0] * orders, [[None] * orders] * orders, 2, None, "makespan"))
    assert (result.outcome, result.diagnosis.causes[0].amount) == ("infeasible", orders)
    assert "Forbidden changeovers" in result.diagnosis.summary and "available_time" not in result.diagnosis.summary
