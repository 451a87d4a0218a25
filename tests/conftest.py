import os
from collections.abc import Iterator
from pathlib import Path

import pytest

pytest.register_assert_rewrite("tests.support")

from app.problems.garbage import collect_rarely, settle_collector  # noqa: E402
from app.settings import Settings  # noqa: E402
from tests.support.postgres import Postgres  # noqa: E402
from tests.support.redis_server import RedisServer  # noqa: E402
from tests.support.services import Server  # noqa: E402


def pytest_configure() -> None:
    collect_rarely()


def pytest_collection_finish() -> None:
    """Or every full collection would walk the modules and cases of the whole suite."""
    settle_collector()


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """The solvers' many short tests go last, so that no process is left alone with a long file."""
    items.sort(key=lambda item: item.nodeid.startswith("tests/worker/solvers/"))


@pytest.fixture(scope="session", autouse=True)
def _own_settings(tmp_path_factory: pytest.TempPathFactory) -> Iterator[None]:
    """No test reaches the database, Redis or data folder of the person who runs it."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.upper().startswith("CHAINPLAN_")]:
            patch.delenv(name)
        patch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("data-home")))
        yield


@pytest.fixture(scope="session")
def postgres() -> Iterator[Postgres]:
    with Postgres() as server:
        yield server


@pytest.fixture
def redis_server(tmp_path: Path) -> Iterator[RedisServer]:
    with RedisServer(tmp_path) as server:
        yield server


@pytest.fixture(scope="session")
def embedded_server(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Server]:
    """A shared server on SQLite, with `url` and `api`. It runs one job at a time: leave none running."""
    with Server(Settings(data_dir=tmp_path_factory.mktemp("embedded"))) as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def empty_database(request: pytest.FixtureRequest, tmp_path: Path) -> Settings:
    """Settings for a database without tables, of each kind in turn."""
    url = request.getfixturevalue("postgres").create_database() if request.param == "postgresql" else None
    return Settings(data_dir=tmp_path / "data", database_url=url)
