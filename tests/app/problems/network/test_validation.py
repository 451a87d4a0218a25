import json
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.problems.faults import MAX_FAULTS
from tests.app.problems.network.builders import (
    PROBLEM,
    assess,
    at,
    faults,
    lane,
    line,
    network,
    offer,
    site,
    takes,
    uses,
    with_materials,
)

LANE_COST = lane("P", "D", product="a", unit_cost=1)
LIMIT = {"type": "dc", "max_open": 1}


def on_a_line(*rows):
    return {"resources": [line()], "resource_use": list(rows)}


FAULTS = [
    ({"periods": []}, "periods", "at least 1"),
    ({"periods": ["1", 1]}, "periods[1]", "already in periods[0]"),
    ({"demand": None}, "demand", "give a list"),
    ({"demnd": []}, "demnd", "did you mean 'demand'?"),
    ({"name": "a\0"}, "name", "NUL"),
    ({"shortage_cost": -1}, "shortage_cost", "at least 0"),
    ({"products": [{"id": "c"}, {"id": "c"}]}, "products[4]", "already in products[3]"),
    ({"products": [{"id": "c", "period": "1"}]}, "products[3]", "no base row"),
    ({"products": [{"id": "a", "period": "9"}]}, "products[3].period", "no period '9'"),
    ({"products": [{"id": "a", "whole_units": 1}]}, "products[0].whole_units", "true or false"),
    ({"sites": [site("E")]}, "sites[4].type", "needs a type"),
    ({"sites": [site("D", type="DC")]}, "sites[2].type", "did you mean 'dc'?"),
    ({"sites": [site("D", status="shut")]}, "sites[2].status", "use one of 'optional', 'open', 'closed'"),
    ({"sites": [site("D", latitude=91)]}, "sites[2].latitude", "at most 90"),
    ({"sites": [site("D", longitude=True)]}, "sites[2].longitude", "give a number"),
    ({"sites": [site("D", capacity=1e16)]}, "sites[2].capacity", "at most 1e+15"),
    ({"sites": [site("E", type="dc"), site("E", type="plant")]}, "sites[5]", "already in sites[4]"),
    ({"sites": [site("D", period="1"), site("D", period=1)]}, "sites[5]", "already in sites[4]"),
    ({"sites": [site("E", period="1")]}, "sites[4]", "no base row"),
    ({"sites": [site("D", period="1", type="plant")]}, "sites[4].type", "is a dc in every period"),
    ({"sites": [site("R", fixed_cost=1)]}, "sites[3].fixed_cost", "a retailer has no"),
    ({"sites": [site("R", capacity=0)]}, "sites[3].capacity", "a retailer has no"),
    ({"sites": [site("R", inflow_capacity=1)]}, "sites[3].inflow_capacity", "a retailer has no"),
    ({"sites": [site("R", period="1", status="closed")]}, "sites[4].status", "a retailer has no"),
    ({"site_products": [offer("X")]}, "site_products[1].site", "no site 'X'"),
    ({"site_products": [offer("D", "x", period="1")]}, "site_products[1].product", "no product 'x'"),
    ({"site_products": [offer("D"), offer("D")]}, "site_products[2]", "already in"),
    ({"site_products": [offer("D", period="1")]}, "site_products[1]", "no base row"),
    ({"site_products": [offer("R")]}, "site_products[1].site", "is a retailer"),
    ({"site_products": [offer("S", initial_stock=1)]}, "site_products[1].initial_stock", "holds no stock"),
    ({"site_products": [offer("S", safety_stock=1)]}, "site_products[1].safety_stock", "holds no stock"),
    ({"site_products": [offer("P", period="2", initial_stock=1)]}, "site_products[1].initial_stock", "first period"),
    ({"site_products": [offer("P", lot_multiple=0)]}, "site_products[0].lot_multiple", "above 0"),
    ({"site_products": [offer("P", period="2", lot_multiple=0)]}, "site_products[1].lot_multiple", "above 0"),
    ({"site_products": [offer("P", lead_time=0.5)]}, "site_products[0].lead_time", "whole number"),
    ({"sites": [site("P", listed_only=True)]}, "sites[1].listed_only", "is for DCs"),
    ({"sites": [site("R", listed_only=True)]}, "sites[3].listed_only", "is for DCs"),
    ({"sites": [site("D", period="2", listed_only=False)]}, "sites[4].listed_only", "base row"),
    ({"lanes": [lane("X", "D")]}, "lanes[3].origin", "no site 'X'"),
    ({"lanes": [lane("P", "X")]}, "lanes[3].destination", "no site 'X'"),
    ({"lanes": [lane("P", "S")]}, "lanes[3].destination", "receives nothing"),
    ({"lanes": [lane("D", "D")]}, "lanes[3].destination", "to itself"),
    ({"lanes": [lane("R", "D")]}, "lanes[3].origin", "ships nothing"),
    ({"lanes": [lane("P", "D", mode="default")]}, "lanes[3]", "already in lanes[1]"),
    ({"lanes": [lane("P", "D", mode="air", period="1")]}, "lanes[3]", "no base row"),
    ({"lanes": [lane("P", "D", lead_time=1.5)]}, "lanes[1].lead_time", "whole number"),
    ({"lane_costs": [LANE_COST | {"mode": "air"}]}, "lane_costs[0]", "no lane from 'P' to 'D' by mode 'air'"),
    ({"lane_costs": [LANE_COST | {"origin": "X"}]}, "lane_costs[0].origin", "no site 'X'"),
    ({"lane_costs": [LANE_COST | {"product": "x"}]}, "lane_costs[0].product", "no product 'x'"),
    ({"lane_costs": [LANE_COST | {"period": "1"}]}, "lane_costs[0]", "no base row"),
    ({"lane_costs": [LANE_COST, LANE_COST]}, "lane_costs[1]", "already in"),
    ({"open_limits": [LIMIT, LIMIT]}, "open_limits[1]", "already in"),
    ({"open_limits": [LIMIT | {"period": "1"}]}, "open_limits[0]", "no base row"),
    ({"open_limits": [LIMIT, LIMIT | {"period": "9"}]}, "open_limits[1].period", "no period '9'"),
    ({"demand": [at("R", 1, max_delay=-1)]}, "demand[0].max_delay", "at least 0"),
    ({"demand": [at("S", 1)]}, "demand[0].site", "is a supplier"),
    ({"demand": [at("R", 1, "9")]}, "demand[0].period", "no period '9'"),
    ({"demand": [at("R", 1, product="x")]}, "demand[0].product", "no product 'x'"),
    ({"demand": [at("R", float("nan"))]}, "demand[0].quantity", "finite"),
    ({"demand": [5]}, "demand[0]", "give an object"),
    ({"receipts": [at("S", 1)]}, "receipts[0].site", "is a supplier"),
    ({"receipts": [at("X", 1)]}, "receipts[0].site", "no site 'X'"),
    ({"bill_of_materials": [uses("a", "x")]}, "bill_of_materials[0].material", "no product 'x'"),
    ({"bill_of_materials": [uses("b", "b")]}, "bill_of_materials[0].material", "made of itself"),
    (
        {"bill_of_materials": [uses("a", "b"), uses("b", "m"), uses("m", "b") | {"recipe": "rework"}]},
        "bill_of_materials[2].material",
        "cycle: 'b' needs 'm' needs 'b';",
    ),
    ({"bill_of_materials": [uses("a", "m") | {"site": "X"}]}, "bill_of_materials[0].site", "no site 'X'"),
    ({"bill_of_materials": [uses("a", "m") | {"site": "D"}]}, "bill_of_materials[0].site", "name a plant"),
    ({"bill_of_materials": [uses("a", "m") | {"recipe": "r"}] * 2}, "bill_of_materials[1]", "'a', 'm', 'r' is already"),
    ({"resources": [line(), line()]}, "resources[1]", "already in resources[0]"),
    ({"resources": [line(period="1")]}, "resources[0]", "no base row"),
    ({"resources": [line(), line(period="9")]}, "resources[1].period", "no period '9'"),
    ({"resources": 3, "resource_use": [takes()]}, "resources", "give a list"),
    ({"resource_use": [takes()]}, "resource_use[0].resource", "add it to resources"),
    (on_a_line(takes("l")), "resource_use[0].resource", "did you mean 'L'?"),
    (on_a_line(takes(plant="X")), "resource_use[0].site", "no site 'X'"),
    (on_a_line(takes(plant="S")), "resource_use[0].site", "name a plant"),
    (on_a_line(takes(product="x")), "resource_use[0].product", "no product 'x'"),
    (on_a_line(takes(), takes(unit_time=1)), "resource_use[1]", "'L', 'P', 'a' is already in resource_use[0]"),
    (
        on_a_line(takes(family="f", setup_time=2), takes(product="b", family="f")),
        "resource_use[1].setup_time",
        "takes 2 on 'L' in resource_use[0]",
    ),
    (
        on_a_line(takes(family="f", setup_time="2"), takes(product="b", family="f", setup_time=2)),
        "resource_use[0].setup_time",
        "give a number",
    ),
    ({"bill_of_materials": [uses("a", "m"), uses("a", "m", 2)]}, "bill_of_materials[1]", "already in"),
]


@pytest.mark.parametrize(("changes", "place", "advice"), FAULTS, ids=[f"{row[1]}: {row[2]}" for row in FAULTS])
def test_one_mistake_gives_one_fault(changes, place, advice):
    (fault,) = faults(network(**changes))
    assert fault.place == place
    assert advice in fault.message


@pytest.mark.parametrize(
    "changes",
    [
        {"receipts": None, "lane_costs": None, "open_limits": None, "bill_of_materials": None, "name": None},
        {"demand": [at("R", 1, period=1.0), at("D", 0, period=2)]},
        {"sites": [site("D", period="1", type="dc"), site("R", fixed_cost=None, name="서울 1호점", latitude=37)]},
        {"site_products": [offer("P", period="1", initial_stock=1), offer("S", initial_stock=0)]},
        {"lanes": [lane("D", "R", capacity=0, lead_time=2.0)]},
        {"bill_of_materials": [uses("a", "m")], "site_products": [offer("D", "m", initial_stock=1)]},
        {"lanes": [lane("P", "R"), lane("S", "D"), lane("D", "P")], "demand": [at("P", 1)]},
        {"bill_of_materials": [uses("a", "b"), uses("a", "m"), uses("b", "m")], "site_products": [offer("P", "m")]},
        {"bill_of_materials": [uses("a", "m") | scope for scope in ({}, {"site": "P"}, {"recipe": "P"})]},
        {"sites": [site("P", listed_only=False)], "resources": None, "resource_use": None},
        on_a_line(takes(family="f"), takes(recipe="default", family="f", setup_time=0)),
        {
            "resources": [line(), line("K")],
            "resource_use": [takes(family="f", setup_time=1), takes("K", family="f", setup_time=2)],
        },
    ],
)
def test_what_is_not_forbidden_is_accepted(changes):
    assert faults(network(**changes)) == []


def test_a_misspelt_id_gets_its_place_its_value_and_a_suggestion():
    (fault,) = faults(network(sites=[site("DC7", type="dc")], demand=[at("R", 1), at("DC-7", 1)]))
    expected = {"place": "demand[1].site", "value": "DC-7", "message": "no site 'DC-7'; did you mean 'DC7'?"}
    assert fault.model_dump() == expected


def test_faults_of_form_and_of_meaning_come_together_even_in_one_row():
    found = faults(network(lanes=[lane("P", "S", unit_cost="3")], demand=[at("X", -1), at("R", 1, "9")]))
    places = {"lanes[3].unit_cost", "lanes[3].destination", "demand[0].quantity", "demand[0].site", "demand[1].period"}
    assert {fault.place for fault in found} == places


@pytest.mark.parametrize("table", ["periods", "products", "sites", "demand"])
def test_a_missing_table_is_one_fault(table):
    document = network(lane_costs=[LANE_COST])
    del document[table]
    assert [fault.place for fault in faults(document)] == [table]


def test_a_bill_may_be_deeper_than_the_call_stack_and_a_long_cycle_is_shortened():
    items = [f"i{number}" for number in range(5000)]
    bill = [uses(product, material) for product, material in pairwise(items)]
    products = [{"id": id} for id in items]
    assert faults(network(products=products, bill_of_materials=bill)) == []

    (fault,) = faults(network(products=products, bill_of_materials=[*bill, uses("i4999", "i0")]))
    assert fault.place == "bill_of_materials[4999].material"
    assert "'i5' needs (4,989 more) needs 'i4995'" in fault.message


def test_a_misspelt_period_field_does_not_also_make_a_duplicate():
    document = network()
    document["lanes"].append(lane("P", "D", peroid="1"))
    assert [fault.message for fault in faults(document)] == ["no field 'peroid'; did you mean 'period'?"]


@pytest.mark.parametrize("row", [at("X", 1), at("R", -1)])
def test_faults_are_capped(row):
    assert len(faults(network(demand=[row] * 150))) == MAX_FAULTS


def test_an_instance_reads_back_from_its_own_json():
    instance = PROBLEM.read_instance(PROBLEM.example())
    assert PROBLEM.read_instance(json.loads(instance.model_dump_json())) == instance


JUNK = st.sampled_from(
    [None, True, 0, -1, 1, 2.5, 1e15, float("inf"), 10**400, "", "\ud800", "1", "a", "m", "P", "R", "dc", [], [[]], {}]
)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.data())
def test_a_damaged_instance_is_refused_in_json_or_can_be_evaluated(data):
    document = with_materials(
        [offer("S", "m", period="2", unit_cost=1), offer("P", min_lot=2, lot_multiple=2, lead_time=1, makes=True)],
        resources=[line(capacity=5, max_overtime=1), line(period="2", capacity=0)],
        resource_use=[takes(recipe=name, unit_time=1, setup_time=1, family="f") for name in ("r", "s")],
        demand=[at("R", 10, backlog_cost=1, max_delay=1)],
        sites=[site("D", period="2", capacity=5)],
        lanes=[lane("P", "D", lead_time=1)],
        lane_costs=[dict(LANE_COST)],
        open_limits=[dict(LIMIT)],
        receipts=[at("D", 1)],
    )
    tables = [table for table in document.values() if isinstance(table, list)]
    holders = [document, *tables, *(row for table in tables for row in table if isinstance(row, dict))]
    for holder in data.draw(st.lists(st.sampled_from(holders), min_size=1, max_size=3)):
        keys = [*holder, "period"] if isinstance(holder, dict) else range(len(holder))
        holder[data.draw(st.sampled_from(keys))] = data.draw(JUNK)

    found = faults(document)
    if found:
        text = json.dumps([fault.model_dump() for fault in found], allow_nan=False, ensure_ascii=False).encode()
        assert b"x00" not in text, "the stand-in for a malformed value leaked"
    else:
        instance = PROBLEM.read_instance(document)
        assert assess(document, {}).evaluation.objective >= 0
        assert PROBLEM.size(instance)[0] > 0
        assert all(warning.place for warning in PROBLEM.warnings(instance))
