"""What a diagnosis makes the planner give up."""

from app.chains.agents.planner.concessions import Easing, ease
from app.chains.agents.planner.penalty import dominating_cost
from app.chains.state.network import Cell, Network
from app.problems.results import Diagnosis, Finding
from tests.chains.works import at, works


def diagnosis(kind, amount):
    cause = Finding(kind=kind, where=at("P", "chair", period="2"), amount=amount, message="")
    return Diagnosis(summary="", causes=[cause])


def eased(field, value, amount):
    """The field's value in each period, and what was given up."""
    easing = Easing()
    network = Network(ease(works(rows=[at("P", "chair", **{field: value})]), diagnosis(field, amount), easing))
    return [network.value(Cell("P", "chair", period), field) for period in network.periods], easing


def test_a_maximum_stock_is_raised_where_it_is_passed():
    values, easing = eased("max_stock", 5, 3)
    assert (values, easing.penalty) == ([5, 8, 5, 5], None)
    assert [each.message for each in easing.concessions] == ["P holds 3 more of chair than its max_stock in period 2"]


def test_a_firm_order_is_lowered_where_it_is_missed_but_not_below_nothing():
    values, easing = eased("min_inflow", 8, 3)
    assert (values, easing.penalty) == ([8, 5, 8, 8], None)
    assert [each.message for each in easing.concessions] == ["the min_inflow of chair at P is lowered by 3 in period 2"]
    values, easing = eased("min_inflow", 8, 9)
    assert (values, [each.amount for each in easing.concessions]) == ([8, 0, 8, 8], [8])


def test_a_limit_that_only_holds_demand_back_is_kept():
    for field in ("max_stock", "min_inflow"):
        values, easing = eased(field, 5, None)
        assert (values, easing.concessions, easing.penalty) == ([5] * 4, [], dominating_cost(works()))


def test_the_penalty_is_far_above_what_a_deep_bill_makes_a_unit_cost():
    bill = [row | {"quantity": 1000} for row in works()["bill_of_materials"]]
    assert dominating_cost(works(bill_of_materials=bill)) >= 100 * 1000 * 1000
