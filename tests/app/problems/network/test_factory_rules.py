import pytest

from tests.app.problems.network.builders import (
    at,
    broken,
    costs,
    joined,
    lane,
    line,
    network,
    offer,
    ship,
    site,
    stocked,
    straight,
    takes,
    uses,
    whole,
    with_materials,
    workshop,
)


def making(quantity=10, period="1", product="a", **fields):
    return {"production": [at("P", quantity, period, product, **fields)]}


def late(quantity, served, due="1", where="P"):
    return {"late": [at(where, quantity, due, served_period=served)]}


def buying(quantity):
    return joined(straight(), shipments=[ship("S", "P", quantity, product="m")])


def test_lanes_bring_a_plant_only_what_it_lists_or_uses():
    plan = {"shipments": [ship("S", "P", 4, product="b")]}
    sold, bill = offer("S", "b"), [uses("a", "b")]
    assert broken(network(site_products=[sold, offer("P", "b")], demand=[]), plan) == []
    assert broken(network(site_products=[sold], demand=[]), plan) == [("lane_cargo", "S P default b 1", 4)]
    not_made = network(site_products=[sold, offer("P", makes=False)], bill_of_materials=bill, demand=[])
    assert broken(not_made, plan) == [("lane_cargo", "S P default b 1", 4)]


def test_a_listed_only_dc_takes_only_what_it_lists():
    plan, sites = {"production": [at("P", 3)], "shipments": [ship("P", "D", 3)]}, [site("D", listed_only=True)]
    assert broken(network(sites=sites, site_products=[offer("D")], demand=[]), plan) == []
    assert broken(network(sites=sites, demand=[]), plan) == [("lane_cargo", "P D default a 1", 3)]


def test_what_lanes_bring_a_plant_is_on_hand_but_no_inflow():
    document = network(
        sites=[site("P", capacity=9, inflow_capacity=0)],
        site_products=[offer("S"), offer("P", max_inflow=0, min_lot=50)],
        demand=[at("P", 10)],
    )
    assert broken(document, {"shipments": [ship("S", "P", 10)]}) == [("site_capacity", "P 1", 1)]


@pytest.mark.parametrize(("makes", "allowed"), [(None, False), (True, True)])
def test_a_raw_material_is_made_only_if_its_row_says_so(makes, allowed):
    document = workshop(offer("P", "m", makes=makes), bill_of_materials=[uses("a", "m")], demand=[])
    assert broken(document, making(3, product="m")) == ([] if allowed else [("product_offered", "P m 1", 3)])


def test_makes_can_differ_by_period():
    document = workshop(offer("P", period="2", makes=False))
    assert broken(document, joined(making(), making(3, "2"))) == [("product_offered", "P a 2", 3)]


def test_a_stocked_material_is_taken_from_stock():
    document = workshop(offer("P", "m", initial_stock=17), bill_of_materials=[uses("a", "m", 2)])
    assert broken(document, making()) == [("stock_balance", "P m 1", 3)]


def test_a_plants_own_row_replaces_only_the_same_row_and_only_there():
    document = workshop(
        offer("Q"),
        sites=[site("Q", type="plant")],
        bill_of_materials=[uses("a", "m", 5), uses("a", "m", 2) | {"site": "P"}, uses("a", "b")],
        demand=[],
    )
    needs = [("P b 1", 1), ("P m 1", 2), ("Q b 1", 1), ("Q m 1", 5)]
    assert broken(document, {"production": [at("P", 1), at("Q", 1)]}) == [("material_balance", *row) for row in needs]


@pytest.mark.parametrize("recipe", ["default", "elsewhere", "for b"])
def test_a_run_needs_a_recipe_of_its_product_at_its_plant(recipe):
    document = workshop(
        sites=[site("Q", type="plant")],
        resources=[line()],
        resource_use=[takes(recipe="fast"), takes(plant="Q", recipe="elsewhere"), takes(product="b", recipe="for b")],
    )
    assert broken(document, making(recipe="fast")) == []
    assert broken(document, making(recipe=recipe)) == [("recipe_exists", f"P a 1 {recipe}", 10)]


@pytest.mark.parametrize(
    ("changes", "written_off"),
    [
        ({"products": whole("m")}, True),
        ({"products": [{"id": "m", "period": "3", "whole_units": True}]}, True),
        ({"products": whole("m") + [{"id": "m", "period": period, "whole_units": False} for period in "123"]}, False),
        ({"site_products": [offer("S", "m", period="3", min_lot=5)]}, True),
        ({"site_products": [offer("S", "m", period="3", lot_multiple=5)]}, True),
        ({"site_products": [offer("S", "m", period="3", min_lot=0)]}, False),
        ({"site_products": [offer("T", "m", min_lot=5)], "sites": [site("T", type="supplier")]}, False),
    ],
)
def test_only_a_material_in_whole_units_or_lots_is_written_off(changes, written_off):
    document = with_materials(**changes)
    assert broken(document, buying(23)) == ([] if written_off else [("material_balance", "P m 1", 3)])
    assert broken(document, buying(19)) == [("material_balance", "P m 1", 1)]


@pytest.mark.parametrize(("per_unit", "wanted", "bought", "cost"), [(0.083333, 1200, 100, 2200), (0.0033, 100, 1, 110)])
def test_a_whole_material_need_not_be_used_up(per_unit, wanted, bought, cost):
    document = network(
        products=whole("a", "m"),
        bill_of_materials=[uses("a", "m", per_unit)],
        site_products=[offer("P", unit_cost=1), offer("S", "m", unit_cost=10)],
        demand=[at("R", wanted)],
    )
    plan = joined(straight(wanted), shipments=[ship("S", "P", bought, product="m")])
    assert costs(document, plan) == {"inflow": cost}


def test_a_run_is_on_hand_after_its_lead_time():
    document = workshop(offer("P", lead_time=1), demand=[at("P", 10, "2")])
    assert broken(document, making()) == []
    assert broken(document, making(period="2")) == [("stock_balance", "P a 2", 10)]
    assert broken(document, joined(making(), making(4, "3"))) == [("arrival_within_horizon", "P a 3 default", 4)]


def test_a_closed_plant_starts_no_run():
    document = workshop(offer("P", lead_time=1), sites=[site("P", period="1", status="closed")], demand=[])
    assert broken(document, making()) == [("closed_site", "P 1", 10)]


def test_a_suppliers_lead_time_adds_to_the_lanes_and_a_plants_does_not():
    document = network(
        site_products=[offer("S", lead_time=1), offer("P", lead_time=2, initial_stock=4)],
        lanes=[lane("S", "R", lead_time=1)],
        demand=[at("R", 10, "3"), at("D", 4)],
    )
    assert broken(document, {"shipments": [ship("S", "R", 10), ship("P", "D", 4)]}) == []


@pytest.mark.parametrize(
    ("where", "product", "ids"),
    [("S", "m", "S P default m 1"), ("P", "a", "P a 1 default"), ("D", "a", "P D default a 1")],
)
def test_lot_rules_hold_for_what_is_sold_made_or_received(where, product, ids):
    lot = 20 if where == "S" else 10

    def judged(**terms):
        return broken(with_materials([offer("D"), offer(where, product, period="1", **terms)]), buying(20))

    assert judged(min_lot=lot, lot_multiple=2.5) == []
    assert judged(min_lot=lot + 3) == [("min_lot", ids, 3)]
    assert judged(lot_multiple=lot - 1) == judged(lot_multiple=lot + 1) == [("lot_multiple", ids, 1)]


def test_a_multiple_need_not_be_exact_in_binary():
    assert broken(workshop(offer("P", lot_multiple=0.1), demand=[]), making(0.3)) == []


@pytest.mark.parametrize(("where", "product", "inflow"), [("S", "m", 20), ("P", "a", 10), ("D", "a", 10)])
def test_min_inflow_binds_in_idle_periods_too(where, product, inflow):
    rows = [offer(where, product, period=period, min_inflow=inflow) for period in "12"]
    expected = [("min_inflow", f"{where} {product} 2", inflow)]
    assert broken(with_materials([offer("D"), *rows]), buying(20)) == expected


def test_max_stock_limits_what_is_left_and_not_what_passes():
    document = network(site_products=[offer("D", max_stock=5), offer("D", period="3", max_stock=1)])
    assert broken(document, stocked(15)) == [("max_stock", "D a 3", 4)]


def test_a_resource_gives_its_capacity_and_its_overtime():
    document = workshop(
        resources=[line(capacity=20, max_overtime=3), line(period="2", max_overtime=0)],
        resource_use=[takes(unit_time=2, setup_time=3)],
    )
    assert broken(document, joined(making(), making(period="2"))) == [("resource_capacity", "L 2", 3)]


def test_only_demand_with_a_backlog_cost_may_wait():
    plan = joined(making(period="2"), late(10, "2"))
    assert broken(workshop(backlog_cost=0), plan) == []
    assert broken(workshop(), plan) == [("max_delay", "P a 1 2", 10)]


def test_the_least_max_delay_of_rows_that_add_up_applies():
    document = workshop(demand=[at("P", 4, max_delay=1), at("P", 6, max_delay=2)], backlog_cost=1)
    assert broken(document, joined(making(), late(7, "2"), late(3, "3"))) == [("max_delay", "P a 1 3", 3)]


def test_no_more_is_put_off_than_is_left_after_shortage():
    plan = joined(making(), late(8, "2"), shortages=[at("P", 3)])
    assert broken(workshop(backlog_cost=1, shortage_cost=1), plan) == [("late_within_demand", "P a 1", 1)]


def test_demand_that_does_not_exist_cannot_be_put_off():
    plan = joined(making(12), late(2, "3", due="2"))
    assert broken(workshop(backlog_cost=1), plan) == [("late_within_demand", "P a 2", 2)]


def test_what_was_put_off_must_be_delivered():
    plan = joined(straight(6), late(4, "3", where="R"))
    assert broken(network(backlog_cost=1), plan) == [("demand_balance", "R a 3", 4)]
    assert broken(network(backlog_cost=1), joined(plan, straight(4, "3"))) == []
