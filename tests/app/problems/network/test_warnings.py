import pytest

from app.problems.faults import MAX_FAULTS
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
    with_materials,
)

B_WANTED = [at("R", 1, product="b"), at("R", 1, "2", "b")]
TWO_RECIPES = [takes(recipe="r", unit_time=1), takes("K", recipe="s", unit_time=1)]


def warnings(document):
    return PROBLEM.warnings(PROBLEM.read_instance(document))


def with_offers(*offers, **tables):
    return network(site_products=offers, **tables)


def on_lines(lines, rows=None, **terms):
    return with_offers(offer("P", **terms), resources=lines, resource_use=rows or [takes(unit_time=2, setup_time=4)])


NO_EFFECT = [
    (with_materials([offer("S", "m", period="1", holding_cost=1)]), "site_products[2].holding_cost", "no stock"),
    (with_offers(offer("S", max_stock=1)), "site_products[1].max_stock", "no stock"),
    (with_offers(offer("S", safety_stock_cost=1)), "site_products[1].safety_stock_cost", "no stock"),
    (with_offers(offer("S", makes=False)), "site_products[1].makes", "sells whatever"),
    (with_offers(offer("D", makes=True)), "site_products[1].makes", "only plants"),
    (with_offers(offer("D", lead_time=5)), "site_products[1].lead_time", "their lane"),
    (with_offers(offer("D", safety_stock_cost=1)), "site_products[1].safety_stock_cost", "no safety_stock"),
    (with_materials([offer("P", "m", min_lot=5, unit_cost=1)]), "site_products[2].min_lot", "a supplier's row"),
    (network(open_limits=[{"type": "retailer", "max_open": 0}]), "open_limits[0].type", "never count"),
    (network(lane_costs=[lane("S", "P", product="a")]), "lane_costs[0].product", "'S' has no"),
    (with_materials(lane_costs=[lane("P", "D", product="m")]), "lane_costs[0].product", "'P' has no"),
    (with_offers(offer("S", "b"), lane_costs=[lane("S", "P", product="b")]), "lane_costs[0].product", "'P' has no"),
    (network(bill_of_materials=[uses("b", "m") | {"site": "P"}]), "bill_of_materials[0].product", "does not make"),
    (on_lines([line()], [takes(product="b")]), "resource_use[0].product", "does not make 'b'"),
    (on_lines([line(), line("K"), line("K", period="1")]), "resources[1].id", "nothing uses 'K'"),
    (on_lines([line(capacity=9, overtime_cost=2)]), "resources[0].overtime_cost", "without max_overtime"),
    (on_lines([line(max_overtime=2)]), "resources[0].max_overtime", "without a capacity"),
    (network(demand=[at("R", 1, period, max_delay=1) for period in "123"]), "demand[0].max_delay", "2 more rows"),
]
OUT_OF_REACH = [
    (network(lanes=[lane("S", "P", lead_time=3)]), "lanes[0].lead_time", "nothing arrives"),
    (with_offers(offer("P", lead_time=3)), "site_products[0].lead_time", "nothing arrives"),
    (
        with_offers(offer("P", "b"), bill_of_materials=[uses("a", "m"), uses("b", "m")]),
        "bill_of_materials[0].material",
        "no supplier sells 'm'",
    ),
    (
        with_offers(offer("P", "b"), offer("P", "m"), bill_of_materials=[uses("a", "b"), uses("b", "m")]),
        "bill_of_materials[1].material",
        "no supplier sells 'm'",
    ),
    (with_materials([offer("Q")], sites=[site("Q", type="plant")]), "bill_of_materials[0].material", "'m' to 'Q'"),
    (network(sites=[site("Q", type="retailer")], demand=[at("Q", 1)]), "demand[0].site", "'a' to 'Q'"),
    (network(demand=B_WANTED), "demand[0].site", "'b' to 'R'"),
    (with_offers(offer("P", makes=False)), "demand[0].site", "'a' to 'R'"),
    (network(sites=[site("D", listed_only=True)]), "demand[0].site", "'a' to 'R'"),
    (with_materials(demand=[at("R", 1, product="m")]), "demand[0].site", "'m' to 'R'"),
    (with_offers(offer("S", "b"), demand=[at("P", 1, product="b")]), "demand[0].site", "neither makes nor takes in"),
]
CONFLICTS = [
    (with_offers(offer("D", safety_stock=5, max_stock=4)), "site_products[1].max_stock", "safety_stock_cost"),
    (
        with_offers(offer("D", safety_stock=5, max_stock=9), offer("D", period="2", max_stock=4)),
        "site_products[2].max_stock",
        "4 is below safety_stock 5",
    ),
    (with_offers(offer("P", min_inflow=5, max_inflow=4)), "site_products[0].max_inflow", "below min_inflow 5"),
    (with_materials([offer("P", "m", min_inflow=5)]), "site_products[2].min_inflow", "cannot make 'm'"),
    (on_lines([line()], [takes(), takes(recipe="r")]), "resource_use[1].recipe", "add up"),
    (
        with_offers(offer("S", "m"), bill_of_materials=[uses("a", "m") | {"recipe": "r", "site": "P"}, uses("a", "m")]),
        "bill_of_materials[0].recipe",
        "bill_of_materials[1] has no recipe",
    ),
]
TOO_LARGE = [
    (with_offers(offer("P", min_lot=21, max_inflow=20)), "site_products[0].min_lot", "its max_inflow"),
    (with_offers(offer("P", min_lot=19, lot_multiple=7, max_inflow=20)), "site_products[0].min_lot", "is 21, but"),
    (
        with_offers(offer("D", lot_multiple=11, capacity_use=2), sites=[site("D", capacity=20)]),
        "site_products[1].lot_multiple",
        "the site's capacity leaves room for at most 10",
    ),
    (with_offers(offer("S", min_lot=9), lanes=[lane("S", "P", capacity=8)]), "site_products[1].min_lot", "widest lane"),
    (
        on_lines([line(capacity=20, max_overtime=4)], min_lot=11),
        "site_products[0].min_lot",
        "'L' (resource_use[0]) leaves room for at most 10",
    ),
    (on_lines([line(capacity=5), line("K", capacity=8)], TWO_RECIPES, min_lot=9), "site_products[0].min_lot", "'K'"),
    (on_lines([line(capacity=3)]), "resource_use[0].setup_time", "never fits"),
]
WARNED = NO_EFFECT + OUT_OF_REACH + CONFLICTS + TOO_LARGE


@pytest.mark.parametrize(("document", "place", "cause"), WARNED, ids=[f"{row[1]}: {row[2]}" for row in WARNED])
def test_what_has_no_effect_or_cannot_work_gets_one_warning(document, place, cause):
    (warning,) = warnings(document)
    assert warning.place == place
    assert cause in warning.message


@pytest.mark.parametrize(
    "document",
    [
        with_materials(),
        with_offers(offer("S")),
        network(demand=[at("R", 0, product="b")]),
        network(demand=B_WANTED, receipts=[at("P", 2, product="b")]),
        network(demand=B_WANTED, site_products=[offer("D", "b", initial_stock=2)]),
        with_offers(offer("S", "b"), lanes=[lane("S", "R")], demand=B_WANTED),
        with_offers(offer("D", "m", initial_stock=9), lanes=[lane("D", "P")], bill_of_materials=[uses("a", "m")]),
        network(bill_of_materials=[uses("a", "m"), uses("a", "m", 0) | {"site": "P"}]),
        with_offers(offer("D", safety_stock=5, safety_stock_cost=0, max_stock=4)),
        with_offers(offer("D", safety_stock=5, max_stock=4), *(offer("D", period=t, max_stock=5) for t in "123")),
        with_offers(offer("P", min_lot=21, max_inflow=20), offer("P", period="2", min_lot=0)),
        on_lines([line(capacity=20, max_overtime=4)], min_lot=10),
        on_lines([line(capacity=3), line(period="2", capacity=30)], min_lot=11),
        on_lines([line(capacity=5), line("K", capacity=9)], TWO_RECIPES, min_lot=9),
        on_lines([line(capacity=5)], TWO_RECIPES[:1], min_lot=9)
        | {"bill_of_materials": [uses("a", "m", 0) | {"recipe": "by hand"}]},
        network(demand=[at("R", 1, max_delay=1)], backlog_cost=1),
    ],
)
def test_a_sound_network_gets_none(document):
    assert warnings(document) == []


def test_a_slip_in_every_row_hides_no_other_warning():
    ids = [f"i{number}" for number in range(150)]
    document = network(
        products=[{"id": id} for id in ids], demand=[at("R", 1, product=id) for id in ids], resources=[line()]
    )
    places = [warning.place for warning in warnings(document)]
    assert len(places) == MAX_FAULTS
    assert "resources[0].id" in places
