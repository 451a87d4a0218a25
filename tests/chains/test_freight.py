import pytest

from app.chains.agents.planner.penalty import dominating_cost
from app.chains.state.network import Network
from tests.chains.works import advanced, at, wants
from tests.support.chains import PERIODS, order, outage

CHEAPER_B = {"type": "price", "product": "chair", "unit_cost": 1}


def two_origins(**changes):
    """R takes all from one plant, by trucks of 8. Plant A is cheaper than B."""
    return {
        "kind": "network",
        "periods": PERIODS,
        "products": [{"id": "chair"}],
        "sites": [
            *({"id": id, "type": "plant"} for id in "AB"),
            {"id": "R", "type": "retailer", "single_source": True},
        ],
        "site_products": [at("A", "chair", unit_cost=2, max_stock=0), at("B", "chair", unit_cost=3, max_stock=0)],
        "lanes": [{"origin": id, "destination": "R", "trip_cost": 5, "trip_capacity": 8, "min_load": 4} for id in "AB"],
        "lane_costs": [{"origin": "B", "destination": "R", "product": "chair", "unit_cost": 0}],
        "demand": [wants(period, 10) for period in PERIODS],
    } | changes


def origins(revision):
    return {row["origin"] for row in revision["plan"]["shipments"]}


def test_trips_and_least_loads_outlive_messages_and_periods(start):
    chain = start(two_origins())
    assert chain.latest()["cost"] == pytest.approx(4 * (20 + 10))
    assert chain.after("R", order("3", 17))["changes"]["cost"] == pytest.approx(14 + 5)
    assert advanced(chain, period="5", demand=[wants("5", 8)])["cost"] == pytest.approx(30 + 49 + 30 + 21)

    below_the_least_load = chain.after("R", order("4", 3))
    assert [(row["period"], row["quantity"]) for row in below_the_least_load["shortage"]["short"]] == [("4", 3)]


def test_a_site_may_change_its_origin_until_it_has_been_supplied(start):
    chain = start(two_origins(demand=[wants("2", 10), wants("3", 10)]))
    advanced(chain)
    assert chain.get("/agents/R")["source"] is None
    assert origins(chain.after("B", CHEAPER_B)) == {"B"}


def test_a_site_stays_with_the_origin_that_it_has_used(start):
    chain = start(two_origins(products=[{"id": "chair", "volume": 0}]))
    advanced(chain)
    what_if = chain.post("/what-if", {"sender": "B", "contents": [CHEAPER_B]}, 202)
    assert chain.get(f"/what-if/{what_if['id']}", wait=60)["changes"]["rows"] == 0
    assert origins(chain.after("B", CHEAPER_B)) == {"A"}
    assert chain.get("/agents/R")["source"] == "A"

    revision = chain.after("A", outage("3"))
    assert (origins(revision), revision["shortage"]["quantity"]) == ({"A"}, pytest.approx(10))


def test_a_site_whose_origin_is_suspended_moves_to_another_and_stays(start):
    chain = start(two_origins())
    advanced(chain)
    chain.post("/agents/A/suspend")
    assert (origins(chain.latest()), chain.get("/agents/R")["source"]) == ({"B"}, None)
    chain.post("/agents/A/resume")
    assert origins(chain.latest()) == {"A"}

    chain.post("/agents/A/suspend")
    chain.settled()
    advanced(chain)
    chain.post("/agents/A/resume")
    assert (origins(chain.latest()), chain.get("/agents/R")["source"]) == ({"B"}, "B")


def test_a_site_joins_with_its_trips(start):
    chain = start(two_origins())
    lane = {"origin": "C", "destination": "R", "trip_cost": 6, "trip_capacity": 10}
    joining = {"site": {"id": "C", "type": "plant"}, "site_products": [at("C", "chair")], "lanes": [lane]}
    refusal = chain.post("/agents", joining | {"lanes": [lane | {"trip_capacity": 0}]}, 409)
    assert "lanes[0].trip_capacity" in str(refusal)
    chain.post("/agents", joining, 201)
    assert chain.latest()["cost"] == pytest.approx(4 * 6)


@pytest.mark.parametrize(
    ("terms", "serving_one_unit"),
    [({"trip_cost": 1e6}, 1e6), ({"trip_cost": 1e3, "trip_capacity": 1e-3}, 1e6), ({"min_load": 1e6}, 2e6)],
)
def test_the_penalty_is_above_what_freight_can_cost_for_one_unit(terms, serving_one_unit):
    instance = two_origins(lanes=[{"origin": "A", "destination": "R", **terms}], lane_costs=[])
    assert dominating_cost(instance) > serving_one_unit


def test_a_network_stored_without_sources_has_none():
    assert Network(document=two_origins(), outages=[]).sources == {}
