from tests.app.problems.network.builders import (
    assess,
    at,
    costs,
    evaluate,
    line,
    offer,
    site,
    takes,
    workshop,
)

TWO_PLANTS = workshop(
    offer("P", setup_cost=7, max_stock=8, safety_stock=5, safety_stock_cost=2),
    offer("Q"),
    sites=[site("Q", type="plant")],
    resources=[line(capacity=16, unit_cost=1, max_overtime=9, overtime_cost=10), line("crew", unit_cost=3)],
    resource_use=[
        takes(recipe="fast", unit_time=1, setup_time=3),
        takes("crew", recipe="by hand", unit_time=2),
        takes(plant="Q", unit_time=1),
    ],
    demand=[at("P", 10, backlog_cost=4), at("Q", 5)],
)
PLAN = {
    "production": [at("P", 12, recipe="fast"), at("P", 2, recipe="by hand"), at("Q", 5, recipe="default")],
    "late": [at("P", 1, served_period="3"), at("P", 2, served_period="3")],
}


def test_the_breakdown_has_resources_overtime_backlog_and_safety_stock():
    expected = {"setup": 7, "resource": 20 + 3 * 4, "overtime": 4 * 10, "backlog": 3 * 2 * 4, "safety_stock": 2}
    assert costs(TWO_PLANTS, PLAN) == expected


def test_plants_share_overtime_by_their_time_and_backlog_counts_when_it_was_due():
    explanation = assess(TWO_PLANTS, PLAN).explanation
    assert explanation["cost_by_site"] == {"P": 7 + 27 + 30 + 24 + 2, "Q": 5 + 10}
    assert explanation["cost_by_period"] == {"1": 103, "2": 0, "3": 2}


def test_a_result_has_recipes_and_late_demand_and_can_be_sent_back():
    assessment = assess(TWO_PLANTS, PLAN)
    assert assessment.plan["production"] == PLAN["production"]
    assert assessment.plan["late"] == [at("P", 3, served_period="3")]
    assert evaluate(TWO_PLANTS, assessment.plan) == assessment.evaluation


def test_utilisation_shows_stock_and_the_load_of_limited_resources():
    stock = {"rule": "max_stock", "site": "P", "product": "a", "limit": 8}
    load = {"rule": "resource_capacity", "resource": "L", "limit": 16}
    assert assess(TWO_PLANTS, PLAN).plan["utilisation"] == [
        stock | {"period": "1", "used": 7, "share": 7 / 8},
        stock | {"period": "2", "used": 7, "share": 7 / 8},
        stock | {"period": "3", "used": 4, "share": 0.5},
        load | {"period": "1", "used": 20, "share": 1.25, "overtime": 4},
    ]


def test_rounding_above_a_capacity_is_no_overtime():
    document = workshop(resources=[line(capacity=10, overtime_cost=5)], resource_use=[takes(unit_time=1)])
    assert costs(document, {"production": [at("P", 10.000005)]}) == {}


def test_a_family_sets_up_once_for_each_resource_and_period():
    document = workshop(
        offer("P", "b"),
        resources=[line(unit_cost=1), line("K", unit_cost=100)],
        resource_use=[takes(id, product, setup_time=3, family="f") for id in "LK" for product in "ab"],
    )
    plan = {"production": [at("P", 10), at("P", 1, product="b"), at("P", 1, "2", "b")]}
    assert costs(document, plan) == {"resource": 2 * 3 * 101}
