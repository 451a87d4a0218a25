"""Redis fails over. Its URL has options, and the service is in this process: only the worker is another."""

import httpx
import pytest

from app.events.streams import stream_key
from app.main import create_app
from app.settings import Settings
from app.storage.migrate import upgrade
from tests.support.api import Api, in_process, metric, problem_in, statuses
from tests.support.machine import eventually, free_port
from tests.support.redis_pair import RedisPair
from tests.support.services import Worker

OPTIONS = "client_name=planner&socket_timeout=3&socket_keepalive=true&health_check_interval=10&protocol=3"


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    with RedisPair(tmp_path_factory.mktemp("pair")) as pair:
        yield pair


@pytest.fixture(scope="module")
def settings(pair, postgres, tmp_path_factory):
    settings = Settings(
        data_dir=tmp_path_factory.mktemp("failover"),
        database_url=postgres.create_database(),
        redis_url=f"{pair.url}?{OPTIONS}",
        lease_seconds=4,
        worker_listen=f"127.0.0.1:{free_port()}",
    )
    upgrade(settings)
    return settings


@pytest.fixture(scope="module")
def worker(settings):
    with Worker(settings, concurrency=2) as worker:
        yield worker


@pytest.fixture(scope="module")
def http(settings, worker):
    with in_process(create_app(settings)) as http:
        yield http


@pytest.fixture
def api(http):
    return Api(http)


@pytest.fixture(scope="module")
def monitor(settings, worker):
    with httpx.Client(base_url=f"http://{settings.worker_listen}", trust_env=False) as monitor:
        yield monitor


def test_the_options_of_the_url_reach_every_connection(api, pair, caplog):
    assert api.finished(api.submit())["status"] == "succeeded"
    clients = pair.primary.client.client_list()
    assert {client["name"] for client in clients if client["cmd"] in ("brpop", "expire", "xread")} == {"planner"}
    assert "cannot" not in caplog.text


def test_a_worker_and_its_job_outlast_a_failover(api, pair, worker, monitor):
    running = api.start_long_job()
    pair.swap_roles()
    queued = api.submit()
    eventually(lambda: "is a replica" in worker.log, "the worker to notice")
    assert "Redis" in problem_in(monitor.get("/readyz"), 503)["detail"] and monitor.get("/healthz").is_success
    pair.move_address()
    assert api.finished(queued)["status"] == "succeeded"
    pair.primary.client.delete(stream_key(running))
    eventually(lambda: pair.primary.client.exists(stream_key(running)), "events on the new primary")
    assert monitor.get("/readyz").is_success
    eventually(lambda: "chainplan_worker_busy_slots 1.0" in monitor.get("/metrics").text, "one slot to be busy")
    api.stop(running)
    assert statuses(api.events(running)) == ["queued", "running", "succeeded"]
    assert worker.process.poll() is None and "Traceback" not in worker.log


def test_a_worker_counts_its_attempts(api, monitor):
    def succeeded() -> float:
        return metric(monitor, "chainplan_worker_attempts_total", result="succeeded")

    eventually(lambda: metric(monitor, "chainplan_worker_busy_slots") == 0, "earlier attempts to end")
    before = succeeded()
    api.finished(api.submit())
    eventually(lambda: succeeded() == before + 1, "the attempt to be counted")
    assert metric(monitor, "chainplan_worker_attempt_seconds_total") > 0
    assert metric(monitor, "chainplan_worker_slots") == 2
