from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing

import pytest
from fastapi.testclient import TestClient

from app.jobs.store import JobStore
from app.main import create_app
from app.settings import Settings
from app.storage.migrate import upgrade
from app.storage.tables import Table
from tests.support.api import Api, in_process


@pytest.fixture(scope="package", params=["sqlite", "postgresql"])
def service(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory) -> Iterator[TestClient]:
    """The service with nothing to run its jobs, on each database in turn."""
    url = request.getfixturevalue("postgres").create_database() if request.param == "postgresql" else None
    settings = Settings(data_dir=tmp_path_factory.mktemp("data"), database_url=url)
    upgrade(settings)
    with in_process(create_app(settings)) as client:
        yield client


@pytest.fixture
def store(service: TestClient) -> JobStore:
    """The service's database, emptied."""
    store = service.app.state.store
    with store.write() as session:
        for table in reversed(Table.metadata.sorted_tables):
            session.execute(table.delete())
    return store


@pytest.fixture
def api(service: TestClient, store: JobStore) -> Api:
    return Api(service)


@pytest.fixture
def hasty_store(store: JobStore) -> Iterator[JobStore]:
    """The same database, for a runner whose leases have expired as soon as it takes them."""
    with closing(JobStore(store.settings.model_copy(update={"lease_seconds": -1}))) as hasty:
        yield hasty


@pytest.fixture
def configured(store: JobStore) -> Iterator[Callable[..., TestClient]]:
    """Starts a service with other settings on the same, emptied database."""
    with ExitStack() as stack:
        yield lambda **changes: stack.enter_context(in_process(create_app(store.settings.model_copy(update=changes))))
