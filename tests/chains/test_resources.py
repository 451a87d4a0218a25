import pytest

from tests.chains.works import advanced, at, by_period, made, works
from tests.support.api import problem_in
from tests.support.chains import outage

EVERY_PERIOD = dict.fromkeys("1234", 10)
SECOND_PLANT = {
    "site": {"id": "Q", "type": "plant"},
    "site_products": [at("Q", "chair", unit_cost=1, holding_cost=4)],
    "lanes": [{"origin": "P", "destination": "Q"}, {"origin": "Q", "destination": "R"}],
}


@pytest.fixture
def chain(start):
    return start(works())


def terms(**fields):
    return {"type": "capacity", "resource": "line"} | fields


def uses(resource):
    return [{"resource": resource, "site": "Q", "product": "chair", "unit_time": 1}]


def test_an_outage_takes_a_resource_down_with_its_overtime_until_it_is_restored(chain):
    revision = chain.after("P", outage("3", "4", resource="line"))
    assert made(revision) == {"1": 20, "2": 20}
    assert chain.get("/agents/P")["resource_outages"] == [{"resource": "line", "period": period} for period in "34"]
    assert made(chain.after("P", {"type": "restore", "resource": "line", "periods": ["4"]})) == {
        "1": 10,
        "2": 20,
        "4": 10,
    }
    assert made(chain.after("P", {"type": "restore"})) == EVERY_PERIOD


def test_capacity_overtime_and_their_prices_change_in_some_periods_or_in_all(chain):
    assert made(chain.after("P", terms(capacity=4, periods=["2"]))) == EVERY_PERIOD | {"1": 16, "2": 4}
    cheap = chain.after("P", terms(type="price", overtime_cost=1))
    assert made(cheap) == EVERY_PERIOD | {"1": 11, "2": 9}
    assert made(chain.after("P", terms(max_overtime=2, periods=["2"]))) == EVERY_PERIOD | {"1": 14, "2": 6}
    assert made(chain.after("P", terms(capacity=10))) == EVERY_PERIOD
    assert chain.answer("P", terms(capacity=10))["content"]["replans"] is False


def test_overrides_and_outages_roll_with_the_periods(chain):
    chain.send("P", terms(capacity=30, periods=["1", "3"]))
    chain.after("P", outage("2", "4", resource="line"))
    advanced(chain, period="5")
    resources = advanced(chain)["instance"]["resources"]
    assert {row.get("period"): row["capacity"] for row in resources} == {None: 20, "3": 30, "4": 0}
    assert chain.get("/agents/P")["resource_outages"] == [{"resource": "line", "period": "4"}]


def test_a_what_if_takes_a_resource_down_and_names_it_as_the_cause(chain):
    trial = chain.post("/what-if?wait=60", {"sender": "P", "contents": [outage("1", resource="line")]}, 202)
    assert by_period(trial["shortage"]["short"]) == {"1": 10}
    assert {"resource": "line", "period": "1"} in [cause["where"] for cause in trial["shortage"]["causes"]]
    assert chain.get("/agents/P")["resource_outages"] == []


def test_a_message_about_a_resource_is_refused_with_its_cause(chain):
    for sender, content, reason in [
        ("S", outage("2", resource="line"), "'S' uses no resource"),
        ("P", outage("2", resource="lien"), "did you mean 'line'"),
        ("P", outage("9", resource="line"), "no open period '9'"),
        ("P", outage("2", resource="line", product="chair"), "not both"),
        ("P", terms(), "give the fields that change: capacity, max_overtime"),
        ("P", terms(capacity=1, fixed_cost=3), "a resource has no fixed_cost"),
        ("P", {"type": "capacity", "max_overtime": 3}, "give `resource`"),
        ("S", {"type": "capacity", "product": "wood", "makes": False}, "a supplier has no `makes`"),
        ("S", {"type": "capacity", "product": "wood", "max_stock": 3}, "a supplier holds no stock"),
    ]:
        assert reason in chain.answer(sender, content)["content"]["reason"]
    assert chain.settled()["revision"] == 1
    assert chain.get("/agents/P")["resources"] == works()["resources"]


def test_plants_that_share_a_resource_are_told_of_its_outage(chain):
    chain.post("/agents", SECOND_PLANT | {"resource_use": uses("line")}, 201)
    assert "2" not in made(chain.after("Q", outage("2", resource="line")))
    news = [message["content"] for message in chain.get("/agents/P/inbox")["messages"]]
    assert outage("2", resource="line", site="Q") in news
    assert chain.answer("P", {"type": "restore"})["content"]["replans"] is False
    assert [chain.get(f"/agents/{site}/inbox")["resources"] for site in "PQR"] == [["line"], ["line"], []]


def test_a_plant_joins_with_its_own_resource_and_bill(chain):
    bill = [{"site": "Q", "product": "chair", "material": "frame", "quantity": 0.5}]
    own = {"resources": [{"id": "bench", "capacity": 4}], "resource_use": uses("bench"), "bill_of_materials": bill}
    for changes, reason in [
        ({"resources": [{"id": "line"}]}, "resources[0]: the chain has 'line' already"),
        ({"resource_use": uses("bnech")}, "resource_use[0].resource"),
        ({"bill_of_materials": [bill[0] | {"site": None}]}, "bill_of_materials[0] is not about 'Q'"),
        ({"bill_of_materials": [bill[0] | {"product": "wood"}]}, "'wood' would cease to be a raw material"),
    ]:
        refused = chain.http.post(f"{chain.path}/agents", json=SECOND_PLANT | own | changes)
        assert reason in problem_in(refused, 409)["detail"]
    chain.post("/agents", SECOND_PLANT | own, 201)
    assert made(chain.latest(), "frame") == dict.fromkeys("1234", 8)
    assert by_period(chain.get("/agents/Q/inbox")["production"]) == dict.fromkeys("1234", 4)
