import pytest

from app.problems.faults import InvalidInput
from app.problems.options import Options
from tests.app.problems.network.builders import (
    PROBLEM,
    at,
    lane,
    line,
    network,
    offer,
    site,
    takes,
    uses,
    whole,
    with_materials,
)

CHROMOSOMES, TWO_STAGES = ["integrated_ga", "lot_for_lot"], ["hybrid_ga", "two_stage_mip"]

FACTORIES = {
    "see backlog_cost": network(backlog_cost=1),
    "demand[0].max_delay": network(demand=[at("R", 1, max_delay=1)]),
    "demand[0].site": network(demand=[at("P", 1)]),
    "sites[2].listed_only": network(sites=[site("D", listed_only=True)]),
    "site_products[0].min_lot and 1 more": network(site_products=[offer("P", min_lot=5), offer("D", min_lot=5)]),
    "site_products[0].lead_time": network(site_products=[offer("P", lead_time=1)]),
    "site_products[2].product": with_materials([offer("P", "m")]),
    "resources[0].id": network(resources=[line()], resource_use=[takes()]),
    "bill_of_materials[0].recipe": network(bill_of_materials=[uses("a", "m") | {"recipe": "r"}]),
    "bill_of_materials[1].product": network(bill_of_materials=[uses("a", "b"), uses("b", "m")]),
    "lanes[3].destination": network(lanes=[lane("S", "D")]),
}
INSEPARABLE = [
    (lane("D", "P"), "from a DC to a plant: see lanes[3].destination"),
    (lane("P", "R"), "a DC serves too: see lanes[3].origin"),
    (lane("S", "R"), "a DC serves too: see lanes[3].origin"),
]


def refusals(document, method):
    try:
        PROBLEM.read_parameters(PROBLEM.read_instance(document), Options(method=method))
    except InvalidInput as error:
        return [fault.message for fault in error.faults]
    return []


@pytest.mark.parametrize("place", FACTORIES)
def test_only_the_chromosome_refuses_a_factory(place):
    for method in PROBLEM.methods:
        found = refusals(FACTORIES[place], method)
        assert [place in message for message in found] == [True] * (method in CHROMOSOMES), method


@pytest.mark.parametrize("method", CHROMOSOMES)
def test_the_chromosome_takes_whole_materials_and_offers_of_finished_goods(method):
    assert refusals(with_materials([offer("S")], products=whole("m")), method) == []


@pytest.mark.parametrize(("added", "reason"), INSEPARABLE)
def test_two_stages_refuse_lanes_that_join_them(added, reason):
    document = network(lanes=[added])
    for method in TWO_STAGES:
        [message] = refusals(document, method)
        assert reason in message
    assert [refusals(document, method) for method in ("auto", "mip", "replan")] == [[], [], []]


@pytest.mark.parametrize("method", TWO_STAGES)
def test_two_stages_take_transfers_and_retailers_that_no_dc_serves(method):
    document = network(
        sites=[site("Q", type="plant"), site("E", type="dc"), site("shop", type="retailer")],
        lanes=[lane("P", "Q"), lane("Q", "P"), lane("D", "E"), lane("E", "D"), lane("P", "shop"), lane("S", "shop")],
    )
    assert refusals(document, method) == []
