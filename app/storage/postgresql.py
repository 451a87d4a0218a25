"""The engine for PostgreSQL, reached directly or through a pooler such as PgBouncer."""

import time
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import DisconnectionError

from app.storage.silence import Watchdog, WatchedConnection

READ_ONLY_SECONDS = 1.0
"""How long a connection that cannot write is used for. It would stay so after the database has ceased to be."""

_KEEPALIVES = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 3}
_PREPARE_AFTER_USES = 5
_READ_ONLY_TRANSACTION = "25006"

# Otherwise a host that vanishes inside a transaction keeps its job's row locked for hours.
_IDLE_LIMIT = "idle_in_transaction_session_timeout = '30s'"


def postgresql_engine(url: URL, timeout: float, *, patient: bool, **pool: Any) -> Engine:
    """A `patient` engine lets a statement take any time."""
    engine = create_engine(url, pool_pre_ping=True, hide_parameters=True, **pool)
    watchdog = Watchdog({**_KEEPALIVES, **engine.dialect.create_connect_args(url)[1]}, timeout)

    @event.listens_for(engine, "do_connect")
    def connect(dialect: Any, record: Any, *arguments: Any) -> WatchedConnection:
        connection = watchdog.connect()
        try:
            record.info.update(_configure(connection))
        except BaseException:
            connection.close()
            raise
        if patient:
            connection.patience = None
        return connection

    event.listen(engine, "checkout", _retire_if_read_only)
    event.listen(engine, "begin", _limit_idling)
    event.listen(engine, "handle_error", _drop_all_if_read_only)
    return engine


def _configure(connection: WatchedConnection) -> dict[str, Any]:
    """Behind a pooler each transaction may get another session, so nothing is prepared or set in one."""
    facts = connection.execute("SELECT pg_backend_pid(), current_setting('transaction_read_only')")
    pid, read_only = facts.fetchall()[0]
    # A pooler greets its clients with a made-up process id, since it has to route their cancellations.
    pooled = pid != connection.info.backend_pid
    if not pooled:
        connection.execute(f"SET {_IDLE_LIMIT}")
        connection.prepare_threshold = _PREPARE_AFTER_USES
    connection.autocommit = False
    return {"pooled": pooled, "read_only": read_only == "on"}


def _retire_if_read_only(connection: Any, record: Any, proxy: Any) -> None:
    if record.info["read_only"] and (now := time.monotonic()) > record.info.setdefault("due", now + READ_ONLY_SECONDS):
        raise DisconnectionError("the connection is read-only")


def _limit_idling(connection: Connection) -> None:
    if connection.info["pooled"] and connection.get_execution_options().get("writes"):
        connection.exec_driver_sql(f"SET LOCAL {_IDLE_LIMIT}")


def _drop_all_if_read_only(context: ExceptionContext) -> None:
    """After a failover they lead to the old primary."""
    if getattr(context.original_exception, "sqlstate", None) == _READ_ONLY_TRANSACTION:
        context.is_disconnect = True
