import pytest

from app.problems.network.factory_example import factory_example
from tests.chains.works import advanced, at, by_period, made, wants, works
from tests.support.chains import LiveChain, order, outage


def slow_works(**terms):
    """Wood takes a period to come, and a chair a period to dry."""
    rows = [at("S", "wood", lead_time=1), at("P", "wood", initial_stock=20), at("P", "chair", lead_time=1, **terms)]
    return works(demand=[wants("2", 10), wants("3", 10, backlog_cost=1)], rows=rows)


def with_depot(instance, **fields):
    lanes = [{"origin": "S", "destination": "D"}, {"origin": "D", "destination": "P", "lead_time": 1}]
    return instance | {
        "sites": [*instance["sites"], {"id": "D", "type": "dc", **fields}],
        "lanes": instance["lanes"] + lanes,
    }


def delay(product, period, quantity, new_period):
    return {"type": "delay", "product": product, "period": period, "quantity": quantity, "new_period": new_period}


def conceded(revision):
    return {(each["kind"], each["where"]["period"]): round(each["amount"], 6) for each in revision["concessions"]}


def test_runs_under_way_and_orders_that_a_supplier_holds_become_receipts(start):
    chain = start(slow_works())
    revision = advanced(chain)
    assert revision["instance"]["receipts"] == [
        at("P", "wood", period="2", quantity=20),
        at("P", "chair", period="2", quantity=10),
    ]
    assert (revision["changes"]["rows"], revision["changes"]["cost"]) == (0, 0)
    assert by_period(chain.get("/agents/S/inbox")["deliveries"], "wood") == {"2": 20}
    assert chain.get("/agents/P/inbox")["deliveries"] == []


def test_a_delay_moves_a_run_under_way_once(start):
    chain = start(slow_works())
    advanced(chain)
    assert "only 10 of" in chain.answer("P", delay("chair", "2", 11, "3"))["content"]["reason"]
    revision = chain.after("P", delay("chair", "2", 4, "3"))
    assert by_period(revision["instance"]["receipts"]) == {"2": 6, "3": 4}
    assert by_period(revision["shortage"]["short"]) == {"2": 4}


def test_a_delay_of_a_planned_run_counts_from_its_end(start):
    chain = start(slow_works())
    assert "only 0 of" in chain.answer("P", delay("chair", "1", 1, "2"))["content"]["reason"]
    assert made(chain.after("P", delay("chair", "3", 4, "4"))) == {"1": 10, "2": 6, "3": 4}


def test_materials_and_intermediates_are_counted_and_carried_over(start):
    chain = start(works())
    chain.send("P", {"type": "stock", "product": "frame", "quantity": 15})
    assert made(chain.after("P", {"type": "stock", "product": "wood", "quantity": 7}), "frame")["2"] == 5
    opening = {row["product"]: row.get("initial_stock") for row in advanced(chain)["instance"]["site_products"]}
    assert opening == {"chair": None, "frame": 5, "wood": 7}


def test_a_change_of_recipe_is_a_change_of_the_plan(start):
    uses = [
        {"resource": resource, "site": "P", "product": "chair", "recipe": recipe, "unit_time": 1}
        for resource, recipe in (("line", "pressed"), ("bench", "by hand"))
    ]
    chain = start(works(resources=[{"id": "line"}, {"id": "bench", "unit_cost": 1}], resource_use=uses))
    changes = chain.after("P", outage("2", resource="line"))["changes"]
    assert {row["recipe"]: row["after"] for row in changes["production"]} == {"pressed": 0, "by hand": 10}
    assert advanced(chain)["changes"]["rows"] == 0


def test_a_plant_orders_for_itself(start):
    chain = start(works())
    assert made(chain.after("P", order("2", 3, product="frame")), "frame")["2"] == 13
    assert made(advanced(chain, period="5", demand=[at("P", "frame", quantity=2)]), "frame")["5"] == 2


def test_lot_rules_and_lead_times_change_by_message(start):
    chain = start(works())
    assert made(chain.after("P", {"type": "capacity", "product": "chair", "lot_multiple": 20})) == {"1": 20, "3": 20}
    chain.send("P", {"type": "stock", "product": "wood", "quantity": 40})
    revision = chain.after("S", {"type": "capacity", "product": "wood", "lead_time": 2})
    assert by_period(revision["plan"]["shipments"], "wood") == {"1": 40}


def test_a_dc_handles_the_materials_that_reach_it_or_only_what_it_lists(start):
    assert start(with_depot(works())).get("/agents/D")["products"] == ["chair", "wood"]
    chain = start(with_depot(works(), listed_only=True))
    assert chain.get("/agents/D")["products"] == []
    assert "does not offer" in chain.answer("D", at("D", "wood", type="price", unit_cost=1))["content"]["reason"]
    chain.send("S", outage("2"))
    shipments = chain.after("D", {"type": "stock", "product": "wood", "quantity": 5})["plan"]["shipments"]
    assert [sum(row["quantity"] for row in shipments if row[end] == "D") for end in ("origin", "destination")] == [5, 0]


def test_a_suspended_plant_passes_no_goods_on(start):
    instance = works(rows=[at("S", "chair", unit_cost=50)], shortage_cost=100)
    chain = start(instance)
    assert by_period(chain.after("P", outage("1"))["plan"]["shortages"]) == {}
    chain.post("/agents/P/suspend")
    assert chain.latest()["plan"]["shipments"] == []


def test_a_contract_lapses_in_an_outage_and_moves_with_a_delay(start):
    chain = start(works(demand=[], rows=[at("S", "wood", min_inflow=6)]))
    assert by_period(chain.after("S", outage("1"))["plan"]["shipments"], "wood") == dict.fromkeys("234", 6)
    assert by_period(chain.after("S", delay("wood", "2", 4, "3"))["plan"]["shipments"], "wood") == {
        "2": 2,
        "3": 10,
        "4": 6,
    }


def test_a_firm_order_that_a_breakdown_rules_out_is_conceded(start):
    chain = start(works(rows=[at("P", "chair", min_inflow=8)]))
    revision = chain.after("P", {"type": "capacity", "resource": "line", "capacity": 0, "periods": ["2"]})
    assert (conceded(revision), revision["shortage"]) == ({("min_inflow", "2"): 3}, None)
    assert made(revision) == {"1": 15, "2": 5, "3": 10, "4": 10}


def test_stock_above_its_maximum_is_conceded_while_it_must_be(start):
    chain = start(works(rows=[at("P", "chair", max_stock=5)]))
    revision = chain.after("P", {"type": "stock", "product": "chair", "quantity": 28})
    assert conceded(revision) == {("max_stock", "1"): 13, ("max_stock", "2"): 3}


def test_a_maximum_stock_is_not_conceded_to_meet_demand(start):
    chain = start(works(rows=[at("P", "chair", max_stock=4)]))
    revision = chain.after("P", outage("2", resource="line"))
    assert (conceded(revision), by_period(revision["shortage"]["short"])) == ({}, {"2": 6})


def test_a_contract_for_goods_that_have_no_use_and_no_room_is_eased(start):
    rows = [at("S", "wood", min_inflow=20), *(at("P", product, max_stock=0) for product in ("wood", "frame", "chair"))]
    revision = start(works(rows=rows)).after("R", order("2", 4))
    assert (conceded(revision), revision["shortage"]) == ({("min_inflow", "2"): 12}, None)


def test_a_hard_safety_stock_of_a_material_is_waived_and_a_soft_one_is_paid_for(start):
    rows = [at("P", "wood", safety_stock=4), at("P", "frame", safety_stock=2, safety_stock_cost=20)]
    revision = start(works(demand=[], rows=rows)).after("S", outage("1"))
    assert conceded(revision) == {("safety_stock", "1"): 4}
    assert made(revision, "frame") == {"2": 2}


def test_the_example_runs_through_a_breakdown_to_its_end(embedded_server):
    chain = LiveChain(embedded_server.api, factory_example(), {"time_limit": 2}, frozen_periods=1, replan_seconds=4)
    try:
        chain.settled()
        revision = chain.after("Parma", outage("W33", resource="jar-line"))
        assert "W33" not in made(revision, "passata") and revision["changes"]["cost"] > 0
        owed = []
        for _ in range(9):
            revision = advanced(chain)
            assert (revision["changes"]["rows"], revision["changes"]["cost"]) == (0, pytest.approx(0, abs=1e-3))
            owed += chain.get("/agents/Supermarkets/inbox")["owed"]
        assert owed and {row["waited"] for row in owed} == {1}
    finally:
        chain.http.delete(chain.path)
