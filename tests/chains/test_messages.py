import pytest

from tests.support.api import body_of, faults_in
from tests.support.chains import order, outage, quantities, two_plants

BY_A = {("A", "1"): 10, ("A", "2"): 10, ("A", "3"): 10}


def made(revision):
    return quantities(revision["plan"]["production"])


def test_revision_1_is_the_plan_of_the_instance(chain):
    first = chain.latest()
    assert (first["number"], first["causes"], first["cost"], made(first)) == (1, [], 360, BY_A)
    assert [agent["site"] for agent in chain.get("/agents")["items"]] == list("STABDR")


def test_an_order_is_the_new_total_and_0_cancels(chain):
    revision = chain.after("R", order("3", 25))
    assert made(revision) == BY_A | {("A", "2"): 25}
    assert revision["changes"]["production"] == [
        {"site": "A", "product": "chair", "recipe": "default", "period": "2", "before": 10, "after": 25}
    ]
    assert (revision["changes"]["rows"], revision["changes"]["cost"], revision["changes"]["since"]) == (4, 180, 1)
    assert made(chain.after("R", order("3", 0))) == {("A", "1"): 10, ("A", "3"): 10}


def test_an_outage_moves_production_and_a_restore_brings_it_back(chain):
    assert made(chain.after("A", outage("2"))) == {("A", "1"): 10, ("B", "2"): 10, ("A", "3"): 10}
    assert chain.get("/agents/A")["outages"] == [{"product": None, "period": "2"}]
    assert made(chain.after("A", {"type": "restore", "periods": ["2"]})) == BY_A


def test_an_outage_stops_a_product_that_takes_no_capacity(start):
    instance = two_plants()
    instance["site_products"][2]["capacity_use"] = 0
    assert ("A", "2") not in made(start(instance).after("A", outage("2")))


def test_capacity_and_price_change_the_terms(chain):
    cut = chain.after("A", {"type": "capacity", "inflow_capacity": 4, "periods": ["3"]})
    assert made(cut) == BY_A | {("A", "3"): 4, ("B", "3"): 6}
    assert {site for site, _ in made(chain.after("B", {"type": "price", "product": "chair", "unit_cost": 5}))} == {"B"}


def test_a_stock_count_replaces_the_opening_stock(chain):
    assert made(chain.after("D", {"type": "stock", "product": "chair", "quantity": 16})) == BY_A | {("A", "1"): 4}


def test_a_delay_of_planned_supply_is_bought_elsewhere(chain):
    late = {"type": "delay", "product": "wood", "period": "2", "quantity": 8, "new_period": "3"}
    bought = quantities(chain.after("S", late)["plan"]["shipments"], "origin")
    assert (bought["S", "2"], bought["T", "2"]) == (12, 8)


@pytest.mark.parametrize("sender", ["A", "D"])
def test_a_delay_of_goods_in_transit_moves_the_receipt(chain, sender):
    chain.post("/advance")
    revision = chain.after(
        sender, {"type": "delay", "product": "chair", "period": "2", "quantity": 4, "new_period": "3"}
    )
    assert quantities(revision["instance"]["receipts"]) == {("D", "2"): 6, ("D", "3"): 4}
    assert revision["shortage"]["quantity"] == 4


def test_a_message_that_affects_nothing_changes_nothing(chain):
    assert chain.after("R", order("2", 10))["number"] == 1
    revision = chain.after("B", outage("2"))
    assert (revision["number"], revision["changes"]["rows"], revision["changes"]["cost"]) == (2, 0, 0)


@pytest.mark.parametrize(
    ("sender", "content", "reason"),
    [
        ("B", outage("2", site="A"), "only for its own site"),
        ("R", order("2", 5, product="chiar"), "did you mean 'chair'"),
        ("R", order("1", 5), "period '1' is closed"),
        ("A", outage("2", "9"), "no open period '9'"),
        ("S", order("2", 5), "comes from a retailer or a dc or a plant"),
        ("A", {"type": "price", "unit_cost": 3}, "give `product`"),
        ("S", {"type": "price", "product": "chair", "unit_cost": 3}, "does not offer"),
        ("A", {"type": "stock", "product": "wood", "quantity": 3}, "material"),
        ("T", {"type": "delay", "product": "wood", "period": "2", "quantity": 1, "new_period": "3"}, "only 0 of"),
    ],
)
def test_a_refused_message_says_why_and_changes_nothing(chain, sender, content, reason):
    chain.post("/advance")
    before = chain.settled()["revision"], chain.get(f"/agents/{sender}")
    answer = chain.answer(sender, content)
    assert (answer["performative"], answer["receiver"]) == ("refuse", sender)
    assert reason in answer["content"]["reason"]
    assert (chain.settled()["revision"], chain.get(f"/agents/{sender}")) == before


def test_a_malformed_message_is_not_logged(chain):
    def faults(**body):
        return faults_in(chain.http.post(f"{chain.path}/messages", json=body))

    last = chain.get()["last_message"]
    assert "did you mean 'order'" in faults(sender="R", content={"type": "ordre"})["content.type"]
    assert faults(content=order("2", -1)).keys() == {"sender", "content.quantity"}
    assert "no partner 'Q'" in faults(sender="Q", content=order("2", 1))["sender"]
    assert chain.get()["last_message"] == last


def test_a_repeated_message_is_logged_once(chain):
    def send(quantity, sender="R"):
        body = {"sender": sender, "content": order("3", quantity)}
        return chain.http.post(f"{chain.path}/messages", json=body, headers={"Idempotency-Key": "k"})

    assert body_of(send(12), 202) == body_of(send(12), 202)
    assert "Idempotency-Key" in faults_in(send(13))
    assert send(13, "D").status_code == 202


def test_a_burst_makes_one_revision(start):
    chain = start(quiet_seconds=1)
    sent = [chain.send("R", order("4", quantity))["id"] for quantity in range(11, 21)]
    revision = chain.latest()
    assert (revision["number"], revision["causes"], made(revision)["A", "3"]) == (2, sent, 20)


def test_a_steady_stream_cannot_starve_the_planner(start):
    chain = start(quiet_seconds=3600, max_wait_seconds=0.3)
    assert chain.after("R", order("4", 11))["number"] == 2


def test_the_log_streams_and_resumes(chain):
    chain.after("R", order("3", 12))
    log = chain.log()
    with chain.http.stream("GET", f"{chain.path}/events", headers={"Last-Event-ID": "3"}) as stream:
        ids = (int(line[4:]) for line in stream.iter_lines() if line.startswith("id: "))
        assert [next(ids) for _ in log[3:]] == [message["id"] for message in log[3:]]
        sent = chain.send("R", order("3", 13))
        assert next(ids) == sent["id"]
