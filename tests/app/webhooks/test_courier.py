import threading
import time
from datetime import timedelta
from email.utils import format_datetime

import pytest

from app.main import create_app
from app.storage.tables import utc_now
from app.webhooks import courier, outbox
from app.webhooks.outbox import Lane
from app.webhooks.schemas import WebhookAttempt
from app.webhooks.sending import seconds_asked
from tests.app.webhooks.posting import SECRET, emptied, post, stored, tried
from tests.support.api import body_of, in_process
from tests.support.machine import eventually
from tests.support.receiver import receiving


def test_a_rolling_restart_that_adds_a_host_drops_nothing(configured, store, receiver):
    with receiving() as known:
        for _ in range(2):
            configured(webhook_hosts=known.host, webhook_secret=SECRET)
        post(store, receiver.url, count=10)
        tried(store, post(store, known.url))
        assert [(row.status, row.attempt_count) for row in stored(store, url=receiver.url)] == [("pending", 0)] * 10
        configured(webhook_hosts=f"{known.host},{receiver.host}", webhook_secret=SECRET)
        emptied(store)
    assert len({headers["webhook-id"] for _, headers, _ in receiver.received}) == len(receiver.received) == 10


def test_a_process_that_stops_finishes_what_it_is_sending(store, receiver):
    receiver.awake.clear()
    with in_process(create_app(store.settings.model_copy(update=receiver.allowed))):
        post(store, receiver.url)
        eventually(lambda: receiver.received, "the webhook")
        threading.Timer(0.2, receiver.awake.set).start()
    assert [row.status for row in stored(store)] == ["delivered"]


@pytest.mark.parametrize("at_once", [courier.AT_ONCE, courier.PER_LANE])
def test_a_slow_receiver_delays_no_other(configured, store, receiver, monkeypatch, at_once):
    monkeypatch.setattr(courier, "AT_ONCE", at_once)
    with receiving() as slow:
        slow.awake.clear()
        post(store, slow.url, count=70)
        configured(webhook_hosts=f"{slow.host},{receiver.host}", webhook_secret=SECRET)
        eventually(lambda: len(slow.received) >= courier.PER_LANE, "the slow receiver to be busy")
        assert tried(store, post(store, receiver.url)).status == "delivered"
        assert len(slow.received) == courier.PER_LANE and not any(r.attempts for r in stored(store, url=slow.url))
        slow.awake.set()
        emptied(store)
        assert len(slow.received) == 70


def test_a_410_ends_the_webhooks_of_its_chain_until_one_is_replayed(configured, store, receiver, monkeypatch):
    monkeypatch.setattr(outbox, "PAUSES", (600,))
    http = configured(**receiver.allowed)
    receiver.statuses += [503, 410]
    tried(store, post(store, receiver.url, "chn_1"))
    tried(store, post(store, receiver.url, "chn_1"))
    later = post(store, receiver.url, "chn_1")
    tried(store, post(store, receiver.url, "chn_2"))
    assert [row.status for row in stored(store)] == ["gone", "gone", "gone", "delivered"]
    assert len(receiver.received) == 3

    body_of(http.post(f"/v1/webhooks/{later}/replay"), 202)
    post(store, receiver.url, "chn_1")
    emptied(store)
    assert [row.status for row in stored(store, subject_id="chn_1")] == ["failed", "failed", "delivered", "delivered"]


@pytest.mark.parametrize(
    ("status", "asked", "waits", "holds_others"),
    [(429, "600", 600, True), (503, "9" * 400, 12 * 3600, True), (500, "600", 600, False)],
    ids=["429", "503", "500"],
)
def test_retry_after_is_honoured(configured, store, receiver, status, asked, waits, holds_others):
    http = configured(**receiver.allowed)
    receiver.statuses.append(status)
    receiver.headers["Retry-After"] = asked
    first = tried(store, post(store, receiver.url))
    assert first.due_at == pytest.approx(time.time() + waits, abs=60)

    second = post(store, receiver.url, "job_2")
    tried(store, post(store, receiver.url, "job_3", workspace="other"))
    assert (stored(store, id=second)[0].attempt_count == 0) == holds_others
    body_of(http.post(f"/v1/webhooks/{first.id}/replay"), 202)
    emptied(store)


def test_retry_after_is_read_as_seconds_or_as_a_date():
    soon, past = (format_datetime(utc_now() + timedelta(hours=hours), usegmt=True) for hours in (1, -1))
    assert seconds_asked("120") == 120 and seconds_asked(soon) == pytest.approx(3600, abs=60)
    assert {seconds_asked(text) for text in (past, "", "-5", "nan", "soon", "Fri, 99 Dec 99999 23:59:59 GMT")} == {0}


def test_a_sender_whose_claim_has_lapsed_is_only_recorded(store):
    post(store, "http://erp.example")
    room = {Lane("default", "erp.example:80"): 1}
    (lapsed,), (latest,) = outbox.claim(store, room, -1), outbox.claim(store, room, 60)
    attempt = WebhookAttempt(started_at=utc_now(), seconds=0, status_code=500, error="500")
    outbox.settle(store, latest, attempt.model_copy(update={"status_code": 204, "error": None}))
    outbox.settle(store, lapsed, attempt)
    assert [(row.status, row.due_at, len(row.attempts)) for row in stored(store)] == [("delivered", None, 2)]
