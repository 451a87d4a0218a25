import socket
from contextlib import ExitStack, closing

import httpx
import pytest
from pydantic import ValidationError

from app.runtime.errors import SetupError
from app.settings import Settings
from app.storage.database import Database
from app.storage.migrate import upgrade
from tests.support.api import body_of, metric, problem_in
from tests.support.machine import free_port
from worker.monitoring import health as checks
from worker.monitoring.server import monitored


@pytest.fixture
def health(tmp_path, redis_server):
    database = Database(Settings(data_dir=tmp_path))
    with closing(database), closing(checks.Health(database, redis_server.url)) as health:
        yield health


@pytest.fixture
def http(health):
    address = f"127.0.0.1:{free_port()}"
    with monitored(address, health, 1), httpx.Client(base_url=f"http://{address}", trust_env=False) as http:
        yield http


def test_a_worker_is_ready_once_it_has_a_schema_and_takes_jobs(http, health, tmp_path):
    assert body_of(http.get("/healthz")) == {"status": "ok"}
    assert "chainplan migrate" in problem_in(http.get("/readyz"), 503)["detail"]
    upgrade(Settings(data_dir=tmp_path))
    assert "not yet taking jobs" in problem_in(http.get("/readyz"), 503)["detail"]
    assert [metric(http, f"chainplan_worker_{part}_up") for part in ("database", "queue")] == [1, 0]
    health.tick()
    assert http.head("/readyz").status_code == 200
    problem_in(http.get("/v1/jobs"), 404)


def test_a_stuck_worker_is_not_alive_but_one_that_waits_for_redis_is(http, health, monkeypatch):
    monkeypatch.setattr(checks, "STUCK_SECONDS", 0)
    health.tick()
    assert "has not looked at its queue" in problem_in(http.get("/healthz"), 503)["detail"]
    health.disconnected()
    assert http.get("/healthz").is_success


def test_an_address_in_use_is_named(health):
    with socket.create_server(("127.0.0.1", 0)) as taken, ExitStack() as stack:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        with pytest.raises(SetupError, match=f"cannot listen on {address}.*--listen"):
            stack.enter_context(monitored(address, health, 1))


@pytest.mark.parametrize("address", ["8001", "localhost", "localhost:70000", "http://localhost:8001"])
def test_an_address_needs_a_host_and_a_port(address):
    with pytest.raises(ValidationError, match="host:port"):
        Settings(worker_listen=address)
