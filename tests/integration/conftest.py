from collections.abc import Iterator
from dataclasses import dataclass

import pytest

from app.settings import Settings
from tests.support.postgres import Postgres
from tests.support.redis_server import RedisServer
from tests.support.services import Server

LEASE_SECONDS = 4


@dataclass
class Cluster:
    """All of distributed mode but the workers."""

    postgres: Postgres
    redis: RedisServer
    settings: Settings
    server: Server


@pytest.fixture(scope="package")
def cluster(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Cluster]:
    """Its PostgreSQL is its own, because tests restart it."""
    folder = tmp_path_factory.mktemp("cluster")
    with Postgres() as postgres, RedisServer(folder) as redis:
        settings = Settings(
            data_dir=folder, database_url=postgres.create_database(), redis_url=redis.url, lease_seconds=LEASE_SECONDS
        )
        with Server(settings) as server:
            yield Cluster(postgres, redis, settings, server)


@pytest.fixture(autouse=True)
def _no_job_left_running(request: pytest.FixtureRequest) -> Iterator[None]:
    """So that one failure does not block the tests that share its server."""
    api = request.getfixturevalue("api") if "api" in request.fixturenames else None
    yield
    for job in api.http.get("/v1/jobs").json()["items"] if api else ():
        api.http.delete(f"/v1/jobs/{job['id']}")
