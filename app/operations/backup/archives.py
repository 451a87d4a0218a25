"""Backup and restore on either database. Neither leaves half a result, and a restore destroys nothing."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from app.operations.backup import postgresql, sqlite
from app.runtime.errors import SetupError
from app.settings import Settings
from app.storage.whereabouts import database_name, require_database, sqlite_file, table_names


def back_up(settings: Settings, target: Path, *, replace: bool = False) -> None:
    require_database(settings)
    file = sqlite_file(settings)
    with _reported(f"cannot write {target}"):
        if file and target.resolve() in sqlite.parts(file.resolve()):
            raise SetupError(f"{target} is part of the database itself; choose another file")
        if target.exists() and not target.is_file():
            raise SetupError(f"{target} is not a plain file; name the backup's file")
        if target.exists() and not replace:
            raise SetupError(f"{target} exists; choose another file, or give --replace")
        with _draft_of(target.resolve()) as draft:
            if file:
                sqlite.copy(file, draft)
            else:
                postgresql.dump(settings, draft)
            _flush(draft)
            draft.replace(target.resolve())
            _flush(draft.parent)


def restore(settings: Settings, source: Path) -> Path | None:
    """Returns where the SQLite file that was in the way has gone."""
    file = sqlite_file(settings)
    with _reported(f"cannot read {source}"), source.open("rb") as backup:
        start = backup.read(100)
    if not start.startswith(sqlite.MAGIC if file else postgresql.MAGIC):
        engine = "SQLite" if file else "PostgreSQL"
        raise SetupError(f"{source} is not a backup of {engine}, which {database_name(settings)} needs")
    if file is None:
        if table_names(settings):
            advice = "make an empty one with `createdb`, and name it in CHAINPLAN_DATABASE_URL"
            raise SetupError(f"{database_name(settings)} has tables, and a restore overwrites none; {advice}")
        postgresql.load(settings, source)
        return None
    with _reported(f"cannot restore to {file}"):
        file = file.resolve()
        file.parent.mkdir(parents=True, exist_ok=True)
        with _draft_of(file) as draft:
            sqlite.copy(source, draft)
            _flush(draft)
            kept = sqlite.swap_in(draft, file)
        _flush(file.parent)
    return kept


@contextmanager
def _draft_of(target: Path) -> Iterator[Path]:
    """An empty file in the same folder, which only its owner can read."""
    descriptor, name = tempfile.mkstemp(prefix=f".{target.name}.", dir=target.parent)
    os.close(descriptor)
    try:
        yield Path(name)
    finally:
        Path(name).unlink(missing_ok=True)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def _reported(failure: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SetupError(f"{failure}: {error.strerror}") from None
