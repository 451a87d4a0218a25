import pytest

from tests.app.problems.network.builders import PROBLEM, at, lane, network, offer, site, uses, with_materials

B_WANTED = [at("R", 1, product="b"), at("R", 1, "2", "b")]


def warned(document):
    return [warning.place for warning in PROBLEM.warnings(PROBLEM.read_instance(document))]


@pytest.mark.parametrize(
    ("document", "place"),
    [
        (network(site_products=[offer("S")]), "site_products[1].product"),
        (with_materials([offer("S", "m", period="1", holding_cost=1)]), "site_products[2].holding_cost"),
        (network(open_limits=[{"type": "retailer", "max_open": 0}]), "open_limits[0].type"),
        (network(lane_costs=[lane("S", "P", product="a")]), "lane_costs[0].product"),
        (with_materials(lane_costs=[lane("P", "D", product="m")]), "lane_costs[0].product"),
        (network(lanes=[lane("S", "P", lead_time=3)]), "lanes[0].lead_time"),
        (network(bill_of_materials=[uses("a", "m"), uses("b", "m")]), "bill_of_materials[0].material"),
        (network(sites=[site("Q", type="retailer")], demand=[at("Q", 1)]), "demand[0].site"),
        (network(demand=B_WANTED), "demand[0].site"),
    ],
)
def test_what_has_no_effect_or_cannot_work_gets_one_warning(document, place):
    assert warned(document) == [place]


@pytest.mark.parametrize(
    "document",
    [
        with_materials(),
        network(demand=[at("R", 0, product="b")]),
        network(demand=B_WANTED, receipts=[at("P", 2, product="b")]),
        network(demand=B_WANTED, site_products=[offer("D", "b", initial_stock=2)]),
    ],
)
def test_a_sound_network_gets_none(document):
    assert warned(document) == []
