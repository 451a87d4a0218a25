import pytest

from tests.app.problems.network.builders import at, lane, network, offer, site
from tests.worker.solvers.harness import solve

D_TO_R = {"origin": "D", "destination": "R", "mode": "default", "period": "1"}
TWO_SMALL_DCS = network(
    sites=[site("D", capacity=6), site("E", type="dc", capacity=6), site("R", single_source=True)],
    lanes=[lane("P", "E"), lane("E", "R")],
)
CAUSES = {
    "a load that the retailer cannot take": (network(lanes=[lane("D", "R", min_load=25)]), "min_load", D_TO_R, None),
    "a load above the capacity": (network(lanes=[lane("D", "R", min_load=25, capacity=20)]), "min_load", D_TO_R, 5),
    "no origin that is large enough": (TWO_SMALL_DCS, "single_source", {"site": "R"}, None),
}


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize("case", CAUSES)
def test_the_first_cause_is_the_rule_that_leaves_no_plan(case, method):
    instance, *expected = CAUSES[case]
    result = solve(instance, method)
    cause = result.diagnosis.causes[0]
    assert (result.outcome, cause.kind, cause.where, cause.amount) == ("infeasible", *expected)


def test_freight_is_not_blamed_for_what_a_capacity_causes():
    result = solve(network(lanes=[lane("D", "R", min_load=2), lane("P", "D", capacity=7)]))
    assert [cause.kind for cause in result.diagnosis.causes] == ["lane_capacity"]


@pytest.mark.parametrize(
    ("lanes", "rule", "saving"),
    [
        ([lane("P", "D", trip_cost=20, trip_capacity=4), lane("P", "D", mode="post", unit_cost=7)], "trip_capacity", 7),
        ([lane("P", "D", min_load=15)], "min_load", 2),
    ],
)
def test_a_full_truck_and_a_least_load_bind(lanes, rule, saving):
    result = solve(network(site_products=[offer("P", unit_cost=2)], lanes=lanes, demand=[at("R", 9)]))
    (binding,) = result.explanation["binding"]
    assert (binding["rule"], binding["where"]["origin"], binding["saving"]) == (rule, "P", pytest.approx(saving))
