import pytest

from app.problems.faults import InvalidInput
from app.problems.options import Options
from benchmarks.generators.network import generate
from tests.app.problems.network.builders import PROBLEM, at, lane, network, offer, site, uses, with_materials

pytestmark = pytest.mark.parametrize("method", ["integrated_ga", "lot_for_lot"])

REFUSED = {
    "sites[2].capacity": network(sites=[site("D", capacity=50)]),
    "sites[4].inflow_capacity": network(sites=[site("P", period="2", inflow_capacity=50)]),
    "sites[1].fixed_cost": network(sites=[site("P", fixed_cost=5)]),
    "site_products[0].max_inflow": network(site_products=[offer("P", max_inflow=50)]),
    "site_products[0].initial_stock": network(site_products=[offer("P", initial_stock=5)]),
    "site_products[1].safety_stock": network(site_products=[offer("D", safety_stock=5)]),
    "site_products[1].setup_cost": network(
        bill_of_materials=[uses("a", "m")], site_products=[offer("S", "m", setup_cost=5)]
    ),
    "lanes[1].capacity": network(lanes=[lane("P", "D", capacity=50)]),
    "receipts[0].quantity": network(receipts=[at("D", 5)]),
    "open_limits[0].max_open": network(open_limits=[{"type": "dc", "max_open": 0}]),
    "demand[0].shortage_cost": network(demand=[at("R", 5, shortage_cost=0)]),
    "see shortage_cost": network(shortage_cost=9),
    "several DCs: see 'R'": network(sites=[site("E", type="dc")], lanes=[lane("E", "R")]),
    "products[2].whole_units": with_materials(products=[{"id": "m", "whole_units": True}], demand=[at("R", 0.3)]),
}


def refusals(document, method):
    try:
        PROBLEM.read_parameters(PROBLEM.read_instance(document), Options(method=method))
    except InvalidInput as error:
        return [fault.message for fault in error.faults]
    return []


@pytest.mark.parametrize("place", REFUSED)
def test_a_feature_is_refused_with_its_place(method, place):
    [message] = refusals(REFUSED[place], method)
    assert place in message


def test_every_feature_is_named_once(method):
    messages = refusals(generate("rich", "s", 1), method)
    assert len(messages) == len(set(messages)) == 12


def test_outages_and_limits_that_cannot_bind_are_taken(method):
    document = network(
        sites=[site("P", period="2", status="closed"), site("D", fixed_cost=0)],
        site_products=[offer("P", period="3", max_inflow=0)],
        lanes=[lane("P", "D", mode="rail", capacity=0, lead_time=1)],
        open_limits=[{"type": "dc", "max_open": 1}],
        products=[{"id": "a", "whole_units": True}],
    )
    assert refusals(document, method) == []
