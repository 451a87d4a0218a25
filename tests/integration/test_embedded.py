import signal
import socket

import pytest

from app.runtime.errors import SetupError
from app.settings import Settings
from chainplan.serve import serve
from tests.integration.checks import assert_complete, assert_kept_plan
from tests.integration.conftest import LEASE_SECONDS
from tests.support.api import statuses
from tests.support.machine import eventually, is_running
from tests.support.services import Server


@pytest.fixture
def api(embedded_server):
    return embedded_server.api


def test_jobs_survive_a_shutdown_and_a_kill(tmp_path):
    settings = Settings(data_dir=tmp_path, lease_seconds=LEASE_SECONDS)
    with Server(settings) as server:
        long_job, queued = server.api.start_long_job(), server.api.submit()
        saved = server.api.job(long_job)["objective"]
        with server.api.stream(long_job) as stream:
            server.terminate()
            assert "done" not in {event.type for event in stream}
        assert "left it queued" in server.log and "ERROR" not in server.log

    with Server(settings) as server:
        server.api.until(long_job, "the second attempt", lambda job: job["attempt"] == 2)
        assert server.api.job(queued)["status"] == "queued"
        solver = server.solver_pid
        server.kill()
        eventually(lambda: not is_running(solver), "the solver to die with the server")

    with Server(settings) as server:
        api = server.api
        api.until(long_job, "the third attempt", lambda job: job["attempt"] == 3)
        assert api.stop(long_job)["status"] == api.finished(queued)["status"] == "succeeded"
        assert_kept_plan(api, long_job, saved)
        events = api.events(long_job)
        assert_complete(events)
        assert statuses(events) == ["queued", "running"] * 3 + ["succeeded"]


def test_a_server_with_two_runners_solves_beside_a_long_job(tmp_path):
    with Server(Settings(data_dir=tmp_path, concurrency=2)) as server:
        long_job = server.api.start_long_job()
        assert server.api.finished(server.api.submit())["status"] == "succeeded"
        assert server.api.job(long_job)["status"] == "running"


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(SetupError, match=f"{port}: Address already in use; choose another"):
            serve(Settings(data_dir=tmp_path), "127.0.0.1", port)


def test_a_stuck_solver_is_killed_at_the_deadline_and_the_saved_plan_stands(api, embedded_server):
    job_id = api.start_long_job(time_limit=3)
    embedded_server.signal_solver(signal.SIGSTOP)
    saved = api.job(job_id)["objective"]
    assert api.finished(job_id)["status"] == "succeeded"
    assert api.result(job_id)["stop_reason"] == "time_limit"
    assert_kept_plan(api, job_id, saved)


def test_a_stop_cancels_a_job_whose_solver_is_stuck_without_a_plan(api, embedded_server):
    api.finished(api.submit())
    embedded_server.signal_solver(signal.SIGSTOP)
    job_id = api.submit()
    api.until(job_id, "the start", lambda job: job["status"] == "running")
    assert api.stop(job_id)["status"] == "cancelled"
