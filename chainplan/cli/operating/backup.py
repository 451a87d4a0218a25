"""The `backup` and `restore` commands. They work on the database, with the settings of `serve`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chainplan.cli.operating.service import DataDir, read_settings
from chainplan.cli.text import make_console, say


def backup(
    file: Annotated[Path, Argument(metavar="FILE", help="The backup to write.")],
    replace: Annotated[bool, Option("--replace", help="Replace FILE once the new backup is whole.")] = False,
    data_dir: DataDir = None,
) -> None:
    """Copy the database to one file. The service may be running."""
    from app.operations.backup import archives
    from app.storage.whereabouts import database_name

    archives.back_up(settings := read_settings(data_dir=data_dir), file, replace=replace)
    say(make_console(stderr=True), f"Backed up {database_name(settings)} to {file} ({file.stat().st_size:,} bytes).")


def restore(
    file: Annotated[Path, Argument(metavar="FILE", help="From `chainplan backup`.")], data_dir: DataDir = None
) -> None:
    """Put a backup in place. Stop the service first; a PostgreSQL database must be empty."""
    from app.operations.backup import archives
    from app.storage.whereabouts import database_name

    kept, messages = archives.restore(settings := read_settings(data_dir=data_dir), file), make_console(stderr=True)
    say(messages, f"Restored {file} to {database_name(settings)}.")
    if kept:
        say(messages, f"The database that was there is now in {kept}.")
