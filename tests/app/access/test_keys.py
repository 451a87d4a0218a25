"""Every route of the OpenAPI document is tried, so a new one cannot be forgotten."""

import re
from contextlib import closing
from types import SimpleNamespace

import httpx
import pytest

from app.access.keys import create_key, revoke_key
from app.access.schemas import Caller
from app.settings import Settings
from app.storage.database import Database
from app.webhooks import outbox
from tests.support.api import Api, body_of, faults_in, problem_in
from tests.support.chains import LiveChain, outage, two_plants
from tests.support.networks import QUICK, tiny
from tests.support.services import Server

BODIES = {
    "evaluate": {"plan": {}},
    "messages": {"sender": "A", "content": outage("2")},
    "what-if": {"sender": "A", "contents": [outage("2")]},
    "agents": {"site": {"id": "C", "type": "plant"}, "lanes": [{"origin": "C", "destination": "D"}]},
}


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def owner(request, tmp_path_factory):
    """The workspace `ours`, with one of everything."""
    url = request.getfixturevalue("postgres").create_database() if request.param == "postgresql" else None
    settings = Settings(data_dir=tmp_path_factory.mktemp("keys"), database_url=url)
    with Server(settings) as server, closing(Database(settings)) as database:

        def api_of(**caller):
            headers = {"Authorization": f"Bearer {create_key(database, Caller(**caller))[1]}"}
            return Api(httpx.Client(base_url=server.url, headers=headers, timeout=60, trust_env=False))

        api = api_of(workspace="ours")
        job, chain = api.finished(api.submit()), LiveChain(api, options=QUICK)
        chain.settled()
        what_if = chain.post("/what-if?wait=60", BODIES["what-if"], 202)
        ids = {"job_id": job["id"], "instance_id": job["instance_id"], "chain_id": chain.id, "site": "A", "number": 1}
        ids |= {"what_if_id": what_if["id"], "table": "shipments"}
        with database.write() as session:
            outbox.post(session, "ours", "http://127.0.0.1/never-sent", "job.ended", job["id"], job)
        ids["webhook_id"] = body_of(api.http.get("/v1/webhooks"))["items"][0]["id"]
        yield SimpleNamespace(server=server, database=database, api_of=api_of, api=api, chain=chain, ids=ids)


def operations(owner):
    for template, methods in body_of(owner.server.api.http.get("/openapi.json"))["paths"].items():
        if template.startswith("/v1/"):
            path = re.sub(r"\{(\w+)\}", lambda name: str(owner.ids.get(name[1], "network")), template)
            yield from ((method.upper(), template, path) for method in methods)


def call(http, method, path):
    body = BODIES.get(path.rpartition("/")[2], {}) if method == "POST" else None
    with http.stream(method, path, json=body) as response:
        return response.status_code


def test_every_route_needs_a_key(owner):
    assert {call(owner.server.api.http, method, path) for method, _, path in operations(owner)} == {401}
    refused = owner.server.api.http.get("/v1/jobs", headers={"Authorization": "Bearer cpk_guess"})
    assert "not known" in problem_in(refused, 401)["detail"] and refused.headers["www-authenticate"] == "Bearer"


def test_nothing_of_another_workspace_can_be_read_changed_or_downloaded(owner):
    theirs = owner.api_of(workspace="theirs").http
    owned = [(method, path) for method, template, path in operations(owner) if "_id}" in template]
    owned += [("GET", f"{path}?format=xlsx") for method, path in owned if re.search(r"result$|ins_\w+$", path)]
    assert len(owned) > 25
    assert {each: status for each in owned if (status := call(theirs, *each)) != 404} == {}
    assert {call(owner.api.http, method, path) for method, path in owned if method == "GET"} == {200}


def test_lists_hold_only_the_workspace_s_own(owner):
    other = owner.api_of(workspace="lists")
    job = other.job(other.submit())
    listed = {name: body_of(other.http.get(f"/v1/{name}"))["items"] for name in ("jobs", "instances", "chains")}
    ids = {name: [item["id"] for item in items] for name, items in listed.items()}
    assert ids == {"jobs": [job["id"]], "instances": [job["instance_id"]], "chains": []}
    assert job["id"] not in owner.api.http.get("/v1/jobs").text


@pytest.mark.parametrize("path", ["/v1/jobs", "/v1/chains"])
def test_another_workspace_s_instance_cannot_be_planned(owner, path):
    refused = owner.api_of(workspace="theirs").http.post(path, json={"instance_id": owner.ids["instance_id"]})
    assert faults_in(refused)["instance_id"].startswith("no instance")


def test_idempotency_keys_do_not_meet_across_workspaces(owner):
    request = {"json": {"instance": tiny(), "options": QUICK}, "headers": {"Idempotency-Key": "monday"}}
    first, second, again = (
        body_of(owner.api_of(workspace=name).http.post("/v1/jobs", **request), 202)["id"] for name in "aba"
    )
    assert first == again != second


def test_a_re_plan_belongs_to_its_chain_s_workspace(owner):
    revision = LiveChain(owner.api_of(workspace="replans"), options=QUICK).after("A", outage("2"))
    for path in (f"/v1/jobs/{revision['job_id']}", f"/v1/instances/{revision['instance_id']}"):
        problem_in(owner.api_of(workspace="default").http.get(path), 404)


def test_a_partner_can_only_send_its_own_messages_and_read_its_own_inbox(owner):
    partner, path = owner.api_of(workspace="ours", site="A", chain_id=owner.chain.id).http, owner.chain.path
    allowed = {(method, path) for method, _, path in operations(owner) if call(partner, method, path) != 403}
    assert allowed == {("POST", f"{path}/messages"), ("GET", f"{path}/agents/A/inbox"), ("GET", "/v1/caller")}

    problem_in(partner.get(f"{path}/agents/B/inbox"), 403)
    problem_in(partner.post(f"{path}/messages", json={"sender": "B", "content": outage("3")}), 403)
    problem_in(partner.get(f"{LiveChain(owner.api, two_plants(), QUICK).path}/agents/A/inbox"), 403)
    problem_in(owner.api_of(workspace="theirs", site="A").http.get(f"{path}/agents/A/inbox"), 404)


def test_a_revoked_key_is_refused_and_its_stream_ends(owner):
    http = owner.api_of(workspace="ours").http
    with http.stream("GET", f"{owner.chain.path}/events") as stream:
        revoke_key(owner.database, body_of(http.get("/v1/caller"))["key_id"])
        problem_in(http.get("/v1/jobs"), 401)
        stream.read()


def test_a_key_is_in_neither_the_database_nor_the_log(owner):
    secret = owner.api.http.headers["authorization"].removeprefix("Bearer ")
    problem_in(owner.api.http.get(f"/v1/jobs/{secret}", params={"key": secret}), 404)
    with owner.database.engine.connect() as connection:
        stored = str(connection.exec_driver_sql("SELECT * FROM keys").all())
    assert "ours" in stored and secret[4:] not in stored
    assert "/v1/jobs/cpk_..." in owner.server.log and secret[4:] not in owner.server.log
