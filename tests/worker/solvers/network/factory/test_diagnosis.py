import pytest

from tests.app.problems.network.builders import at, lane, network, offer, site, uses, workshop
from tests.worker.solvers.harness import solve


def on_a_line(*offers, capacity, **use):
    use = {"resource": "line", "site": "P", "product": "a", "unit_time": 1} | use
    return workshop(*offers, resources=[{"id": "line", "capacity": capacity}], resource_use=[use])


AT_P = {"site": "P", "product": "a"}
CASES = {
    "a line without the time": (on_a_line(capacity=7), 3, "resource_capacity", {"resource": "line", "period": "1"}),
    "a line that is down": (on_a_line(capacity=0), 10, "resource_capacity", {"resource": "line", "period": "1"}),
    "a set-up that takes some of it": (on_a_line(capacity=11, setup_time=3), 2, "resource_capacity", {"period": "1"}),
    "a set-up that takes all of it": (on_a_line(capacity=11, setup_time=12), 10, "setup_time", AT_P),
    "a least lot above the line's time": (on_a_line(offer("P", min_lot=30), capacity=20), 10, "min_lot", AT_P),
    "a multiple above max_inflow": (workshop(offer("P", lot_multiple=25, max_inflow=20)), 10, "lot_multiple", AT_P),
    "a DC's least lot above its lane": (
        network(site_products=[offer("D", min_lot=50)], lanes=[lane("P", "D", capacity=40)]),
        10,
        "min_lot",
        {"site": "D", "product": "a"},
    ),
    "a lot with nowhere to keep the rest": (workshop(offer("P", min_lot=30, max_stock=5)), 10, "min_lot", AT_P),
    "a firm order that cannot be made": (
        workshop(offer("P", max_inflow=12), offer("P", period="2", min_inflow=15)),
        0,
        "min_inflow",
        AT_P | {"period": "2"},
    ),
    "stock above max_stock": (workshop(offer("P", initial_stock=30, max_stock=15)), 0, "max_stock", AT_P),
    "lead times through a bill": (
        workshop(
            offer("P", lead_time=1),
            offer("P", "b", lead_time=1),
            bill_of_materials=[uses("a", "b"), uses("b", "m", 0)],
            demand=[at("P", 10, "2")],
        ),
        10,
        "lead_time",
        AT_P,
    ),
    "a material two levels down": (
        workshop(offer("P", "b"), bill_of_materials=[uses("a", "b"), uses("b", "m")]),
        10,
        "no_lane",
        {"site": "P", "product": "m"},
    ),
    "a DC that does not list it": (network(sites=[site("D", listed_only=True)]), 10, "not_offered", {"site": "D"}),
    "two DCs that wait for each other": (
        network(
            sites=[site("E", type="dc"), site("F", type="dc")],
            lanes=[lane("E", "F"), lane("F", "E")],
            demand=[at("E", 10)],
        ),
        10,
        "not_offered",
        {"product": "a"},
    ),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("method", ["auto", "mip"])
def test_names_the_shortfall_and_its_cause(method, case):
    instance, short, kind, where = CASES[case]
    result = solve(instance, method)
    assert (result.outcome, result.plan) == ("infeasible", None)
    assert sum(finding.amount for finding in result.diagnosis.unmet) == pytest.approx(short)
    cause = result.diagnosis.causes[0]
    assert cause.kind == kind
    assert where.items() <= cause.where.items()
    assert cause.message in result.diagnosis.summary
    assert "safety_stock_cost" not in result.diagnosis.summary


def test_a_lot_that_fits_nowhere_is_told_with_the_limit_in_its_way():
    message = solve(CASES["a least lot above the line's time"][0]).diagnosis.causes[0].message
    assert "30 by its min_lot" in message
    assert "the capacity of line in period 1 (20)" in message


HARD_SAFETY_STOCKS = {
    "it cannot be built up": lambda **cost: network(
        site_products=[offer("D", safety_stock=5, max_inflow=3, **cost)], demand=[]
    ),
    "it may not be touched": lambda **cost: workshop(offer("P", safety_stock=8, initial_stock=12, makes=False, **cost)),
    "a material's may not be touched": lambda **cost: workshop(
        offer("P", "m", safety_stock=8, initial_stock=12, **cost), bill_of_materials=[uses("a", "m")]
    ),
    "it is above max_stock": lambda **cost: workshop(offer("P", safety_stock=8, max_stock=5, **cost)),
    "it is above the site's capacity": lambda **cost: network(
        sites=[site("D", capacity=4)], site_products=[offer("D", safety_stock=5, **cost)], demand=[]
    ),
}


@pytest.mark.parametrize("case", HARD_SAFETY_STOCKS)
def test_a_hard_safety_stock_is_met_with_advice_that_works(case):
    result = solve(HARD_SAFETY_STOCKS[case]())
    assert result.outcome == "infeasible"
    assert "safety_stock_cost" in result.diagnosis.summary
    assert solve(HARD_SAFETY_STOCKS[case](safety_stock_cost=1)).outcome == "optimal"
