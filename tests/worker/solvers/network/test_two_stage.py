import pytest

from tests.app.problems.network.builders import at, lane, network, offer, site
from tests.worker.solvers.harness import solve

pytestmark = pytest.mark.parametrize("method", ["hybrid_ga", "two_stage_mip"])


def test_distribution_is_planned_without_regard_to_what_it_costs_the_plants(method):
    instance = network(
        sites=[site("E", type="dc")],
        lanes=[lane("P", "D", unit_cost=9), lane("P", "E"), lane("E", "R", unit_cost=1)],
    )
    assert solve(instance, method, max_generations=5).objective == 90
    assert solve(instance, "mip").objective == 10


def test_stage_one_plans_no_inflow_that_no_lane_could_bring_in_time(method):
    instance = network(
        sites=[site("E", type="dc")],
        lanes=[lane("P", "D", lead_time=1), lane("P", "E"), lane("E", "R", unit_cost=1)],
    )
    result = solve(instance, method, max_generations=5)
    assert [stage.name for stage in result.stages] == ["distribution", "production"]
    assert result.objective == 10


def test_inflows_that_the_plants_cannot_serve_are_planned_again(method):
    instance = network(
        sites=[site("P", inflow_capacity=10)],
        site_products=[offer("D", setup_cost=100, holding_cost=1)],
        demand=[at("R", 10, period) for period in "123"],
    )
    result = solve(instance, method, max_generations=5)
    assert [stage.name for stage in result.stages] == ["distribution", "distribution", "production"]
    assert [stage.objective for stage in result.stages] == [130, 300, 0]
    assert result.objective == 300
