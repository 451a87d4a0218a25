import pytest

from app.problems.network.evaluator.rules.breaches import LISTED_PER_RULE
from tests.app.problems.network.builders import (
    at,
    broken,
    evaluate,
    joined,
    lane,
    network,
    offer,
    ship,
    site,
    stocked,
    straight,
    uses,
    with_materials,
)


def buying(quantity, period="1"):
    return joined(straight(), shipments=[ship("S", "P", quantity, period, "m")])


def test_a_plan_that_meets_demand_is_feasible():
    assert broken(network(), straight()) == []


def test_an_empty_network_accepts_an_empty_plan():
    empty = {"kind": "network", "periods": [1], "products": [], "sites": [], "lanes": [], "demand": []}
    assert broken(empty, {}) == []


def test_a_violation_names_the_rule_the_ids_and_the_figures():
    (violation,) = evaluate(network(lanes=[lane("D", "R", capacity=8)]), straight()).violations
    assert violation.model_dump() == {
        "rule": "lane_capacity",
        "where": {"origin": "D", "destination": "R", "mode": "default", "period": "1"},
        "amount": 2,
        "message": "'D' -> 'R' (default) carries a volume of 10 in period '1'; its capacity is 8",
    }


def test_violations_beyond_the_cap_are_summed_up_and_hide_no_other_rule():
    periods = [str(period) for period in range(1, LISTED_PER_RULE + 8)]
    document = network(periods=periods, demand=[at("R", 2, period) for period in periods])
    found = broken(document, {"shortages": [at("D", 1)]})
    assert len(found) == LISTED_PER_RULE + 2
    assert found[-2:] == [("demand_balance", "", 14), ("shortage_within_demand", "D a 1", 1)]


@pytest.mark.parametrize(
    ("stray", "where"), [(ship("P", "R", 3), "P R default a 1"), (ship("D", "R", 3, mode="air"), "D R air a 1")]
)
def test_a_shipment_needs_a_lane(stray, where):
    assert broken(network(), joined(straight(), shipments=[stray])) == [("lane_exists", where, 3)]


def test_a_plant_ships_no_material_that_passes_through():
    plan = joined(buying(20), shipments=[ship("P", "D", 4, product="m")])
    assert broken(with_materials(), plan) == [("lane_cargo", "P D default m 1", 4)]


def test_goods_arrive_after_the_lead_time():
    slow = [lane("D", "R", lead_time=2)]
    assert broken(network(lanes=slow, demand=[at("R", 10, "3")]), straight()) == []
    assert broken(network(lanes=slow), straight()) == [("demand_balance", "R a 1", 10), ("demand_balance", "R a 3", 10)]


def test_lead_time_is_that_of_the_departure_period():
    lanes = [lane("D", "R", period="1", lead_time=1), lane("D", "R", period="2", lead_time=5)]
    assert broken(network(lanes=lanes, demand=[at("R", 10, "2")]), straight()) == []


def test_goods_must_arrive_within_the_horizon():
    document = network(lanes=[lane("D", "R", lead_time=1)], demand=[])
    assert broken(document, straight(period="3")) == [("arrival_within_horizon", "D R default a 3", 10)]


@pytest.mark.parametrize(("capacity", "expected"), [(25, []), (24, [("lane_capacity", "P D default 1", 1)])])
def test_products_share_a_lane_by_volume(capacity, expected):
    document = network(
        products=[{"id": "a", "volume": 2}],
        site_products=[offer("P", "b")],
        lanes=[lane("P", "D", capacity=capacity)],
        demand=[at("R", 10), at("R", 5, product="b")],
    )
    assert broken(document, joined(straight(), straight(5, product="b"))) == expected


def test_volume_and_lane_capacity_are_those_of_the_departure_period():
    document = network(
        products=[{"id": "a", "period": "1", "volume": 3}],
        lanes=[lane("D", "R", capacity=100, lead_time=1), lane("D", "R", period="1", capacity=20)],
        demand=[at("R", 10, "2")],
    )
    assert broken(document, straight()) == [("lane_capacity", "D R default 1", 10)]


def test_each_mode_has_its_own_capacity():
    document = network(lanes=[lane("D", "R", capacity=6), lane("D", "R", mode="air", capacity=4)])
    assert broken(document, joined(stocked(10, delivered=6), shipments=[ship("D", "R", 4, mode="air")])) == []


def test_a_plant_makes_only_what_it_offers():
    document = network(demand=[at("R", 10, product="b")])
    assert broken(document, straight(product="b")) == [("product_offered", "P b 1", 10)]


def test_a_plant_may_ship_receipts_of_a_product_that_it_does_not_make():
    document = network(demand=[at("R", 10, "2", "b")], receipts=[at("P", 10, "1", "b")])
    assert broken(document, {"shipments": straight(10, "2", "b")["shipments"]}) == []


def test_only_plants_produce():
    plan = joined(straight(), production=[at("D", 3)])
    assert broken(network(site_products=[offer("D")]), plan) == [("product_offered", "D a 1", 3)]


def test_a_supplier_sells_only_what_it_offers():
    assert broken(network(bill_of_materials=[uses("a", "m", 2)]), buying(20)) == [("product_offered", "S m 1", 20)]


@pytest.mark.parametrize(("where", "product", "inflow"), [("S", "m", 20), ("P", "a", 10), ("D", "a", 10)])
def test_max_inflow_limits_what_is_sold_made_or_received(where, product, inflow):
    def limited(limit):
        return with_materials([offer(where, product, period="1", max_inflow=limit), offer("D")])

    assert broken(limited(inflow), buying(20)) == []
    assert broken(limited(inflow - 1), buying(20)) == [("max_inflow", f"{where} {product} 1", 1)]


def test_receipts_are_not_inflow():
    document = network(
        sites=[site("D", inflow_capacity=0)], site_products=[offer("D", max_inflow=0)], receipts=[at("D", 10)]
    )
    assert broken(document, {"shipments": [ship("D", "R", 10)]}) == []


def test_a_deficit_is_reported_once():
    assert broken(network(), stocked(7)) == [("stock_balance", "D a 1", 3)]


def test_later_inflow_does_not_cover_an_earlier_shipment():
    plan = {"production": [at("P", 10, "2")], "shipments": straight()["shipments"]}
    assert broken(network(), plan) == [("stock_balance", "P a 1", 10)]


def test_initial_stock_and_receipts_can_be_shipped():
    document = network(site_products=[offer("D", initial_stock=4)], receipts=[at("D", 5), at("D", 1)])
    assert broken(document, {"shipments": [ship("D", "R", 10)]}) == []


def test_an_override_of_the_first_period_replaces_initial_stock():
    document = network(site_products=[offer("D", initial_stock=10), offer("D", period="1", initial_stock=4)])
    assert broken(document, {"shipments": [ship("D", "R", 10)]}) == [("stock_balance", "D a 1", 6)]


def test_a_dc_serves_its_own_demand_from_what_it_has():
    document = network(demand=[at("R", 10), at("D", 5)])
    assert broken(document, stocked(15)) == []
    assert broken(document, stocked(13)) == [("stock_balance", "D a 1", 2)]


def test_closing_stock_covers_the_safety_stock_of_each_period():
    document = network(site_products=[offer("D", safety_stock=2), offer("D", period="3", safety_stock=5)])
    assert broken(document, stocked(15)) == []
    assert broken(document, stocked(12)) == [("safety_stock", "D a 3", 3)]


def test_safety_stock_binds_in_a_closed_period():
    document = network(
        sites=[site("D", period="3", status="closed")],
        site_products=[offer("D", "b"), offer("D", "b", period="3", safety_stock=5)],
    )
    assert broken(document, straight()) == [("safety_stock", "D b 3", 5)]


@pytest.mark.parametrize("delivered", [9, 11])
def test_a_retailer_gets_exactly_its_demand(delivered):
    assert broken(network(), straight(delivered)) == [("demand_balance", "R a 1", 1)]


def test_demand_rows_add_up():
    assert broken(network(demand=[at("R", 4), at("R", 6)]), straight()) == []


def test_receipts_at_a_retailer_lessen_what_lanes_bring():
    document = network(receipts=[at("R", 4)])
    assert broken(document, straight(6)) == []
    assert broken(document, straight(10)) == [("demand_balance", "R a 1", 4)]


def test_surplus_receipts_at_a_retailer_are_written_off():
    document = network(demand=[at("R", 10), at("R", 5, "2")], receipts=[at("R", 15)])
    assert broken(document, {}) == [("demand_balance", "R a 2", 5)]


@pytest.mark.parametrize(("bought", "error"), [(20, None), (19, 1), (22, 2)])
def test_a_plant_gets_exactly_the_materials_that_it_uses(bought, error):
    assert broken(with_materials(), buying(bought)) == ([("material_balance", "P m 1", error)] if error else [])


def test_materials_add_up_over_products_and_bill_lines():
    document = network(
        products=[{"id": "n"}],
        bill_of_materials=[uses("b", "n", 5), uses("a", "m", 2), uses("b", "m", 3)],
        site_products=[offer("P", "b")],
        demand=[],
    )
    plan = {"production": [at("P", 10), at("P", 1, product="b"), at("P", 2, "2", "b")]}
    expected = [("P m 1", 23), ("P m 2", 6), ("P n 1", 5), ("P n 2", 10)]
    assert broken(document, plan) == [("material_balance", *row) for row in expected]


def test_receipts_of_a_material_lessen_what_lanes_bring():
    assert broken(with_materials(receipts=[at("P", 5, product="m")]), buying(15)) == []


def test_surplus_materials_are_written_off():
    document = with_materials(receipts=[at("P", 50, product="m")], demand=[at("R", 10, "2")])
    assert broken(document, straight(period="2")) == [("material_balance", "P m 2", 20)]


def test_materials_at_a_plant_take_no_capacity_and_do_not_open_it():
    document = with_materials(
        sites=[site("P", capacity=10, inflow_capacity=10), site("P", period="2", status="closed")],
        receipts=[at("P", 5, product="m"), at("P", 99, "2", "m")],
    )
    assert broken(document, buying(15)) == []


@pytest.mark.parametrize(("capacity", "expected"), [(33, []), (32, [("site_capacity", "D 1", 1)])])
def test_capacity_counts_all_that_is_on_hand_before_it_leaves(capacity, expected):
    document = network(
        sites=[site("D", capacity=capacity)],
        site_products=[offer("D", capacity_use=2, initial_stock=1), offer("D", "b", initial_stock=3)],
        receipts=[at("D", 2)],
        demand=[at("R", 10), at("D", 5)],
    )
    assert broken(document, stocked(12)) == expected


def test_stock_takes_capacity_in_later_periods():
    assert broken(network(sites=[site("D", period="3", capacity=4)]), stocked(15)) == [("site_capacity", "D 3", 1)]


def test_a_supplier_has_on_hand_what_it_sells():
    assert broken(with_materials(sites=[site("S", capacity=15)]), buying(20)) == [("site_capacity", "S 1", 5)]


@pytest.mark.parametrize(("capacity", "expected"), [(30, []), (28, [("inflow_capacity", "P 1", 2)])])
def test_inflow_capacity_weighs_inflow_alone(capacity, expected):
    document = network(
        sites=[site("P", inflow_capacity=capacity)], site_products=[offer("P", capacity_use=3, initial_stock=50)]
    )
    assert broken(document, straight()) == expected


def test_a_closed_site_holds_nothing():
    document = network(sites=[site("D", period="2", status="closed")])
    assert broken(document, straight()) == []
    assert broken(document, stocked(13)) == [("closed_site", "D 2", 3)]


def test_nothing_passes_through_a_closed_site():
    assert broken(network(sites=[site("D", status="closed")]), straight()) == [("closed_site", "D 1", 10)]


def test_max_open_counts_sites_in_use_and_sites_with_status_open():
    limits = [{"type": "dc", "max_open": 1}]
    assert broken(network(sites=[site("E", type="dc")], open_limits=limits), straight()) == []
    document = network(sites=[site("E", type="dc", status="open")], open_limits=limits)
    assert broken(document, straight()) == [("max_open", "dc 1", 1)]


def test_max_open_can_differ_by_period():
    document = network(open_limits=[{"type": "dc"}, {"type": "dc", "period": "3", "max_open": 0}])
    assert broken(document, stocked(11)) == [("max_open", "dc 3", 1)]


def test_only_demand_with_a_shortage_cost_may_go_short():
    plan = joined(straight(7), shortages=[at("R", 3)])
    assert broken(network(shortage_cost=0), plan) == []
    assert broken(network(), plan) == [("mandatory_demand", "R a 1", 3)]


@pytest.mark.parametrize("quantity", [0, 1])
def test_one_row_without_a_shortage_cost_makes_the_sum_mandatory(quantity):
    document = network(demand=[at("R", 10 - quantity, shortage_cost=5), at("R", quantity)])
    assert broken(document, {"shortages": [at("R", 10)]}) == [("mandatory_demand", "R a 1", 10)]


def test_shortage_cannot_exceed_demand():
    document = network(demand=[at("D", 10)], shortage_cost=1)
    assert broken(document, {"shortages": [at("D", 10)]}) == []
    assert broken(document, {"shortages": [at("D", 12)]}) == [("shortage_within_demand", "D a 1", 2)]


def test_whole_units_are_made_and_shipped_in_integers():
    document = network(products=[{"id": "a", "whole_units": True}])
    assert broken(document, stocked(11)) == []
    expected = [("whole_units", "P D default a 1", 0.25), ("whole_units", "P a 1 default", 0.25)]
    assert broken(document, stocked(10.25)) == expected


def test_whole_units_can_be_lifted_for_a_period():
    products = [{"id": "a", "whole_units": True}, {"id": "a", "period": "1", "whole_units": False}]
    assert broken(network(products=products), stocked(10.25)) == []


def test_a_shortage_of_whole_units_may_be_a_fraction():
    document = network(products=[{"id": "a", "whole_units": True}], demand=[at("R", 10.5, shortage_cost=1)])
    assert broken(document, joined(straight(), shortages=[at("R", 0.5)])) == []
