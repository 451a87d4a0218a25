import pytest

from tests.support.api import faults_in, problem_in
from tests.support.chains import order, outage, quantities, two_plants


def made(revision):
    return quantities(revision["plan"]["production"])


def cheaper_b(unit_cost):
    return {"type": "price", "product": "chair", "unit_cost": unit_cost}


def test_a_saving_below_the_minimum_is_not_taken(start):
    chain = start(min_saving=0.01)
    assert chain.after("B", cheaper_b(9.95))["changes"]["rows"] == 0
    assert chain.after("B", cheaper_b(9))["changes"]["cost"] == -30


def test_frozen_periods_are_held_against_a_saving(start):
    assert made(start(frozen_periods=2).after("B", cheaper_b(1))) == {("A", "1"): 10, ("A", "2"): 10, ("B", "3"): 10}


def test_a_breakdown_inside_the_frozen_periods_changes_only_what_it_must(start):
    chain = start(frozen_periods=2)
    chain.send("B", cheaper_b(1))
    assert made(chain.after("A", outage("2"))) == {("A", "1"): 10, ("B", "2"): 10, ("B", "3"): 10}


def test_a_fully_frozen_horizon_keeps_what_a_cancelled_order_leaves_over(start):
    chain = start(frozen_periods=99)
    assert chain.after("B", cheaper_b(1))["changes"]["rows"] == 0
    revision = chain.after("R", order("4", 0))
    assert (revision["changes"]["rows"], quantities(revision["plan"]["stock"])) == (1, {("D", "4"): 10})


def test_impossible_demand_gets_the_least_shortage_and_its_cause(chain):
    revision = chain.after("R", order("2", 75))
    shortage = revision["shortage"]
    assert quantities(shortage["short"]) == {("R", "2"): 15}
    assert {cause["where"]["site"] for cause in shortage["causes"] if cause["kind"] == "inflow_capacity"} == {"A", "B"}
    assert shortage["penalty"] == 15 * revision["instance"]["shortage_cost"]
    assert revision["cost"] == pytest.approx(revision["objective"] - shortage["penalty"]) == 1080
    assert chain.get("/agents/R/inbox")["shortages"] == shortage["short"]

    relieved = chain.after("R", order("2", 10))
    assert (relieved["shortage"], relieved["cost"], "shortage_cost" in relieved["instance"]) == (None, 360, False)


def test_a_chain_that_starts_impossible_has_a_plan_too(start):
    instance = two_plants()
    instance["demand"][0]["quantity"] = 13
    assert start(instance).latest()["shortage"]["quantity"] == 3


def test_a_safety_stock_that_cannot_be_kept_is_waived_and_named(chain):
    revision = chain.after("D", {"type": "capacity", "product": "chair", "safety_stock": 15})
    assert [(each["kind"], each["where"]["period"]) for each in revision["concessions"]] == [("safety_stock", "1")]
    assert (revision["shortage"], quantities(revision["plan"]["stock"])["D", "2"]) == (None, 15)


def test_stock_above_a_capacity_is_conceded(chain):
    revision = chain.after("D", {"type": "capacity", "capacity": 7, "periods": ["1"]})
    assert [(each["kind"], each["amount"]) for each in revision["concessions"]] == [("site_capacity", 3)]


def test_a_contradiction_gives_a_revision_without_a_plan_and_the_last_plan_stands(chain):
    revision = chain.after("D", {"type": "capacity", "status": "closed"})
    assert (revision["outcome"], revision["cost"], bool(revision["diagnosis"])) == ("infeasible", None, True)
    inbox = chain.get("/agents/A/inbox")
    assert (inbox["revision"], inbox["up_to_date"]) == (1, False)
    assert "no plan" in problem_in(chain.http.post(f"{chain.path}/advance"), 409)["detail"]
    assert chain.after("D", {"type": "capacity", "status": "optional"})["changes"]["rows"] == 0


def test_advancing_carries_stock_and_goods_in_transit_over(chain):
    chain.after("D", {"type": "stock", "product": "chair", "quantity": 13})
    new = {"period": "5", "demand": [{"site": "R", "product": "chair", "quantity": 20}]}
    advanced = chain.post("/advance", new)
    assert (advanced["current_period"], advanced["closed_periods"]) == ("2", ["1"])
    revision = chain.latest()
    instance = revision["instance"]
    assert (instance["periods"], quantities(instance["receipts"])) == (list("2345"), {("D", "2"): 7})
    assert [row["initial_stock"] for row in instance["site_products"] if "initial_stock" in row] == [3]
    assert [(row["period"], row["after"]) for row in revision["changes"]["production"]] == [("4", 20)]
    assert chain.after("A", outage("2", "3"))["instance"]["receipts"] == instance["receipts"]


def test_an_advance_waits_for_the_plan_of_earlier_changes(start):
    chain = start(quiet_seconds=1)
    chain.send("R", order("2", 25))
    assert chain.post("/advance", status=202)["current_period"] == "1"
    assert quantities(chain.latest()["instance"]["receipts"]) == {("D", "2"): 25}


def test_the_last_period_closes_only_if_another_is_appended(chain):
    for _ in range(3):
        chain.post("/advance")
        assert chain.latest()["changes"]["rows"] == 0
    assert "last open period" in problem_in(chain.http.post(f"{chain.path}/advance"), 409)["detail"]
    chain.post("/advance", {"period": "5"})
    assert chain.latest()["cost"] == 0


def test_a_what_if_compares_and_applies_nothing(chain):
    before = chain.get()
    trial = chain.post("/what-if?wait=60", {"contents": [outage("2", site="A"), order("2", 70, site="R")]}, 202)
    assert (trial["planning"], trial["shortage"]["quantity"], trial["changes"]["since"]) == (False, 10, 1)
    assert chain.get() == before
    refused = chain.http.post(f"{chain.path}/what-if", json={"sender": "R", "contents": [order("9", 1)]})
    assert "no open period" in faults_in(refused)["contents[0]"]


def test_a_revisions_job_and_instance_last_as_long_as_the_chain(chain):
    revision = chain.latest()
    paths = [f"/v1/jobs/{revision['job_id']}", f"/v1/instances/{revision['instance_id']}"]
    assert [chain.http.delete(path).status_code for path in (*paths, chain.path, *paths)] == [409, 409, 204, 204, 204]


def test_the_first_instance_may_have_numbers_for_ids_and_nulls(start):
    instance = two_plants(periods=[1, 2, 3, 4], lane_costs=None, shortage_cost=None)
    instance["demand"] = [row | {"period": int(row["period"]), "shortage_cost": None} for row in instance["demand"]]
    assert start(instance).latest()["cost"] == 360
    instance["demand"][0]["quantity"] = 13
    assert quantities(start(instance).latest()["shortage"]["short"]) == {("R", "1"): 3}
