import pytest

from tests.app.problems.network.builders import at, lane, network, offer, site, uses, with_materials
from tests.worker.solvers.harness import solve

CASES = {
    "site capacity": (network(sites=[site("D", capacity=4)]), 6, "site_capacity", {"site": "D", "period": "1"}),
    "inflow capacity": (
        network(sites=[site("P", inflow_capacity=7)]),
        3,
        "inflow_capacity",
        {"site": "P", "period": "1"},
    ),
    "max inflow": (network(site_products=[offer("P", max_inflow=9)]), 1, "max_inflow", {"site": "P", "product": "a"}),
    "lane capacity": (
        network(lanes=[lane("P", "D", capacity=2)]),
        8,
        "lane_capacity",
        {"origin": "P", "destination": "D"},
    ),
    "closed site": (network(sites=[site("D", period="1", status="closed")]), 10, "closed_site", {"site": "D"}),
    "lead time": (network(lanes=[lane("P", "D", lead_time=1)]), 10, "lead_time", {"site": "R", "product": "a"}),
    "lead time of a material": (with_materials(lanes=[lane("S", "P", lead_time=5)]), 10, "lead_time", {"site": "R"}),
    "no lane": (network(sites=[site("Q", type="retailer")], demand=[at("Q", 10)]), 10, "no_lane", {"site": "Q"}),
    "nobody makes it": (network(demand=[at("R", 10, product="b")]), 10, "not_offered", {"product": "b"}),
    "nobody sells a material": (network(bill_of_materials=[uses("a", "m")]), 10, "not_offered", {"product": "m"}),
    "supplier capacity": (with_materials(sites=[site("S", capacity=8)]), 6, "site_capacity", {"site": "S"}),
    "open limit": (
        network(
            sites=[site("D", capacity=6), site("E", type="dc", capacity=7)],
            lanes=[lane("P", "E"), lane("E", "R")],
            open_limits=[{"type": "dc", "max_open": 1}],
        ),
        3,
        "open_limit",
        {"type": "dc", "period": "1"},
    ),
    "whole units": (
        network(products=[{"id": "a", "whole_units": True}], demand=[at("R", 2.5)]),
        0.5,
        "whole_units",
        {"product": "a"},
    ),
    "safety stock": (
        network(site_products=[offer("D", safety_stock=5, max_inflow=3)], demand=[]),
        2,
        "max_inflow",
        {"site": "D"},
    ),
    "stock above capacity": (
        network(sites=[site("D", capacity=12)], site_products=[offer("D", initial_stock=20)]),
        0,
        "site_capacity",
        {"site": "D", "period": "1"},
    ),
    "stock with nowhere to go": (
        network(sites=[site("D", period="3", status="closed")], site_products=[offer("D", initial_stock=20)]),
        0,
        "closed_site",
        {"site": "D", "period": "3"},
    ),
    "too many sites must be open": (
        network(sites=[site("P", status="open")], open_limits=[{"type": "plant", "max_open": 0}]),
        0,
        "open_limit",
        {"type": "plant", "period": "1"},
    ),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("method", ["auto", "mip", "two_stage_mip"])
def test_names_the_shortfall_and_its_cause(method, case):
    instance, short, kind, where = CASES[case]
    result = solve(instance, method)
    assert (result.outcome, result.plan) == ("infeasible", None)
    assert sum(finding.amount for finding in result.diagnosis.unmet) == pytest.approx(short)
    cause = result.diagnosis.causes[0]
    assert cause.kind == kind
    assert where.items() <= cause.where.items()
    assert cause.message in result.diagnosis.summary


def test_a_full_capacity_that_holds_nothing_back_is_not_blamed():
    instance = network(
        sites=[site("P", inflow_capacity=7), site("D", period="2", capacity=5)], demand=[at("R", 10), at("R", 5, "2")]
    )
    diagnosis = solve(instance, "mip").diagnosis
    assert [finding.where for finding in diagnosis.unmet] == [{"site": "R", "product": "a", "period": "1"}]
    assert [cause.kind for cause in diagnosis.causes] == ["inflow_capacity"]
