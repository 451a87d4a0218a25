"""Redis, PostgreSQL and the solver process go away under a running job."""

import signal
from contextlib import contextmanager
from itertools import islice

import pytest

from app.events.streams import stream_key
from tests.integration.checks import assert_complete, assert_kept_plan
from tests.support.api import problem_in, statuses
from tests.support.machine import eventually
from tests.support.services import Worker


@pytest.fixture(scope="module")
def worker(cluster):
    with Worker(cluster.settings) as worker:
        yield worker


@pytest.fixture
def api(cluster, worker):
    return cluster.server.api


@contextmanager
def down(server):
    server.stop()
    try:
        yield
    finally:
        server.start()


def test_live_events_come_by_way_of_redis(api, cluster):
    job_id, redis = api.start_long_job(), cluster.redis.client
    with api.stream(job_id) as stream:
        next(event for event in stream if event.type == "generation")
        eventually(lambda: any(client["cmd"] == "xread" for client in redis.client_list()), "the server to read")
        eventually(lambda: "generation" in str(redis.xrange(stream_key(job_id))), "generations in the stream")
        assert redis.ttl(stream_key(job_id)) > 0


def test_nothing_is_lost_while_redis_is_down(api, cluster):
    running = api.start_long_job()
    saved = api.job(running)["objective"]
    with api.stream(running) as stream:
        events = list(islice(stream, 50))
        with down(cluster.redis):
            assert api.http.get("/readyz").is_success
            queued = api.submit()
            assert api.stop(running)["status"] == "succeeded"
            events += stream
            assert api.job(queued)["status"] == "queued"
    assert_complete(events)
    assert_kept_plan(api, running, saved)
    assert api.finished(queued)["status"] == "succeeded"


def test_a_job_and_its_stream_outlast_a_restart_of_postgresql(api, cluster, worker):
    job_id = api.start_long_job()
    saved = api.job(job_id)["objective"]
    with api.stream(job_id) as stream:
        events = list(islice(stream, 50))
        with down(cluster.postgres):
            problem_in(api.http.get(f"/v1/jobs/{job_id}"), 503)
            eventually(lambda: "cannot save the progress" in worker.log, "the worker to notice")
        assert api.stop(job_id)["status"] == "succeeded"
        events += stream
    assert_complete(events)
    assert_kept_plan(api, job_id, saved)


def test_a_job_whose_solver_crashes_is_tried_three_times_and_keeps_its_plan(api, worker):
    job_id = api.start_long_job()
    saved = api.job(job_id)["objective"]
    for attempt in (1, 2, 3):
        api.until(job_id, "the next attempt", lambda job, attempt=attempt: job["attempt"] == attempt)
        worker.signal_solver(signal.SIGKILL)
    assert "killed" in api.finished(job_id)["error"]
    assert statuses(api.events(job_id)) == ["queued", "running"] * 3 + ["failed"]
    assert_kept_plan(api, job_id, saved)
