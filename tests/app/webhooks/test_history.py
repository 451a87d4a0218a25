import json
import time
from datetime import timedelta

from sqlalchemy import update

from app.main import create_app
from app.operations.expiry import Expiry
from app.storage.migrate import upgrade
from app.storage.tables import utc_now
from app.webhooks import outbox
from app.webhooks.models import WebhookRow
from tests.app.webhooks.posting import emptied, post, stored
from tests.compatibility.stored import load, read
from tests.support.api import Api, body_of, faults_in, in_process, problem_in


def listed(http, **query):
    return body_of(http.get("/v1/webhooks", params=query))


def change(store, webhook_id, **values):
    with store.write() as session:
        session.execute(update(WebhookRow).filter_by(id=webhook_id).values(**values))


def test_a_webhook_that_failed_shows_its_attempts_and_is_replayed_afresh(configured, store, receiver, monkeypatch):
    monkeypatch.setattr(outbox, "PAUSES", (0,))
    receiver.statuses += [500, 404, 500]
    api = Api(configured(**receiver.allowed))
    job = api.stop(api.submit(webhook_url=f"{receiver.url}/hook"))
    emptied(store)
    (failed,) = listed(api.http, status="failed", subject_id=job["id"], type="job.ended")["items"]
    assert (failed["error"], failed["next_attempt_at"]) == ("the receiver answered 404 Not Found", None)

    path = f"/v1/webhooks/{failed['id']}"
    assert body_of(api.http.post(f"{path}/replay"), 202)["status"] == "pending"
    emptied(store)
    detail = body_of(api.http.get(path))
    assert (detail["status"], detail["error"], detail["payload"]["data"]) == ("delivered", None, job)
    assert [attempt["status_code"] for attempt in detail["attempts"]] == [500, 404, 500, 204]
    sent = [(headers["webhook-id"], json.loads(body)) for _, headers, body in receiver.received]
    assert sent == [(failed["id"], detail["payload"])] * 4
    assert "chainplan_webhooks_waiting 0.0" in api.http.get("/metrics").text


def test_the_history_is_paged_and_filtered_and_holds_only_the_workspace_s_own(api, store):
    ours = [post(store, "http://erp.example", f"job_{number}") for number in range(3)]
    theirs = post(store, "http://erp.example", workspace="theirs")
    first = listed(api.http, limit=2)
    second = listed(api.http, limit=2, cursor=first["next_cursor"])
    assert [item["id"] for item in first["items"] + second["items"]] == ours[::-1] and second["next_cursor"] is None
    assert [item["id"] for item in listed(api.http, subject_id="job_1")["items"]] == [ours[1]]
    assert listed(api.http, status="delivered")["items"] == listed(api.http, type="chain.revised")["items"] == []
    assert list(faults_in(api.http.get("/v1/webhooks?status=lost"))) == ["status"]
    problem_in(api.http.get(f"/v1/webhooks/{theirs}"), 404)


def test_a_replay_to_a_host_that_is_no_longer_allowed_is_refused(api, store):
    refused = api.http.post(f"/v1/webhooks/{post(store, 'http://erp.example')}/replay")
    assert "CHAINPLAN_WEBHOOK_HOSTS" in problem_in(refused, 409)["detail"]


def test_what_no_process_sends_is_reported_once_and_given_up_after_a_day(store, caplog):
    for seconds in (1, 120, 25 * 3600):
        change(store, post(store, "http://erp.example"), due_at=time.time() - seconds)
    change(store, post(store, "http://allowed.example"), due_at=0)
    allowing = store.within(None)
    allowing.settings = store.settings.model_copy(update={"webhook_hosts": "allowed.example"})
    for _ in range(2):
        Expiry(allowing).work()
    found = [(row.status, "CHAINPLAN_WEBHOOK_HOSTS" in (row.error or "")) for row in stored(store)]
    assert found == [("pending", False), ("pending", True), ("failed", True), ("pending", False)]
    assert caplog.text.count("to erp.example:80") == 2


def test_only_webhooks_that_finished_long_ago_are_pruned(store):
    waiting, recent, old = (post(store, "http://erp.example") for _ in range(3))
    change(store, waiting, created_at=utc_now() - timedelta(days=40))
    for webhook_id, days in ((recent, 29), (old, 31)):
        change(store, webhook_id, status="delivered", due_at=None, finished_at=utc_now() - timedelta(days=days))
    Expiry(store).work()
    assert [row.id for row in stored(store)] == [waiting, recent]


def test_what_waited_in_the_outbox_of_release_0_1_0_is_sent(empty_database, receiver):
    tables, key = read("0.1.0", "database"), {"Authorization": f"Bearer {read('0.1.0', 'replies')['key']}"}
    shared = {"workspace": tables["keys"][0]["workspace"], "url": receiver.url, "attempts": 3, "due_at": 0}
    events = [{"type": "job.ended", "data": {"id": "job_1"}}, {"type": "chain.revised", "data": {"chain_id": "chn_1"}}]
    tables["webhook_outbox"] = [
        shared | {"id": f"msg_{number:032}", "payload": json.dumps(event), "created_at": "2026-10-01T08:00:00+00:00"}
        for number, event in enumerate(events)
    ]
    load(empty_database, tables)
    upgrade(empty_database)
    with in_process(create_app(empty_database.model_copy(update=receiver.allowed)), headers=key) as http:
        emptied(http.app.state.store)
        found = [(w["subject_id"], w["status"], w["attempt_count"], w["created_at"]) for w in listed(http)["items"]]
    assert found == [(subject, "delivered", 4, "2026-10-01T08:00:00Z") for subject in ("chn_1", "job_1")]
    assert sorted(body.decode() for *_, body in receiver.received) == sorted(map(json.dumps, events))
