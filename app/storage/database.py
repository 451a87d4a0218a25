"""Connections and transactions."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Self

from sqlalchemy import URL, Connection, Engine, Executable, Row, create_engine, event, func, make_url, select
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.orm import Session

from app.runtime.errors import Unavailable
from app.settings import Settings
from app.storage.postgresql import postgresql_engine
from app.storage.workspaces import WorkspaceSession

_POOL = {"pool_size": 16, "max_overflow": 0}
"""An overflow would be opened and closed for each request, just when the process is busiest."""


class Database:
    def __init__(self, settings: Settings, *, migrating: bool = False) -> None:
        url, self.settings = database_url(settings), settings
        self.workspace: str | None = None
        if url.get_backend_name() == "sqlite":
            # SQLite alters a table by copying and dropping it, and with foreign keys on the drop would cascade.
            self.engine = _sqlite(url, foreign_keys=not migrating)
        else:
            self.engine = postgresql_engine(url, settings.database_timeout_seconds, patient=migrating, **_POOL)
        self._writer = self.engine.execution_options(writes=True)
        # A single query needs no transaction, whose beginning and end would be two more round trips.
        is_remote = self.engine.name == "postgresql"
        self._reader = self.engine.execution_options(isolation_level="AUTOCOMMIT") if is_remote else self.engine

    def within(self, workspace: str | None) -> Self:
        """The same connections, with sessions that see only this workspace."""
        view = object.__new__(type(self))
        vars(view).update(vars(self), workspace=workspace)
        return view

    def __reduce__(self) -> tuple[Any, ...]:
        """In another process it has that process's connections."""
        return _reopened, (type(self), self.settings, self.workspace)

    @contextmanager
    def read(self) -> Iterator[Session]:
        with WorkspaceSession(self.engine, self.workspace) as session:
            yield session

    def rows(self, query: Executable, **parameters: Any) -> Sequence[Row[Any]]:
        """Of every workspace, and without the cost of a session."""
        with self._reader.connect() as connection:
            return connection.execute(query, parameters).all()

    @contextmanager
    def write(self) -> Iterator[Session]:
        """One transaction. SQLite locks the whole file for it; for PostgreSQL, lock the rows you read and change."""
        with WorkspaceSession(self._writer, self.workspace, expire_on_commit=False) as session, session.begin():
            yield session

    def takes_writes(self) -> bool:
        """Takes no lock. Connections that cannot write are dropped, since new ones may."""
        if self.engine.name == "sqlite":
            self.rows(select(1))
            return os.access(self.engine.url.database or "", os.W_OK)
        with self._reader.connect() as connection:
            if connection.scalar(select(func.current_setting("transaction_read_only"))) == "off":
                return True
            connection.invalidate()
            return False

    def close(self) -> None:
        self.engine.dispose()


_opened: dict[type[Database], Database] = {}


def _reopened(kind: type[Database], settings: Settings, workspace: str | None) -> Database:
    if kind not in _opened:
        _opened[kind] = kind(settings)
    return _opened[kind].within(workspace)


def database_down() -> Unavailable:
    return Unavailable("the database is unavailable; try again shortly")


def database_url(settings: Settings) -> URL:
    if settings.database_url:
        return make_url(settings.database_url)
    return URL.create("sqlite", database=str(settings.data_dir / "chainplan.db"))


def _sqlite(url: URL, foreign_keys: bool) -> Engine:
    engine = create_engine(url, connect_args={"timeout": 30, "isolation_level": None}, hide_parameters=True, **_POOL)

    @event.listens_for(engine, "connect")
    def configure(connection: Any, record: Any) -> None:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute(f"PRAGMA foreign_keys = {int(foreign_keys)}")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A transaction that starts as a reader fails at once, without waiting, if another has written meanwhile.
        connection.exec_driver_sql("BEGIN IMMEDIATE" if connection.get_execution_options().get("writes") else "BEGIN")

    @event.listens_for(engine, "handle_error")
    def drop_if_read_only(context: ExceptionContext) -> None:
        # A file that was opened for reading stays so after its permissions are mended.
        if getattr(context.original_exception, "sqlite_errorname", "").startswith("SQLITE_READONLY"):
            context.is_disconnect = True

    return engine
