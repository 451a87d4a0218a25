"""Giving up on a PostgreSQL that has stopped answering.

A frozen server's kernel still acknowledges packets, so neither keep-alives nor the server's own timeouts end the wait.
"""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import psycopg
from psycopg.abc import PQGen

Value = TypeVar("Value")

LONGEST_STATEMENT = 6
"""In timeouts, for a server that shows itself to be at work."""
TRIAL_SECONDS = 0.5
"""How long callers wait for a try at a server that was silent."""

_AT_WORK = """
    SELECT EXISTS (
        SELECT FROM pg_stat_activity
        WHERE datname = current_database() AND usename = session_user AND state = 'active' AND pid <> pg_backend_pid()
            AND query_start < clock_timestamp() - make_interval(secs => %s)
    )
"""


class Silent(psycopg.OperationalError):
    def __init__(self) -> None:
        super().__init__("the database does not answer")


class WatchedConnection(psycopg.Connection[Any]):
    patience: float | None = None
    """Seconds without a byte, after which it asks `is_worth_waiting`. None waits for ever."""
    is_worth_waiting: Callable[[float], bool] | None = None

    def wait(self, gen: PQGen[Value], *arguments: Any, **options: Any) -> Value:
        try:
            return super().wait(self._watched(gen, self.patience) if self.patience else gen, *arguments, **options)
        except Silent:
            self.pgconn.finish()
            raise

    def _watched(self, steps: PQGen[Value], patience: float) -> PQGen[Value]:
        """psycopg resumes it ten times a second while the socket is not ready."""
        try:
            wanted = next(steps)
            while True:
                heard, may_wait = time.monotonic(), True
                due = heard + patience
                while not (ready := (yield wanted)):
                    # A turn after the verdict, since the reply may have come while it was being reached.
                    if not may_wait:
                        raise Silent
                    if time.monotonic() >= due:
                        may_wait = bool(self.is_worth_waiting and self.is_worth_waiting(time.monotonic() - heard))
                        due = time.monotonic() + patience
                wanted = steps.send(ready)
        except StopIteration as end:
            return end.value


class Watchdog:
    """Opens a process's connections. Once the server has been silent it refuses at once, or every request would hold a
    thread for the whole timeout. One try at a time goes on in the background.
    """

    def __init__(self, parameters: dict[str, Any], timeout: float) -> None:
        self._timeout, self._patience = timeout, timeout / 2
        self._parameters: dict[str, Any] = {"connect_timeout": max(2, round(self._patience))} | parameters
        self._silent = False
        self._lock = threading.Lock()
        self._trial: threading.Thread | None = None
        self._trial_began = 0.0

    def connect(self) -> WatchedConnection:
        if self._silent and not self._answers_again():
            raise Silent
        connection = self._open()
        connection.is_worth_waiting = self._is_at_work
        return connection

    def _open(self) -> WatchedConnection:
        try:
            connection = WatchedConnection.connect(**self._parameters, autocommit=True, prepare_threshold=None)
        except psycopg.errors.ConnectionTimeout:
            self._silent = True
            raise
        connection.patience = self._patience
        return connection

    def _ask(self, query: str, *values: float) -> Any:
        try:
            with self._open() as connection:
                (answer,) = connection.execute(query, values).fetchall()[0]
        except psycopg.Error as error:
            # A refusal comes at once, and says more than we could.
            self._silent = isinstance(error, Silent | psycopg.errors.ConnectionTimeout)
            raise
        self._silent = False
        return answer

    def _is_at_work(self, waited: float) -> bool:
        """Tells a slow statement from a frozen server, and from one whose address now leads to its successor."""
        if waited >= LONGEST_STATEMENT * self._timeout:
            return False
        try:
            return self._ask(_AT_WORK, self._patience / 2)
        except psycopg.Error:
            return False

    def _answers_again(self) -> bool:
        with self._lock:
            if self._trial is None or not self._trial.is_alive():
                self._trial = threading.Thread(target=self._try, name="database trial", daemon=True)
                self._trial_began = time.monotonic()
                self._trial.start()
            trial, left = self._trial, self._trial_began + TRIAL_SECONDS - time.monotonic()
        trial.join(max(0.0, left))
        return not self._silent

    def _try(self) -> None:
        with suppress(psycopg.Error):
            self._ask("SELECT 1")
