import json
import subprocess
import sys

import pytest

from app.jobs.plans.compression import LEAST_BYTES
from app.web.readers.pool import SMALL_BYTES
from tests.chainplan.running import ROOT
from tests.support.api import problem_in
from tests.support.chains import order, outage, quantities, two_plants

SUBCONTRACTOR = {
    "site": {"id": "C/1", "type": "plant"},
    "site_products": [{"site": "C/1", "product": "chair", "unit_cost": 5, "holding_cost": 50}],
    "lanes": [{"origin": "S", "destination": "C/1"}, {"origin": "C/1", "destination": "D"}],
    "subcontractor_of": "A",
    "periods": ["4"],
}


def report(delivered, on_time=True):
    fields = {"product": "wood", "period": "1", "promised": 20, "delivered": delivered, "on_time": on_time}
    return {"type": "delivery_report"} | fields


def suppliers(revision):
    return {row["origin"] for row in revision["plan"]["shipments"] if row["product"] == "wood"}


def test_an_unreliable_supplier_is_excluded_told_and_reinstated(chain):
    chain.after("S", report(10))
    assert chain.get("/agents/S")["reliability"] == pytest.approx(4.5 / 5)
    for _ in range(2):
        assert suppliers(chain.after("S", report(20, on_time=False))) == {"S"}
    assert suppliers(chain.after("S", report(0))) == {"T"}
    inbox = chain.get("/agents/S/inbox")
    assert inbox["status"] == "excluded"
    assert "excluded" in [message["content"]["type"] for message in inbox["messages"]]
    assert chain.post("/agents/S/resume")["reliability"] == 1
    assert suppliers(chain.latest()) == {"S"}


def test_one_miss_excludes_nobody_however_strict_the_policy(start):
    chain = start(min_reliability=1)
    assert chain.after("S", report(0))["number"] == 1
    assert chain.get("/agents/S")["status"] == "active"


def test_a_subcontractor_joins_for_its_periods(chain):
    assert chain.post("/agents", SUBCONTRACTOR, 201)["products"] == ["chair"]
    assert quantities(chain.latest()["plan"]["production"]) == {("A", "1"): 10, ("A", "2"): 10, ("C/1", "4"): 10}
    assert [agent["site"] for agent in chain.get("/agents/A")["subcontractors"]] == ["C/1"]
    assert chain.get("/agents/C%2F1/inbox")["changes"]["rows"] == 3


def test_a_faulty_joining_names_its_place(chain):
    faulty = SUBCONTRACTOR | {"lanes": [{"origin": "C/1", "destination": "S"}]}
    assert "lanes[0].destination" in problem_in(chain.http.post(f"{chain.path}/agents", json=faulty), 409)["detail"]
    problem_in(chain.http.get(f"{chain.path}/agents/C%2F1"), 404)


def test_the_life_cycle(chain):
    chain.post("/agents/R/suspend")
    assert chain.latest()["plan"]["production"] == []
    assert "suspended" in chain.answer("R", order("2", 1))["content"]["reason"]
    chain.post("/agents/R/resume")
    assert chain.http.delete(f"{chain.path}/agents/A").json()["status"] == "removed"
    assert {row["site"] for row in chain.latest()["plan"]["production"]} == {"B"}
    assert [agent["site"] for agent in chain.get("/agents", type="plant")["items"]] == ["B"]
    problem_in(chain.http.post(f"{chain.path}/agents/A/resume"), 409)


def test_the_directory_is_filtered_and_paged(chain):
    first = chain.get("/agents", product="chair", limit=3)
    rest = chain.get("/agents", product="chair", cursor=first["next_cursor"])
    assert [agent["site"] for agent in first["items"] + rest["items"]] == list("ABDR")


def test_buying_patterns_cover_closed_and_open_periods(chain):
    chain.post("/advance")
    for period, quantity in (("2", 0), ("3", 30), ("4", 0)):
        chain.after("R", order(period, quantity))
    (pattern,) = chain.get("/agents/R")["buying_patterns"]
    figures = {"orders": 2, "mean": 10, "variability": 150**0.5 / 10, "interval": 2, "trend": 0}
    assert pattern == pytest.approx({"product": "chair"} | figures)


def test_a_plant_keeps_its_workshop_record(chain):
    chain.after("A", {"type": "workshop", "machines": [{"id": "saw", "state": "broken"}]})
    assert chain.get("/agents/A")["machines"][0]["state"] == "broken"


def test_an_inbox_holds_only_its_partners_part(chain):
    chain.after("R", order("3", 12))
    inbox = chain.get("/agents/A/inbox")
    assert quantities(inbox["orders"], "customer") == {("D", "1"): 10, ("D", "2"): 12, ("D", "3"): 10}
    assert all("A" in (row["origin"], row["destination"]) for row in inbox["shipments"])
    assert inbox["messages"][0]["content"] == {"type": "revision", "revision": 2, "changed_rows": 3}
    assert [chain.get("/agents/B/inbox")[part] for part in ("production", "shipments", "messages")] == [[]] * 3


def test_the_example_runs(embedded_server):
    command = [sys.executable, ROOT / "examples" / "chain.py", embedded_server.url]
    output = subprocess.check_output(command, text=True, timeout=180)
    assert "period 'W41' is closed" in output
    assert "S-Katowice is excluded" in output


def test_a_large_chain_is_worked_in_a_reader_process_alike(start):
    instance = two_plants()
    instance["sites"] += [{"id": f"idle {number} {'.' * 100}", "type": "retailer"} for number in range(2500)]
    assert len(json.dumps(instance)) > SMALL_BYTES
    chain = start(instance)
    assert chain.get("/agents/A/inbox")["production"] and chain.get("/agents/B")["status"] == "active"
    assert chain.post("/what-if?wait=60", {"sender": "A", "contents": [outage("2")]}, 202)["changes"]["cost"] == 40
    assert chain.post("/agents/B/suspend")["status"] == "suspended"
    chain.settled()
    assert chain.post("/advance")["current_period"] == "2"
    revision = chain.settled()["revision"]
    chain.post("/replan", status=202)
    assert chain.settled()["revision"] == revision + 1
    assert "no site" in chain.post("/agents/nobody/resume", status=404)["detail"]


def test_a_chain_goes_on_from_a_plan_that_is_stored_compressed(start):
    instance = two_plants()
    instance["lanes"] = [lane | {"mode": "x" * LEAST_BYTES} for lane in instance["lanes"]]
    chain = start(instance)
    assert chain.get("/agents/A/inbox")["production"]
    assert chain.after("A", outage("2"))["changes"]["cost"] == 40
