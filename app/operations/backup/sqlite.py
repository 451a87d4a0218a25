"""Copying and replacing an SQLite database, which is a file and the log beside it."""

import fcntl
import os
import shutil
import sqlite3
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

from app.runtime.errors import SetupError
from app.storage.tables import utc_now
from app.storage.whereabouts import VERSION_TABLE

MAGIC = b"SQLite format 3\0"


def parts(file: Path) -> list[Path]:
    return [file.with_name(file.name + ending) for ending in ("", "-wal", "-shm", "-journal")]


def copy(source: Path, empty: Path) -> None:
    """One consistent state, with what is still in the log. It holds up no writer."""
    try:
        with closing(sqlite3.connect(f"{source.absolute().as_uri()}?mode=ro", timeout=30, uri=True)) as connection:
            if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [VERSION_TABLE]).fetchone():
                raise SetupError(f"{source} is not a database of Chainplan's")
            connection.execute("VACUUM INTO ?", [str(empty)])
        with closing(sqlite3.connect(empty)) as connection:
            (verdict,) = connection.execute("PRAGMA integrity_check(1)").fetchone()
    except sqlite3.Error as error:
        raise SetupError(f"cannot copy {source}: {error}") from None
    if verdict != "ok":
        raise SetupError(f"{source} is damaged: {verdict}")


def swap_in(new: Path, file: Path) -> Path | None:
    """Moves all that is left of the old database into a folder, since SQLite would replay its log into the new one."""
    old, kept = [part for part in parts(file) if part.exists()], None
    with ExitStack() as locks:
        for part in old:
            try:
                # Every connection to a database in WAL mode holds a lock on it, even while idle.
                fcntl.lockf(locks.enter_context(part.open("r+b")), fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise SetupError(f"{file} is in use; stop the server and any workers first") from None
        _inherit_access(new, file)
        if old:
            kept = Path(tempfile.mkdtemp(prefix=f"replaced-{utc_now():%Y%m%d-%H%M%S}-", dir=file.parent))
            for part in old:
                part.rename(kept / part.name)
        new.rename(file)
    return kept


def _inherit_access(new: Path, file: Path) -> None:
    """So that the service's user can write what root has restored."""
    if file.exists():
        shutil.copymode(file, new)
    if os.geteuid() == 0:
        owner = (file if file.exists() else file.parent).stat()
        os.chown(new, owner.st_uid, owner.st_gid)
