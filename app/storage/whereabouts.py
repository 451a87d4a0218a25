"""Which database the settings name, and whether it is there."""

from contextlib import closing
from pathlib import Path

from sqlalchemy import inspect
from sqlalchemy.exc import DBAPIError

from app.runtime.errors import SetupError
from app.runtime.outage import cause_of
from app.settings import Settings
from app.storage.database import Database, database_url

VERSION_TABLE = "alembic_version"


def sqlite_file(settings: Settings) -> Path | None:
    url = database_url(settings)
    return Path(url.database or "").absolute() if url.get_backend_name() == "sqlite" else None


def database_name(settings: Settings) -> str:
    """For a message, so without a password."""
    return str(sqlite_file(settings) or database_url(settings).set(drivername="postgresql", query={}))


def table_names(settings: Settings) -> list[str]:
    """Unlike a connection, this makes no file."""
    try:
        if (file := sqlite_file(settings)) and not file.exists():
            return []
        with closing(Database(settings)) as database:
            return inspect(database.engine).get_table_names()
    except (DBAPIError, OSError) as error:
        raise unusable(settings, error) from None


def unusable(settings: Settings, error: Exception) -> SetupError:
    setting = "CHAINPLAN_DATABASE_URL" if settings.database_url else "--data-dir or CHAINPLAN_DATA_DIR"
    return SetupError(f"cannot use the database {database_name(settings)}: {cause_of(error)}; check {setting}")


def database_exists(settings: Settings) -> bool:
    return VERSION_TABLE in table_names(settings)


def require_database(settings: Settings) -> None:
    if not database_exists(settings):
        raise SetupError(
            f"there is no Chainplan database at {database_name(settings)}; give this command the server's "
            "--data-dir or CHAINPLAN_DATABASE_URL, or start a new database there with `chainplan migrate`"
        )
