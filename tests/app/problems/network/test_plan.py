import json

import pytest

from app.problems.faults import InvalidInput
from tests.app.problems.network.builders import (
    PROBLEM,
    assess,
    at,
    evaluate,
    joined,
    lane,
    network,
    offer,
    ship,
    site,
    stocked,
    straight,
)

PRICED = network(
    sites=[site("P", inflow_capacity=60), site("D", fixed_cost=100, capacity=30)],
    site_products=[offer("P", unit_cost=2, setup_cost=40, max_inflow=20), offer("D", holding_cost=1)],
    lanes=[lane("D", "R", unit_cost=3, capacity=40, lead_time=1)],
    demand=[at("R", 10, "2"), at("R", 6, "3", shortage_cost=9)],
)
PLAN = joined(stocked(15), shipments=[ship("D", "R", 5, "2")], shortages=[at("R", 1, "3")])


def read(plan):
    return PROBLEM.read_plan(PROBLEM.read_instance(network()), plan)


def faults(plan):
    with pytest.raises(InvalidInput) as error:
        read(plan)
    return {fault.place: fault.message for fault in error.value.faults}


def test_tables_default_to_empty():
    plan = read({"shortages": None})
    assert plan.shipments == plan.production == plan.shortages == plan.late == []


@pytest.mark.parametrize("mode", [{}, {"mode": None}])
def test_mode_has_a_default(mode):
    assert read({"shipments": [ship("P", "D", 1, period=1.0, **mode)]}).shipments == [ship("P", "D", 1, mode="default")]


def test_derived_tables_are_ignored_whatever_they_hold():
    assert read({"stock": [at("nowhere", -1)], "open_sites": None, "utilisation": 3}) == read({})


def test_unknown_ids_and_faults_of_form_come_together():
    plan = {
        "shipments": [ship("p", "D", -1), ship("P", "D", 1, "9", mod="air")],
        "production": [at("P", 1, product="A")],
        "shortages": [at("r", 1), {"site": "R", "period": "1", "quantity": 1}],
    }
    assert faults(plan) == {
        "shipments[0].quantity": "give a number of at least 0",
        "shipments[0].origin": "no site 'p'; did you mean 'P'?",
        "shipments[1].mod": "no field 'mod'; did you mean 'mode'?",
        "shipments[1].period": "no period '9'; use one of '1', '2', '3'",
        "production[0].product": "no product 'A'; did you mean 'a'?",
        "shortages[0].site": "no site 'r'; did you mean 'R'?",
        "shortages[1].product": "this field is required; add it",
    }


def test_recipes_and_late_rows_name_what_the_instance_has():
    plan = {
        "production": [at("P", 1, recipe="Default"), at("P", 1, recipe=None)],
        "late": [at("r", 1, served_period="2"), at("R", 1, served_period="9"), at("R", 1)],
    }
    assert faults(plan) == {
        "production[0].recipe": "no recipe 'Default'; did you mean 'default'?",
        "late[0].site": "no site 'r'; did you mean 'R'?",
        "late[1].served_period": "no period '9'; use one of '1', '2', '3'",
        "late[2].served_period": "this field is required; add it",
    }


@pytest.mark.parametrize("served", ["1", "2"])
def test_late_demand_is_served_after_it_is_due(served):
    assert "give a later period" in faults({"late": [at("R", 1, "2", served_period=served)]})["late[0].served_period"]


def test_a_plan_is_an_object():
    assert faults([]) == {"": "give an object"}


def test_repeated_rows_are_added_up_and_dust_is_dropped():
    plan = assess(network(), joined(straight(4), straight(6), straight(1e-7, "2"))).plan
    assert plan["production"] == [at("P", 10, recipe="default")]
    assert plan["shipments"] == [ship("P", "D", 10, mode="default"), ship("D", "R", 10, mode="default")]


def test_stock_lists_closing_stocks():
    assert assess(PRICED, PLAN).plan["stock"] == [at("D", 5)]


def test_open_sites_lists_each_open_period():
    expected = [{"site": "P", "period": "1"}, {"site": "D", "period": "1"}, {"site": "D", "period": "2"}]
    assert assess(PRICED, PLAN).plan["open_sites"] == expected


def test_utilisation_lists_each_limit_in_use():
    last_mile = {"rule": "lane_capacity", "origin": "D", "destination": "R", "mode": "default"}
    assert assess(PRICED, PLAN).plan["utilisation"] == [
        {"rule": "site_capacity", "site": "D", "period": "1", "used": 15, "limit": 30, "share": 0.5},
        {"rule": "site_capacity", "site": "D", "period": "2", "used": 5, "limit": 30, "share": 1 / 6},
        {"rule": "inflow_capacity", "site": "P", "period": "1", "used": 15, "limit": 60, "share": 0.25},
        {"rule": "max_inflow", "site": "P", "product": "a", "period": "1", "used": 15, "limit": 20, "share": 0.75},
        last_mile | {"period": "1", "used": 10, "limit": 40, "share": 0.25},
        last_mile | {"period": "2", "used": 5, "limit": 40, "share": 0.125},
    ]


def test_a_limit_of_zero_has_no_share():
    (row,) = assess(network(lanes=[lane("D", "R", capacity=0)]), straight()).plan["utilisation"]
    assert row["share"] is None


def test_the_explanation_splits_the_objective_three_ways():
    assessment = assess(PRICED, PLAN)
    assert assessment.evaluation.objective == 329
    assert assessment.explanation == {
        "cost_by_kind": {"transport": 45, "inflow": 30, "setup": 40, "holding": 5, "fixed": 200, "shortage": 9}
        | dict.fromkeys(("trips", "resource", "overtime", "backlog", "safety_stock"), 0),
        "cost_by_site": {"P": 70, "D": 250, "R": 9},
        "cost_by_period": {"1": 205, "2": 115, "3": 9},
    }


@pytest.mark.parametrize("plan", [PLAN, joined(PLAN, shipments=[ship("P", "R", 1)])])
def test_a_results_plan_can_be_sent_back(plan):
    assessment = assess(PRICED, plan)
    sent_back = json.loads(json.dumps(assessment.plan, allow_nan=False))
    assert evaluate(PRICED, sent_back) == assessment.evaluation
