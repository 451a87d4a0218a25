"""The commands that run and maintain the service. Each imports what it needs, to keep the others quick."""

import os
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import ValidationError
from typer import Option

from chainplan.cli.errors import FAILED, CommandError
from chainplan.cli.text import make_console, say

if TYPE_CHECKING:
    from app.settings import Settings

Port = Annotated[int, Option(min=0, max=65_535, help="The port to listen on.")]
DataDir = Annotated[Path | None, Option(help="The folder of the SQLite file, in place of CHAINPLAN_DATA_DIR.")]


def serve(
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Port = 8000,
    data_dir: DataDir = None,
) -> None:
    """Upgrade the database and serve the API. Without CHAINPLAN_REDIS_URL, also run the jobs."""
    from chainplan.serve import serve

    serve(read_settings(data_dir=data_dir), host, port)


def worker(
    concurrency: Annotated[int | None, Option(min=1, help="Jobs at once, in place of CHAINPLAN_CONCURRENCY.")] = None,
    listen: Annotated[
        str | None,
        Option(metavar="HOST:PORT", help="Serve health checks and metrics, in place of CHAINPLAN_WORKER_LISTEN."),
    ] = None,
) -> None:
    """Run jobs as a Celery worker. Needs CHAINPLAN_REDIS_URL and the server's database."""
    from worker.celery_app import run_worker

    settings = read_settings(concurrency=concurrency, worker_listen=listen)
    run_worker(settings, settings.concurrency)


def migrate(data_dir: DataDir = None) -> None:
    """Create or upgrade the database's schema."""
    from app.storage.whereabouts import database_name

    prepare_database(settings := read_settings(data_dir=data_dir))
    say(make_console(stderr=True), f"The schema of {database_name(settings)} is up to date.")


def compile_kernels() -> None:
    """Compile the solver's kernels now, so that no later command waits for them."""
    from worker.kernel_cache import configured_folder, prepare

    if fault := prepare(configured_folder()):
        raise CommandError(fault, exit_code=FAILED)
    messages, started = make_console(stderr=True), time.monotonic()
    say(messages, "Compiling the solver's kernels. The first time takes a minute or two.")
    from worker.solvers.compiled import cache_folder
    from worker.solvers.engine import warm_up
    from worker.solvers.registry import SOLVERS

    with ProcessPoolExecutor(min(len(SOLVERS), os.cpu_count() or 1), get_context("spawn")) as pool:
        list(pool.map(warm_up, ([kind] for kind in SOLVERS)))
    say(messages, f"The kernels are in {cache_folder()} ({time.monotonic() - started:.0f} s).")


def prepare_database(settings: "Settings") -> None:
    """Upgrade it, or create it and say so."""
    from app.storage.migrate import upgrade
    from app.storage.whereabouts import database_exists, database_name

    existed = database_exists(settings)
    upgrade(settings)
    if not existed:
        news = f"Created a new, empty database at {database_name(settings)}. No server with other settings sees it."
        say(make_console(stderr=True), news, "yellow")


def read_settings(**flags: Any) -> "Settings":
    """The CHAINPLAN_* variables, overridden by the flags that are not None."""
    from app.settings import Settings

    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        # Without the values: a URL may hold a password.
        faults = [
            f"CHAINPLAN_{str(item['loc'][0]).upper()}: {item['msg'].removeprefix('Value error, ')}"
            for item in error.errors()
        ]
        raise CommandError.of_faults(faults) from None
