from datetime import timedelta
from hashlib import sha256

import pytest
from sqlalchemy import event, select, update

from app.instances.models import InstanceRow
from app.main import create_app
from app.operations.expiry import Expiry
from app.storage.idempotency import IdempotencyRow
from app.storage.migrate import upgrade
from app.storage.tables import utc_now
from tests.compatibility.stored import load, read
from tests.support.api import Api, body_of, faults_in, in_process, problem_in
from tests.support.chains import LiveChain, order
from tests.support.machine import eventually
from tests.support.networks import QUICK, monthly_plan, tiny

MONDAY = {"Idempotency-Key": "monday"}


def post(api, path, body=None):
    return api.http.post(path, json=body, headers=MONDAY)


def kept(store):
    with store.read() as session:
        return sorted(session.scalars(select(IdempotencyRow.made_in)))


def test_a_change_whose_key_cannot_be_stored_is_not_made(api, store):
    def fail(*arguments):
        raise TimeoutError

    event.listen(IdempotencyRow, "before_insert", fail)
    try:
        problem_in(post(api, "/v1/instances", tiny()), 500)
    finally:
        event.remove(IdempotencyRow, "before_insert", fail)
    with store.read() as session:
        assert session.scalars(select(InstanceRow.id)).all() == []


def test_a_change_that_is_rolled_back_leaves_its_key_free(configured, store):
    api = Api(configured(max_queued_jobs=1))
    first = api.submit()
    problem_in(post(api, "/v1/jobs", {"instance": tiny()}), 429)
    assert kept(store) == []
    api.stop(first)
    assert "idempotent-replayed" not in post(api, "/v1/jobs", {"instance": tiny()}).raise_for_status().headers


def test_deleting_what_a_key_made_frees_it(api):
    first = body_of(post(api, "/v1/jobs", {"instance": tiny()}), 202)["id"]
    api.http.delete(f"/v1/jobs/{first}")
    second, again = (body_of(post(api, "/v1/jobs", {"instance": tiny(name="other")}), 202)["id"] for _ in range(2))
    assert first != second == again


def test_a_repeated_command_that_waits_says_that_it_is_a_repeat(api):
    chain = LiveChain(api)
    chain.post("/advance", status=202)
    replies = [post(api, f"{chain.path}/agents/B/suspend") for _ in range(2)]
    assert [(r.status_code, r.headers.get("idempotent-replayed")) for r in replies] == [(202, None), (202, "true")]


@pytest.mark.parametrize("path", ["/v1/jobs/a%00b/stop", "/v1/chains/a%00b/replan"])
def test_a_key_does_not_hide_that_an_id_is_unknown(api, path):
    problem_in(post(api, path), 404)


def test_old_keys_are_pruned_but_those_of_jobs_and_messages_only_after_them(api, store):
    def prune_after(days):
        with store.write() as session:
            session.execute(update(IdempotencyRow).values(kept_since=utc_now() - timedelta(days=days)))
        Expiry(store).work()
        return kept(store)

    chain, job = LiveChain(api), body_of(post(api, "/v1/jobs", {"instance": tiny()}), 202)
    post(api, "/v1/instances", tiny())
    post(api, f"{chain.path}/messages", {"sender": "R", "content": order("4", 1)})
    assert prune_after(29) == ["chain_messages", "instances", "jobs"]
    assert prune_after(31) == ["chain_messages", "jobs"]
    api.http.delete(chain.path)
    api.http.delete(f"/v1/jobs/{job['id']}")
    assert prune_after(31) == []


def test_the_service_prunes_keys_by_its_setting(configured, store):
    body_of(post(Api(configured(idempotency_days=1e-7)), "/v1/instances", tiny()), 201)
    eventually(lambda: not kept(store), "the key to be pruned")


def test_the_keys_that_release_0_1_0_stored_still_hold(empty_database):
    tables = read("0.1.0", "database")
    (job,) = (job for job in tables["jobs"] if job["idempotency_key"])
    message = next(message for message in tables["chain_messages"] if message["sender"] == "R")
    message |= {"idempotency_key": sha256(b'["R","monday"]').hexdigest(), "request_digest": "of another body"}
    load(empty_database, tables)
    upgrade(empty_database)
    key = {"Authorization": f"Bearer {read('0.1.0', 'replies')['key']}"}
    with in_process(create_app(empty_database), headers=key) as http:
        request = {"instance_id": job["instance_id"], "options": QUICK, "initial_plan": monthly_plan()}
        assert body_of(post(Api(http), "/v1/jobs", request), 202)["id"] == job["id"]
        reply = post(Api(http), f"/v1/chains/{message['chain_id']}/messages", {"sender": "R", "content": order("4", 1)})
        assert f"message {message['id']} " in faults_in(reply)["Idempotency-Key"]
