import pytest

from tests.app.problems.network.builders import PROBLEM, at, lane, network, offer, site
from tests.worker.solvers.harness import solve

RAIL = {"origin": "D", "destination": "R", "mode": "rail", "period": "1"}


def with_rail(capacity, **changes):
    return network(
        lanes=[lane("D", "R", unit_cost=5), lane("D", "R", mode="rail", unit_cost=1, capacity=capacity)], **changes
    )


def binding(instance, method="auto"):
    entries = solve(instance, method).explanation["binding"]
    assert all(entry["exact"] for entry in entries)
    return [(entry["rule"], entry["where"], entry["saving"]) for entry in entries]


@pytest.mark.parametrize("method", ["auto", "mip", "two_stage_mip"])
def test_a_full_cheap_lane_saves_the_difference_for_what_fits_in_a_unit(method):
    assert binding(with_rail(6, products=[{"id": "a", "volume": 2}]), method) == [("lane_capacity", RAIL, 2)]


def test_a_capacity_with_room_is_not_listed():
    assert binding(with_rail(11)) == []


@pytest.mark.parametrize(("capacity", "saving"), [(10, 0), (9.5, 2)])
def test_the_saving_is_that_of_a_whole_further_unit_not_the_dual_value(capacity, saving):
    assert binding(with_rail(capacity)) == [("lane_capacity", RAIL, saving)]


def test_the_largest_saving_comes_first():
    instance = with_rail(
        2,
        sites=[site("P", period="1", inflow_capacity=6)],
        site_products=[offer("P")],
        demand=[at("R", 10, shortage_cost=25)],
    )
    assert binding(instance) == [("inflow_capacity", {"site": "P", "period": "1"}, 20), ("lane_capacity", RAIL, 4)]


def test_costs_by_kind_site_and_period_each_add_up_to_the_objective():
    result = solve(PROBLEM.example(), gap=0.2)
    for view in ("cost_by_kind", "cost_by_site", "cost_by_period"):
        assert sum(result.explanation[view].values()) == pytest.approx(result.objective)
    assert result.explanation["binding"][0]["saving"] > 0
