"""A throwaway PostgreSQL on loopback."""

import itertools
import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import psycopg

from tests.support.machine import children, eventually, free_port, paused, require


class Postgres:
    def __init__(self) -> None:
        folders = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
        self._initdb, self._postgres = require("initdb", *folders), require("postgres", *folders)
        self._numbers = itertools.count(1)
        self.port = free_port()

    def __enter__(self) -> Self:
        # Not under pytest's folder, which only its owner can enter: PostgreSQL refuses to run as root.
        self._folder = Path(tempfile.mkdtemp(prefix="chainplan-postgres-"))
        self._options: dict[str, Any] = {"cwd": self._folder, "stdout": subprocess.DEVNULL}
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            os.chown(self._folder, nobody.pw_uid, nobody.pw_gid)
            self._options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        arguments = ["-D", "data", "-U", "test", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
        subprocess.run([self._initdb, *arguments], check=True, **self._options)
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()
        shutil.rmtree(self._folder)

    def start(self) -> None:
        arguments = ["-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", "", "-F", "-c", "timezone=Asia/Seoul"]
        with (self._folder / "log").open("a") as log:
            self._process = subprocess.Popen([self._postgres, *arguments], stderr=log, **self._options)
        eventually(self._answers, "PostgreSQL to start")

    def stop(self) -> None:
        self._process.send_signal(signal.SIGINT)
        self._process.wait(30)

    @contextmanager
    def frozen(self) -> Iterator[None]:
        # The postmaster first, so that it neither starts nor reaps a child meanwhile.
        with paused(self._process.pid), paused(*children(self._process.pid)):
            yield

    @contextmanager
    def read_only(self, url: str) -> Iterator[None]:
        """As after a failover: sessions end, and those that begin meanwhile stay read-only for good."""
        name = url.rpartition("/")[2]
        self.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = on")
        self.execute(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'")
        try:
            yield
        finally:
            self.execute(f"ALTER DATABASE {name} RESET default_transaction_read_only")

    def execute(self, statement: str) -> None:
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(statement)

    def create_database(self) -> str:
        """The URL of a new, empty database."""
        name = f"test_{next(self._numbers)}"
        self.execute(f"CREATE DATABASE {name}")
        return self._url(name)

    def _url(self, database: str) -> str:
        return f"postgresql://test@127.0.0.1:{self.port}/{database}"

    def _answers(self) -> bool:
        assert self._process.poll() is None, (self._folder / "log").read_text()
        try:
            psycopg.connect(self._url("postgres")).close()
        except psycopg.OperationalError:
            return False
        return True
