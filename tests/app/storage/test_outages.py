"""PostgreSQL is there, but frozen, slow or read-only."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import text
from sqlalchemy.exc import OperationalError

from app.jobs.queue.leases import claim
from app.jobs.queue.sweeper import Sweeper
from app.jobs.store import JobStore
from app.main import create_app
from app.runtime.outage import OUTAGES
from app.settings import Settings
from app.storage import postgresql, silence
from app.storage.database import Database
from app.storage.migrate import exclusive_connection, upgrade
from tests.support.api import Api, in_process, problem_in
from tests.support.machine import eventually, paused
from tests.support.networks import tiny


@pytest.fixture(scope="module")
def url(postgres):
    url = postgres.create_database()
    upgrade(Settings(database_url=url))
    return url


@pytest.fixture
def settings(url):
    return Settings(database_url=url, database_timeout_seconds=1)


@pytest.fixture
def database(settings):
    with closing(Database(settings)) as database:
        yield database


@pytest.fixture
def http(settings):
    with in_process(create_app(settings)) as http:
        yield http


def unreadiness(http):
    return problem_in(http.get("/readyz"), 503)["detail"]


def test_while_it_is_frozen_every_request_is_answered_and_afterwards_served(http, postgres):
    job_id = Api(http).submit()
    paths = ["/readyz", "/v1/jobs", f"/v1/jobs/{job_id}", "/v1/instances"] * 25
    with ThreadPoolExecutor(len(paths)) as callers, postgres.frozen():
        for reply in callers.map(http.get, paths, timeout=30):
            assert "database" in problem_in(reply, 503)["detail"]
        assert http.get("/healthz").is_success
        assert "chainplan_database_up 0" in http.get("/metrics").text
    eventually(lambda: "nothing runs" in unreadiness(http), "the database to be ready")
    assert Api(http).stop(job_id)["status"] == "cancelled"


def test_a_frozen_session_is_replaced_when_the_address_leads_to_a_server_that_answers(database):
    session = text("SELECT pg_backend_pid()")
    ((first,),) = database.rows(session)
    with paused(first):
        assert database.rows(session)[0][0] != first


def test_a_slow_statement_is_waited_for_but_only_a_migration_for_ever(database, settings, monkeypatch):
    assert database.rows(text("SELECT 1 FROM pg_sleep(1.3)")) == [(1,)]
    monkeypatch.setattr(silence, "LONGEST_STATEMENT", 0)
    slow = text("SELECT 1 FROM pg_sleep(1)")
    with pytest.raises(OperationalError, match="does not answer"):
        database.rows(slow)
    with exclusive_connection(settings) as connection:
        assert connection.scalar(slow) == 1


def test_while_it_is_read_only_the_service_is_not_ready_and_afterwards_it_writes(http, postgres, url, monkeypatch):
    monkeypatch.setattr(postgresql, "READ_ONLY_SECONDS", 0.2)
    api = Api(http)
    job_id = api.submit()
    with postgres.read_only(url):
        assert unreadiness(http) == "the database is read-only"
        problem_in(http.post("/v1/jobs", json={"instance": tiny()}), 503)
        assert api.job(job_id)["status"] == "queued"
    time.sleep(postgresql.READ_ONLY_SECONDS)
    assert api.stop(job_id)["status"] == "cancelled"
    assert "nothing runs" in unreadiness(http)


def test_a_connection_that_turns_read_only_is_dropped_at_its_first_refusal(database):
    database.rows(text("SELECT set_config('default_transaction_read_only', 'on', false)"))
    write = text("DELETE FROM jobs WHERE id = 'none'")
    with pytest.raises(OUTAGES, match="read-only"), database.write() as session:
        session.execute(write)
    with database.write() as session:
        assert session.execute(write).rowcount == 0


def test_so_is_one_to_sqlite(tmp_path):
    with closing(Database(Settings(data_dir=tmp_path))) as database:
        with database.engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA query_only = 1")
        with pytest.raises(OperationalError, match="readonly"), database.write() as session:
            session.execute(text("CREATE TABLE t (a)"))
        with database.write() as session:
            session.execute(text("CREATE TABLE t (a)"))
        assert database.takes_writes()


@pytest.mark.parametrize("outage", ["frozen", "read-only"])
def test_a_lease_that_ran_out_in_an_outage_may_still_be_renewed(http, settings, postgres, url, outage, monkeypatch):
    monkeypatch.setattr(postgresql, "READ_ONLY_SECONDS", 0)
    job_id, requeued = Api(http).submit(), []
    with closing(JobStore(settings.model_copy(update={"lease_seconds": -1}))) as hasty:
        assert claim(hasty, job_id)
    with closing(JobStore(Settings(database_url=url, lease_seconds=2))) as store, ThreadPoolExecutor() as threads:
        sweeper = Sweeper(store, requeued.append)
        with postgres.frozen() if outage == "frozen" else postgres.read_only(url):
            sweep = threads.submit(sweeper.work)
            time.sleep(1.5 * store.settings.sweep_seconds)
        sweep.result()
        sweeper.work()
        assert not requeued
        eventually(lambda: sweeper.work() or requeued == [job_id], "the job to be taken from its runner")
