import tracemalloc

import pytest

from tests.app.problems.network.builders import (
    assess,
    at,
    broken,
    costs,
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

MILLION = [at("R", 1e6)]


@pytest.mark.parametrize(("delivered", "feasible"), [(1e6 - 0.009, True), (1e6 - 0.011, False), (1e6 + 0.011, False)])
def test_a_large_balance_holds_to_a_hundredth_of_a_unit(delivered, feasible):
    assert evaluate(network(demand=MILLION), straight(delivered)).feasible is feasible


@pytest.mark.parametrize(("capacity", "feasible"), [(1e6 - 0.009, True), (1e6 - 0.011, False)])
def test_a_large_capacity_holds_to_a_hundredth_of_a_unit(capacity, feasible):
    document = network(demand=MILLION, lanes=[lane("D", "R", capacity=capacity)])
    assert evaluate(document, straight(1e6)).feasible is feasible


@pytest.mark.parametrize(("demand", "feasible"), [(9e-7, True), (2e-6, False)])
def test_small_quantities_hold_to_an_absolute_tolerance(demand, feasible):
    assert evaluate(network(demand=[at("R", demand)]), {}).feasible is feasible


def test_a_tolerated_deficit_does_not_fail_later_quiet_periods():
    assert broken(network(demand=MILLION), stocked(1e6 - 0.005, delivered=1e6)) == []


def test_a_large_period_does_not_excuse_a_small_one():
    plan = joined(straight(1e6), shipments=[ship("D", "R", 1, "2")])
    assert broken(network(demand=[*MILLION, at("R", 1, "2")]), plan) == [("stock_balance", "D a 2", 1)]


@pytest.mark.parametrize(("made", "expected"), [(1e-6, {"setup": 100, "fixed": 14}), (9e-7, {"setup": 50, "fixed": 7})])
def test_any_inflow_beyond_dust_pays_even_after_a_large_one(made, expected):
    document = network(sites=[site("P", fixed_cost=7)], site_products=[offer("P", setup_cost=50)], demand=MILLION)
    assert costs(document, joined(straight(1e6), production=[at("P", made, "3")])) == expected


def test_dust_rows_that_add_up_to_a_flow_pay():
    document = network(site_products=[offer("P", setup_cost=50)], demand=[])
    assert costs(document, {"production": [at("P", 9e-7)] * 2}) == {"setup": 50}


def test_residue_in_a_stock_opens_no_site_and_gives_no_row():
    document = network(sites=[site("D", fixed_cost=7), site("D", period="3", status="closed")], demand=MILLION)
    assessment = assess(document, stocked(1e6 + 1e-3, delivered=1e6))
    assert assessment.evaluation.feasible
    assert assessment.evaluation.objective == 7
    assert assessment.plan["stock"] == []


def test_a_small_real_stock_keeps_a_busy_site_open():
    document = network(sites=[site("D", fixed_cost=7)], demand=MILLION)
    assert costs(document, stocked(1e6 + 0.1, delivered=1e6)) == {"fixed": 21}


def test_shipping_what_passed_for_residue_opens_the_site():
    document = network(sites=[site("D", fixed_cost=7)], demand=[at("R", 1e10), at("R", 0.005, "2")])
    plan = joined(stocked(1e10 + 0.005, delivered=1e10), shipments=[ship("D", "R", 0.005, "2")])
    assert costs(document, plan) == {"fixed": 14}


def test_memory_follows_the_rows_and_not_sites_times_products_times_periods():
    document = network(
        periods=list(range(1, 101)),
        products=[{"id": f"p{number}"} for number in range(2000)],
        sites=[site(f"D{number}", type="dc") for number in range(500)],
    )
    tracemalloc.start()
    try:
        assert assess(document, straight()).evaluation.feasible
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 20e6
