import json

import pytest

from app.problems.network.features import is_factory
from tests.app.problems.network.builders import (
    PROBLEM,
    assess,
    at,
    broken,
    costs,
    evaluate,
    faults,
    joined,
    lane,
    network,
    offer,
    ship,
    site,
    straight,
)
from tests.app.problems.network.test_refusals import CHROMOSOMES, TWO_STAGES, refusals
from tests.app.problems.network.test_warnings import warnings

TRUCKS = lane("D", "R", trip_cost=7, trip_capacity=4)
WEIGHTLESS = [{"id": "a", "volume": 0}]


def two_origins(*lanes, **tables):
    return network(sites=[site("R", single_source=True)], lanes=[lane("P", "R"), *lanes], **tables)


def direct(quantity, period="1", product="a", **fields):
    return {
        "production": [at("P", quantity, period, product)],
        "shipments": [ship("P", "R", quantity, period, product, **fields)],
    }


@pytest.mark.parametrize(("quantity", "trips"), [(0.001, 1), (4, 1), (4.0000004, 1), (4.001, 2), (8, 2), (10, 3)])
def test_a_departure_pays_for_whole_trips(quantity, trips):
    assert costs(network(lanes=[TRUCKS], demand=[at("R", quantity)]), straight(quantity)) == {"trips": 7 * trips}


def test_binary_fractions_start_no_trip():
    document = network(products=[{"id": "a", "volume": 0.1}], lanes=[TRUCKS | {"trip_capacity": 0.1}])
    assert costs(document | {"demand": [at("R", 3)]}, straight(3)) == {"trips": 21}


@pytest.mark.parametrize(("capacity", "expected"), [(4, {}), (None, {"trips": 7})])
def test_goods_without_volume_pay_only_a_trip_without_capacity(capacity, expected):
    assert costs(network(products=WEIGHTLESS, lanes=[TRUCKS | {"trip_capacity": capacity}]), straight()) == expected


def test_trips_count_at_the_origin_on_the_terms_of_the_departure_period():
    lanes = [TRUCKS | {"lead_time": 1}, lane("D", "R", period="2", trip_cost=9, trip_capacity=8)]
    document = network(lanes=lanes, demand=[at("R", 10, "2"), at("R", 10, "3")])
    assessment = assess(document, joined(straight(), straight(period="2")))
    assert assessment.explanation["cost_by_site"] == {"D": 39}
    assert assessment.explanation["cost_by_period"] == {"1": 21, "2": 18, "3": 0}


def test_the_table_of_trips_says_how_full_they_are_and_can_be_sent_back():
    document = network(lanes=[TRUCKS, lane("P", "D", trip_cost=5)])
    assessment = assess(document, straight())
    assert assessment.plan["trips"] == [
        lane("P", "D", mode="default", period="1", trips=1, volume=10, fill=None, cost=5),
        lane("D", "R", mode="default", period="1", trips=3, volume=10, fill=10 / 12, cost=21),
    ]
    assert evaluate(document, assessment.plan | {"trips": [{"trips": "many"}]}) == assessment.evaluation


def test_lanes_that_are_not_paid_by_the_trip_have_no_row_of_trips():
    assert assess(network(lanes=[lane("D", "R", min_load=5)]), straight()).plan["trips"] == []


def test_the_least_trip_capacity_still_gives_numbers():
    assessment = assess(network(lanes=[TRUCKS | {"trip_capacity": 5e-324, "trip_cost": 1e15}]), straight())
    assert json.loads(json.dumps([assessment.evaluation.objective, assessment.plan], allow_nan=False))[0] > 1e100


def test_a_load_is_nothing_or_the_least_load():
    document = network(products=[{"id": "a", "volume": 0.5}], lanes=[lane("D", "R", min_load=6)])
    assert broken(document, straight()) == [("min_load", "D R default 1", 1)]
    assert broken(document | {"demand": [at("R", 12)]}, straight(12)) == []
    assert broken(document | {"products": WEIGHTLESS}, straight()) == []


def test_modes_do_not_share_a_least_load():
    document = network(lanes=[lane("P", "R", min_load=6), lane("P", "R", mode="rail", min_load=6)])
    assert broken(document, joined(direct(6), direct(4, mode="rail"))) == [("min_load", "P R rail 1", 2)]


def test_a_second_origin_is_named_whatever_its_period_or_product():
    document = two_origins(site_products=[offer("P", "b")], demand=[at("R", 10), at("R", 4, "3", "b")])
    plan = joined(straight(), direct(4, "3", "b"))
    assert broken(document, plan) == [("single_source", "R P", 4)]
    assert "4 from 'P' besides what it gets from 'D'" in evaluate(document, plan).violations[0].message


def test_modes_and_receipts_are_no_second_origin():
    document = two_origins(lane("P", "R", mode="rail"), receipts=[at("R", 1)])
    assert broken(document, joined(direct(5), direct(4, mode="rail"))) == []


@pytest.mark.parametrize(
    ("tables", "place", "cause"),
    [
        ({"lanes": [lane("D", "R", trip_capacity=0)]}, "lanes[2].trip_capacity", "more than 0"),
        ({"lanes": [lane("D", "R", period="2", trip_capacity=0)]}, "lanes[3].trip_capacity", "more than 0"),
        ({"lanes": [lane("D", "R", min_load=-1)]}, "lanes[2].min_load", "0"),
        ({"lanes": [lane("D", "R", trip_capacity="big")]}, "lanes[2].trip_capacity", "number"),
        ({"sites": [site("R", period="2", single_source=False)]}, "sites[4].single_source", "base row"),
    ],
)
def test_a_fault_names_its_place_and_cause(tables, place, cause):
    [fault] = faults(network(**tables))
    assert (fault.place, cause in fault.message) == (place, True)


NARROW = [lane("P", "R", period=period, capacity=6) for period in "123"] + [lane("D", "R", capacity=8)]
SLIPS = [
    (network(lanes=[lane("P", "D", min_load=9, capacity=8)]), "lanes[1].min_load", "above capacity 8"),
    (
        network(lanes=[lane("P", "D", min_load=9), lane("P", "D", period="2", capacity=8)]),
        "lanes[3].min_load",
        "above capacity 8",
    ),
    (network(lanes=[lane("D", "R", min_load=11)]), "lanes[2].min_load", "a volume of 10"),
    (network(lanes=[lane("D", "R", trip_capacity=4)]), "lanes[2].trip_capacity", "without a trip_cost"),
    (network(sites=[site("S", single_source=True)]), "sites[0].single_source", "ignored"),
    (two_origins(*NARROW), "sites[3].single_source", "volume of 10 in a period and none can bring over 8"),
    (two_origins(*NARROW, demand=[at("R", 27)], backlog_cost=1), "sites[3].single_source", "volume of 9 in a period"),
    (
        network(
            sites=[site("R", single_source=True)],
            site_products=[offer("S", "b")],
            lanes=[lane("S", "R")],
            demand=[at("R", 1), at("R", 1, product="b")],
        ),
        "sites[3].single_source",
        "none can bring all the products",
    ),
]
SOUND = [
    network(lanes=[lane("P", "D", min_load=9), lane("P", "D", period="2", capacity=0)]),
    network(lanes=[lane("D", "R", mode="bulk", min_load=11)]),
    network(lanes=[lane("D", "R", trip_capacity=4), lane("D", "R", period="2", trip_cost=1)]),
    two_origins(*NARROW, backlog_cost=1),
    two_origins(*NARROW, receipts=[at("R", 2)]),
    two_origins(*NARROW, lane("D", "R", mode="van", capacity=2)),
    two_origins(*NARROW, lane("D", "R", period="1", lead_time=1), demand=[at("R", 10, "2")]),
]


@pytest.mark.parametrize(("document", "place", "cause"), SLIPS)
def test_a_slip_gets_a_warning(document, place, cause):
    [warning] = warnings(document)
    assert (warning.place, cause in warning.message) == (place, True)


@pytest.mark.parametrize("document", SOUND)
def test_what_can_work_gets_no_warning(document):
    assert warnings(document) == []


@pytest.mark.parametrize(
    ("tables", "place"),
    [
        ({"lanes": [TRUCKS]}, "lanes[2].trip_cost"),
        ({"lanes": [lane("D", "R", period="2", min_load=1)]}, "lanes[3].min_load"),
        ({"sites": [site("D", single_source=True)]}, "sites[2].single_source"),
    ],
)
def test_only_the_chromosome_refuses_freight(tables, place):
    assert is_factory(PROBLEM.read_instance(network(**tables)))
    for method in PROBLEM.methods:
        found = refusals(network(**tables), method)
        assert [place in message for message in found] == [True] * (method in CHROMOSOMES), method


def test_values_without_effect_leave_a_chain_of_four_tiers():
    document = network(
        sites=[site("S", single_source=True), site("R", single_source=False)],
        lanes=[lane("D", "R", trip_cost=0, trip_capacity=4, min_load=0)],
    )
    assert not is_factory(PROBLEM.read_instance(document))
    assert [refusals(document, method) for method in CHROMOSOMES] == [[], []]


@pytest.mark.parametrize("method", TWO_STAGES)
def test_two_stages_refuse_a_choice_between_a_dc_and_a_plant(method):
    sites = [site("E", type="dc", single_source=True)]
    assert refusals(network(sites=sites, lanes=[lane("D", "E")]), method) == []
    [message] = refusals(network(sites=sites, lanes=[lane("D", "E"), lane("P", "E")]), method)
    assert "sites[4].single_source" in message
