import json
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.api import body_of, faults_in, problem_in
from tests.support.networks import monthly_plan, tiny


def test_an_instance_is_read_back_as_it_was_given(api):
    document = tiny(name="의자 \u2028 😀")
    response = api.http.post("/v1/instances", json=document)
    created = body_of(response, 201)
    assert (created["kind"], created["name"]) == ("network", document["name"])
    assert body_of(api.http.get(response.headers["location"])) == created | {"instance": document}


def test_times_are_in_utc(api):
    created_at = body_of(api.http.get(f"/v1/instances/{api.store(tiny())}"))["created_at"]
    assert created_at.endswith("Z")
    assert abs(datetime.fromisoformat(created_at) - datetime.now(UTC)) < timedelta(minutes=10)


def test_warnings_are_given_and_kept(api):
    document = tiny()
    document["lanes"][0]["lead_time"] = 30
    created = body_of(api.http.post("/v1/instances", json=document), 201)
    assert [warning["place"] for warning in created["warnings"]] == ["lanes[0].lead_time"]
    assert body_of(api.http.get(f"/v1/instances/{created['id']}"))["warnings"] == created["warnings"]


def test_faults_of_text_form_and_meaning_come_together_and_nothing_is_stored(api):
    document = tiny(name="a\0b", colour="red")
    document["demand"][0]["quantity"] = float("nan")
    document["demand"][1]["site"] = "shpo"
    text = json.dumps(document).replace('"unit_cost": 3', '"unit_cost": 3, "unit_cost": 4')
    faults = faults_in(api.http.post("/v1/instances", content=text))
    assert set(faults) == {"name", "colour", "demand[0].quantity", "demand[1].site", "lanes[1].unit_cost"}
    assert "did you mean 'shop'" in faults["demand[1].site"]
    assert body_of(api.http.get("/v1/instances"))["items"] == []


def test_an_unknown_kind_is_refused_with_the_known_ones(api):
    assert "network" in faults_in(api.http.post("/v1/instances", json={"kind": "netwrk"}))["kind"]


def test_pages_are_newest_first_and_undisturbed_by_changes(api):
    ids = [api.store(tiny()) for _ in range(4)]
    first = body_of(api.http.get("/v1/instances?limit=2"))
    api.store(tiny())
    api.http.delete(f"/v1/instances/{ids[2]}")
    second = body_of(api.http.get("/v1/instances", params={"limit": 2, "cursor": first["next_cursor"]}))
    assert [item["id"] for item in first["items"] + second["items"]] == ids[::-1]
    assert second["next_cursor"] is None


@pytest.mark.parametrize("cursor", ["", "abc", "\0", "job_" + "0" * 32])
def test_a_bad_cursor_is_a_fault(api, cursor):
    assert "next_cursor" in faults_in(api.http.get("/v1/instances", params={"cursor": cursor}))["cursor"]


def test_an_instance_can_be_deleted_only_when_its_jobs_have_ended(api):
    job_id = api.submit()
    path = f"/v1/instances/{api.job(job_id)['instance_id']}"
    assert job_id in problem_in(api.http.delete(path), 409)["detail"]
    api.stop(job_id)
    assert api.http.delete(path).status_code == 204
    problem_in(api.http.get(path), 404)
    assert api.job(job_id)["instance_id"] is None


def test_a_plan_is_scored(api):
    evaluation = body_of(api.http.post(f"/v1/instances/{api.store(tiny())}/evaluate", json={"plan": monthly_plan()}))
    assert (evaluation["feasible"], evaluation["objective"], evaluation["violations"]) == (True, 1900, [])
    assert sum(evaluation["breakdown"].values()) == 1900


def test_an_infeasible_plan_is_scored_with_its_violations(api):
    evaluation = body_of(api.http.post(f"/v1/instances/{api.store(tiny())}/evaluate", json={"plan": {}}))
    assert not evaluation["feasible"]
    assert {violation["where"]["site"] for violation in evaluation["violations"]} == {"shop"}


def test_faults_in_a_plan_are_placed(api):
    path, plan = f"/v1/instances/{api.store(tiny())}/evaluate", monthly_plan()
    plan["production"][1]["period"] = "July"
    assert set(faults_in(api.http.post(path, json={"plan": plan, "x": 1}))) == {"x", "plan.production[1].period"}
    assert set(faults_in(api.http.post(path, json={}))) == {"plan"}
