import pytest

from tests.app.problems.network.builders import (
    PROBLEM,
    at,
    costs,
    joined,
    lane,
    network,
    offer,
    ship,
    site,
    stocked,
    straight,
    with_materials,
)

TWO_PERIODS = [at("R", 10), at("R", 1, "2")]
BOTH = joined(straight(), straight(1, "2"))


def test_costs_default_to_nothing():
    assert costs(network(), stocked(15)) == {}


def test_a_lane_costs_per_unit_whatever_the_volume():
    document = network(products=[{"id": "a", "volume": 7}], lanes=[lane("P", "D", unit_cost=2)])
    assert costs(document, straight()) == {"transport": 20}


def test_a_lane_costs_what_it_does_in_the_departure_period():
    lanes = [lane("D", "R", unit_cost=2, lead_time=1), lane("D", "R", period="1", unit_cost=3)]
    assert costs(network(lanes=lanes, demand=[at("R", 10, "2")]), straight()) == {"transport": 30}


@pytest.mark.parametrize(("given", "expected"), [(0, 2), (None, 22)])
def test_an_override_of_zero_counts_and_one_of_null_does_not(given, expected):
    lanes = [lane("D", "R", unit_cost=2), lane("D", "R", period="1", unit_cost=given)]
    assert costs(network(lanes=lanes, demand=TWO_PERIODS), BOTH) == {"transport": expected}


@pytest.mark.parametrize(
    ("lane_costs", "expected"),
    [
        ([{"product": "a", "unit_cost": 5}], 55),
        ([{"product": "b", "unit_cost": 5}], 32),
        ([{"product": "a", "unit_cost": 5}, {"product": "a", "period": "2", "unit_cost": 9}], 59),
        ([{"product": "a"}, {"product": "a", "period": "2", "unit_cost": 9}], 39),
    ],
)
def test_a_lane_cost_replaces_the_lanes_and_its_overrides_for_one_product(lane_costs, expected):
    document = network(
        lanes=[lane("D", "R", unit_cost=2), lane("D", "R", period="1", unit_cost=3)],
        lane_costs=[lane("D", "R", **row) for row in lane_costs],
        demand=TWO_PERIODS,
    )
    assert costs(document, BOTH) == {"transport": expected}


def test_a_supplier_charges_when_the_goods_leave():
    document = with_materials(
        [offer("S", "m", period="1", unit_cost=3, setup_cost=7)],
        sites=[site("S", fixed_cost=11)],
        lanes=[lane("S", "P", lead_time=1)],
        demand=[at("R", 10, "2")],
    )
    plan = joined(straight(period="2"), shipments=[ship("S", "P", 20, product="m")])
    assert costs(document, plan) == {"inflow": 60, "setup": 7, "fixed": 11}


def test_a_dc_charges_when_the_goods_arrive():
    document = network(
        site_products=[offer("D", unit_cost=1, holding_cost=9), offer("D", period="2", unit_cost=4)],
        lanes=[lane("P", "D", lead_time=1)],
        demand=[at("D", 10, "2")],
    )
    assert costs(document, {"production": [at("P", 10)], "shipments": [ship("P", "D", 10)]}) == {"inflow": 40}


def test_a_setup_is_paid_in_each_period_with_inflow():
    assert costs(network(site_products=[offer("P", setup_cost=50)], demand=TWO_PERIODS), BOTH) == {"setup": 100}


def test_arrivals_over_two_lanes_share_a_setup():
    document = network(site_products=[offer("D", setup_cost=50)], lanes=[lane("P", "D", mode="rail")])
    plan = joined(straight(), production=[at("P", 1)], shipments=[ship("P", "D", 1, mode="rail")])
    assert costs(document, plan) == {"setup": 50}


def test_receipts_cost_nothing_but_open_the_site():
    document = network(
        sites=[site("D", fixed_cost=8)], site_products=[offer("D", unit_cost=3, setup_cost=50)], receipts=[at("D", 10)]
    )
    assert costs(document, {"shipments": [ship("D", "R", 10)]}) == {"fixed": 8}


def test_holding_is_paid_on_every_closing_stock_including_the_last():
    document = network(site_products=[offer("D", holding_cost=1), offer("D", period="3", holding_cost=10)])
    assert costs(document, stocked(15)) == {"holding": 60}


def test_stock_keeps_a_site_open_until_the_period_in_which_it_leaves():
    document = network(sites=[site("D", fixed_cost=100)], demand=TWO_PERIODS)
    assert costs(document, joined(stocked(11), shipments=[ship("D", "R", 1, "2")])) == {"fixed": 200}


def test_goods_that_take_no_capacity_still_open_a_site():
    document = network(sites=[site("D", fixed_cost=100)], site_products=[offer("D", capacity_use=0)])
    assert costs(document, straight()) == {"fixed": 100}


def test_status_open_pays_while_idle():
    sites = [site("E", type="dc", fixed_cost=100, status="open"), site("E", period="2", status="optional")]
    assert costs(network(sites=sites), straight()) == {"fixed": 200}


@pytest.mark.parametrize(("default", "first", "second", "rate"), [(None, 2, 5, 5), (7, 2, None, 7), (7, 2, 3, 3)])
def test_the_highest_shortage_cost_applies_after_the_default_fills_the_rows(default, first, second, rate):
    demand = [at("R", 4, shortage_cost=first), at("R", 6, shortage_cost=second)]
    plan = joined(straight(7), shortages=[at("R", 3)])
    assert costs(network(demand=demand, shortage_cost=default), plan) == {"shortage": 3 * rate}


def test_a_changed_copy_of_an_instance_is_scored_by_its_own_terms():
    instance = PROBLEM.read_instance(network(shortage_cost=1))
    plan = PROBLEM.read_plan(instance, {"shortages": [at("R", 10)]})
    assert PROBLEM.evaluate(instance, plan).objective == 10
    assert PROBLEM.evaluate(instance.model_copy(update={"shortage_cost": 2}), plan).objective == 20
