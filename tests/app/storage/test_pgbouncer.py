from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest
from sqlalchemy import text

from app.main import create_app
from app.settings import Settings
from app.storage.database import Database
from app.storage.migrate import upgrade
from tests.support.api import Api, in_process, problem_in
from tests.support.pgbouncer import pgbouncer

IDLE_LIMIT = text("SHOW idle_in_transaction_session_timeout")


@pytest.fixture(scope="module")
def direct(postgres):
    return postgres.create_database()


@pytest.fixture(scope="module")
def pooled(postgres, direct):
    with pgbouncer(postgres.port) as port:
        url = direct.replace(f":{postgres.port}/", f":{port}/")
        upgrade(Settings(database_url=url))
        yield url


def test_polls_and_callers_at_once_are_all_served(pooled):
    with in_process(create_app(Settings(database_url=pooled))) as http, ThreadPoolExecutor(6) as callers:
        api = Api(http)
        assert set(callers.map(lambda _: api.stop(api.submit())["status"], range(12))) == {"cancelled"}
        job_id = api.submit()
        # Often enough for psycopg to prepare the query on every connection, if it may.
        assert {api.job(job_id)["status"] for _ in range(60)} == {"queued"}


def test_nothing_is_left_in_the_sessions_that_others_get(pooled):
    with closing(Database(Settings(database_url=pooled))) as database:
        for _ in range(9):
            with database.write() as session:
                assert session.scalar(IDLE_LIMIT) == "30s"
    left = """
        SELECT current_setting('idle_in_transaction_session_timeout'), (SELECT count(*) FROM pg_prepared_statements),
            (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory')
    """
    with psycopg.connect(pooled, autocommit=True, prepare_threshold=None) as other:
        assert {other.execute(left).fetchone() for _ in range(6)} == {("0", 0, 0)}


def test_without_a_pooler_statements_are_prepared_and_idling_is_limited(direct):
    with closing(Database(Settings(database_url=direct))) as database:
        counts = [database.rows(text("SELECT count(*) FROM pg_prepared_statements"))[0][0] for _ in range(9)]
        assert counts[-1] > 0 and database.rows(IDLE_LIMIT)[0][0] == "30s"


def test_a_frozen_database_is_noticed_although_the_pooler_answers(pooled, postgres):
    with in_process(create_app(Settings(database_url=pooled, database_timeout_seconds=1))) as http:
        assert http.get("/v1/jobs").is_success
        with postgres.frozen():
            problem_in(http.get("/v1/jobs"), 503)
