import pytest

from app.problems.delivery.problem import DeliveryProblem
from app.problems.faults import InvalidInput
from tests.worker.solvers.delivery.days import day, evenly_apart

PROBLEM = DeliveryProblem()
BAKERY = day(
    [4, 5, 2],
    [[0, 10, 20, 5], [11, 0, 7, None], [21, 8, 0, 3], [6, 1, 4, 0]],
    products=["a", "b", "a"],
    setups=[{"from": "a", "to": "b", "time": 3}, {"from": "b", "to": "a", "time": None}],
    vehicles={"capacity": 10, "count": 2, "load_time": 1, "unload_time": 0.5},
    soft_deadline=40,
    hard_deadline=50,
    costs={"production_time": 10, "travel_time": 1, "lateness": 2, "vehicle": 100},
) | {"products": [{"id": "a", "unit_time": 1, "initial_setup": 2}, {"id": "b", "unit_time": 2}]}


def assess(instance, sequence, *routes):
    read = PROBLEM.read_instance(instance)
    plan = {"sequence": list(sequence), "routes": [{"customers": [f"c{stop}" for stop in route]} for route in routes]}
    return PROBLEM.assess(read, PROBLEM.read_plan(read, plan))


def faults(instance):
    with pytest.raises(InvalidInput) as caught:
        PROBLEM.read_instance(instance)
    return {fault.place: fault.message for fault in caught.value.faults}


def test_a_plan_is_timed_and_priced():
    found = assess(BAKERY, "ab", [1, 2], [3])
    assert [(batch["start"], batch["end"]) for batch in found.plan["production"]] == [(2, 8), (11, 21)]
    assert [route["departure"] for route in found.plan["routes"]] == [30, 10]
    assert [(stop["arrival"], stop["lateness"]) for stop in found.plan["routes"][0]["stops"]] == [(40, 0), (49, 9)]
    assert found.evaluation.feasible
    assert found.evaluation.breakdown == {"production_time": 210, "travel_time": 49, "lateness": 90, "vehicle": 200}


def test_route_14_of_the_papers_table_4_leaves_at_31_6():
    instance = day([371], evenly_apart(1), vehicles={"capacity": 500, "load_time": 0.02})
    instance["products"][0]["initial_setup"] = 24.2
    assert assess(instance, "p", [1]).plan["routes"][0]["departure"] == pytest.approx(31.6, abs=0.05)


@pytest.mark.parametrize(
    ("sequence", "routes", "rules"),
    [
        ("a", ([1, 2], [3]), {"missing_product"}),
        ("ba", ([1], [3, 2]), {"forbidden_changeover"}),
        ("ab", ([1, 2],), {"missing_customer"}),
        ("ab", ([1, 2], [3, 1]), {"repeated_customer"}),
        ("ab", ([3, 1, 2],), {"capacity"}),
        ("ab", ([2, 1], [3]), {"hard_deadline"}),
        ("ab", ([1, 3], [2]), {"no_road"}),
        ("ab", ([1], [2], [3]), {"vehicles"}),
        ("ab", ([1, 2], [], [3]), set()),
    ],
)
def test_each_broken_rule_is_reported(sequence, routes, rules):
    assert {violation.rule for violation in assess(BAKERY, sequence, *routes).evaluation.violations} == rules


def test_a_degree_of_longitude_at_the_equator_is_111_km():
    instance = day([1], None, depot={"latitude": 0, "longitude": 179.5}, travel={"speed": 2})
    instance["customers"][0] |= {"latitude": 0, "longitude": -179.5}
    assert assess(instance, "p", [1]).evaluation.objective == pytest.approx(111.195, abs=1e-3)


def test_faults_name_their_places():
    instance = day([1, 1], evenly_apart(1), products=["a", "b"], default_setup=None)
    instance["customers"].append({"id": "c1", "product": "aa", "quantity": 1, "x": 3})
    assert {"customers[2]", "customers[2].product", "customers[2].y", "setups", "travel.matrix"} <= faults(
        instance
    ).keys()


def test_travel_by_speed_needs_one_kind_of_coordinates():
    instance = day([1, 1, 1], None, depot={"x": 0, "y": 0}, travel={"speed": 1})
    instance["customers"][0] |= {"x": 1, "y": 1}
    instance["customers"][1] |= {"latitude": 1, "longitude": 1}
    assert list(faults(instance)) == ["customers[1]", "customers[2]"]


def test_a_soft_deadline_without_a_price_gets_a_warning():
    instance = PROBLEM.read_instance(day([1], evenly_apart(1), soft_deadline=3))
    assert [warning.place for warning in PROBLEM.warnings(instance)] == ["soft_deadline"]
