"""Workers come and go."""

import signal

import pytest

from app.jobs.queue.broker import QUEUE, Broker
from app.jobs.store import JobStore
from app.runtime.errors import SetupError
from app.settings import Settings
from tests.integration.checks import assert_complete, assert_kept_plan
from tests.support.api import statuses
from tests.support.machine import eventually, is_running
from tests.support.services import Worker
from worker.celery_app import run_worker


@pytest.fixture
def api(cluster):
    return cluster.server.api


@pytest.fixture
def broker(cluster):
    store = JobStore(cluster.settings)
    broker = Broker(store, cluster.redis.url)
    broker.start()
    yield broker
    broker.stop()
    store.close()


def test_a_lost_message_is_sent_again_and_a_waiting_one_is_not(api, cluster):
    queue = cluster.redis.client
    queue.delete(QUEUE)
    lost, waiting = api.submit(), api.submit()
    eventually(lambda: queue.llen(QUEUE) == 2, "both messages")
    queue.rpop(QUEUE)
    eventually(lambda: queue.llen(QUEUE) >= 2, "the lost message")
    messages = queue.lrange(QUEUE, 0, -1)
    assert [sum(job_id in message for message in messages) for job_id in (lost, waiting)] == [1, 1]


def test_a_message_delivered_twice_runs_once(api, cluster, broker):
    with Worker(cluster.settings, concurrency=2) as worker:
        job_id = api.start_long_job()
        broker.announce(job_id)
        assert api.finished(api.submit())["status"] == "succeeded"
        api.stop(job_id)
        broker.announce(job_id)
        api.finished(api.submit())
        eventually(lambda: not cluster.redis.client.llen(QUEUE), "every message to be taken")
    assert statuses(api.events(job_id)) == ["queued", "running", "succeeded"]
    assert worker.log.count(f"{job_id}: attempt 1 is running") == 1 and "Traceback" not in worker.log


def test_after_kill_9_another_worker_finishes_the_job(api, cluster):
    time_limit = 4
    with Worker(cluster.settings) as doomed:
        job_id = api.start_long_job(time_limit)
        saved, solver = api.job(job_id)["objective"], doomed.solver_pid
        doomed.kill()
    with Worker(cluster.settings):
        job = api.finished(job_id)
    assert (job["status"], job["attempt"]) == ("succeeded", 2)
    assert not is_running(solver)
    assert_kept_plan(api, job_id, saved)
    assert_complete(api.events(job_id))


def test_a_frozen_worker_loses_its_job_and_sigterm_hands_it_back(api, cluster):
    with Worker(cluster.settings) as first:
        job_id = api.start_long_job()
        saved = api.job(job_id)["objective"]
        with first.frozen(), Worker(cluster.settings) as second:
            api.until(job_id, "the second attempt", lambda job: job["attempt"] == 2)
            first.process.send_signal(signal.SIGCONT)
            eventually(lambda: "attempt 1 no longer holds" in first.log, "the first worker to give up")
            assert api.job(job_id)["status"] == "running"
            assert second.terminate() == 0
            assert "attempt 2 left it queued" in second.log
        api.until(job_id, "the third attempt", lambda job: job["attempt"] == 3)
        api.stop(job_id)
    events = api.events(job_id)
    assert_complete(events)
    assert statuses(events) == ["queued", "running"] * 3 + ["succeeded"]
    assert_kept_plan(api, job_id, saved)


def test_a_job_that_sigterm_hands_back_goes_on_before_those_that_waited(api, cluster):
    with Worker(cluster.settings):
        interrupted = api.start_long_job()
        waiting = [api.submit() for _ in range(3)]
        eventually(lambda: cluster.redis.client.llen(QUEUE) >= 3, "their messages")
    with Worker(cluster.settings):
        api.until(interrupted, "the second attempt", lambda job: job["attempt"] == 2)
        assert [api.job(job_id)["status"] for job_id in waiting] == ["queued"] * 3
        api.stop(interrupted)
        assert [api.finished(job_id)["status"] for job_id in waiting] == ["succeeded"] * 3


def test_a_worker_without_redis_says_what_it_needs():
    with pytest.raises(SetupError, match="CHAINPLAN_REDIS_URL"):
        run_worker(Settings(), 1)
