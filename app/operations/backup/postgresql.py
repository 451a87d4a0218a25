"""Running PostgreSQL's own pg_dump and pg_restore on the service's database."""

import os
import subprocess
from pathlib import Path

from psycopg.conninfo import make_conninfo

from app.runtime.errors import SetupError
from app.settings import Settings
from app.storage.database import database_url

MAGIC = b"PGDMP"


def dump(settings: Settings, target: Path) -> None:
    _run(settings, "pg_dump", "--format=custom", f"--file={target}")


def load(settings: Settings, source: Path) -> None:
    _run(settings, "pg_restore", "--single-transaction", "--no-owner", "--no-privileges", str(source.absolute()))


def _run(settings: Settings, program: str, *arguments: str) -> None:
    url = database_url(settings)
    _, parameters = url.get_dialect()().create_connect_args(url)
    # Every user of the machine can read a process's arguments.
    password = {"PGPASSWORD": parameters.pop("password")} if "password" in parameters else {}
    command = [program, "--no-password", f"--dbname={make_conninfo(**parameters)}", *arguments]
    try:
        done = subprocess.run(command, env=os.environ | password, capture_output=True, text=True, errors="replace")
    except FileNotFoundError:
        raise SetupError(f"{program} is not installed; install PostgreSQL's client, as new as the server") from None
    if done.returncode:
        raise SetupError(f"{program} failed: {' '.join(done.stderr.split())}")
