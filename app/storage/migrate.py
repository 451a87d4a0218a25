"""Bringing the database's schema up to date."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, select
from sqlalchemy.exc import DBAPIError

from app.runtime.errors import SetupError
from app.settings import Settings
from app.storage.database import Database
from app.storage.whereabouts import unusable

SCRIPTS = Path(__file__).parents[2] / "migrations"
_ADVISORY_LOCK = int.from_bytes(b"chainpln")


def upgrade(settings: Settings) -> None:
    """Safe to call from several processes at once. Raises SetupError if the database cannot be used."""
    try:
        with exclusive_connection(settings) as connection:
            _refuse_unknown_revision(connection)
            command.upgrade(alembic_config(connection), "head")
    except (DBAPIError, OSError) as error:
        raise unusable(settings, error) from None


def is_current(database: Database) -> bool:
    with database.read() as session:
        return _revision(session.connection()) == _head()


@contextmanager
def exclusive_connection(settings: Settings) -> Iterator[Connection]:
    if settings.database_url is None:
        settings.data_dir.mkdir(parents=True, exist_ok=True)
    with closing(Database(settings, migrating=True)) as database, database.write() as session:
        if database.engine.name == "postgresql":
            # The transaction's lock, because behind a pooler a session's would stay with another client.
            session.execute(select(func.pg_advisory_xact_lock(_ADVISORY_LOCK)))
        yield session.connection()


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(SCRIPTS).replace("%", "%%"))
    return config


@cache
def _head() -> str | None:
    return ScriptDirectory(SCRIPTS).get_current_head()


def _revision(connection: Connection) -> str | None:
    return MigrationContext.configure(connection).get_current_revision()


def _refuse_unknown_revision(connection: Connection) -> None:
    revision = _revision(connection)
    if revision and revision not in {script.revision for script in ScriptDirectory(SCRIPTS).walk_revisions()}:
        raise SetupError(
            f"the database is at revision {revision}, which this release does not know; "
            "upgrade Chainplan, or give it a database of its own"
        )
