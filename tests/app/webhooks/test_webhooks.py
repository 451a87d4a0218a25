import json

import pytest
from sqlalchemy import update
from standardwebhooks import Webhook, WebhookVerificationError

from app.settings import Settings
from app.storage.tables import utc_now
from app.webhooks import outbox
from app.webhooks.models import WebhookRow
from app.webhooks.schemas import WebhookAttempt
from app.webhooks.signing import workspace_secret
from app.webhooks.targets import refusal
from tests.app.webhooks.posting import SECRET, emptied, post, stored
from tests.support.api import Api, faults_in
from tests.support.chains import LiveChain, outage
from tests.support.machine import eventually
from tests.support.networks import QUICK, TINY_OPTIMUM, tiny
from tests.support.services import Server


def test_a_job_s_end_and_each_revision_are_told_and_signed(receiver, tmp_path):
    with Server(Settings(data_dir=tmp_path, **receiver.allowed)) as server:
        job = server.api.finished(server.api.submit(webhook_url=f"{receiver.url}/jobs"))
        chain = LiveChain(server.api, options=QUICK, fields={"webhook_url": f"{receiver.url}/chains"})
        chain.settled()
        chain.after("A", outage("2"))
        eventually(lambda: len(receiver.received) == 3, "three webhooks")
    told = [(path, Webhook(SECRET).verify(body, headers)) for path, headers, body in receiver.received]
    assert [(event["type"], event["data"]) for path, event in told if path == "/jobs"] == [("job.ended", job)]
    assert job["objective"] == TINY_OPTIMUM
    revisions = [(e["type"], e["data"]["chain_id"], e["data"]["number"]) for path, e in told if path == "/chains"]
    assert sorted(revisions) == [("chain.revised", chain.id, 1), ("chain.revised", chain.id, 2)]

    _, headers, body = receiver.received[0]
    assert Webhook(workspace_secret(SECRET, "default")).verify(body, headers)
    for secret, content in ((workspace_secret(SECRET, "other"), body), (SECRET, body + b" ")):
        with pytest.raises(WebhookVerificationError):
            Webhook(secret).verify(content, headers)


def test_an_error_or_a_redirect_is_tried_again_at_the_same_address(configured, receiver, monkeypatch):
    monkeypatch.setattr(outbox, "PAUSES", (0, 0, 0))
    receiver.statuses += [500, 307]
    api = Api(configured(**receiver.allowed))
    api.stop(api.submit(webhook_url=f"{receiver.url}/hook"))
    emptied(api.http.app.state.store)
    tries = [(path, headers["webhook-id"], body) for path, headers, body in receiver.received]
    assert tries == [("/hook", *tries[0][1:])] * 3


def test_the_outbox_outlasts_the_process_that_filled_it(configured, receiver):
    post(configured().app.state.store, receiver.url, "earlier")
    configured(**receiver.allowed)
    eventually(lambda: receiver.received, "the webhook")
    assert json.loads(receiver.received[0][2])["data"] == {"id": "earlier"}


def test_tries_back_off_and_end(store):
    post(store, "http://erp.example")
    due, room = [], dict.fromkeys(outbox.due_lanes(store), 10)
    failure = WebhookAttempt(started_at=utc_now(), seconds=0, status_code=500, error="500")
    while rows := outbox.claim(store, room, 60):
        assert outbox.claim(store, room, 60) == []
        if outbox.settle(store, rows[0], failure) == "retried":
            due.append(stored(store)[0].due_at)
            with store.write() as session:
                session.execute(update(WebhookRow).values(due_at=0))
    assert len(due) == 11 and due == sorted(due) and due[-1] - due[0] > 11 * 3600
    assert [(row.status, len(row.attempts)) for row in stored(store)] == [("failed", 12)]


@pytest.mark.parametrize("path", ["/v1/jobs", "/v1/chains"])
def test_no_host_is_allowed_by_default(api, receiver, path):
    faults = faults_in(api.http.post(path, json={"instance": tiny(), "webhook_url": receiver.url}))
    assert "CHAINPLAN_WEBHOOK_HOSTS" in faults["webhook_url"]


def test_the_allow_list_matches_whole_hosts_and_ports():
    settings = Settings(webhook_hosts="ERP.example, scm.example:8443", webhook_secret=SECRET)
    allowed = ["https://erp.example/a?b", "http://Erp.Example:81", "https://scm.example:8443/"]
    refused = ["https://scm.example/", "https://erp.example.test", "https://a.erp.example", "ftp://erp.example", 7]
    refused += ["https://erp.example@other.example", "https://user@erp.example", "https://erp.example:70000", "//", ""]
    assert [url for url in allowed + refused if refusal(url, settings) is None] == allowed
