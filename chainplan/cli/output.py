"""Writing JSON or spreadsheets where `--output` says."""

import gzip
import json
import os
import sys
from collections.abc import Callable, Iterable
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from app.runtime.errors import Conflict
from chainplan.cli.errors import FAILED, CommandError
from chainplan.cli.files import SPREADSHEET_SUFFIXES, STANDARD_STREAM

if TYPE_CHECKING:
    from app.sheets.cells import Sheet

_SHEET_FORMATS: dict[str, Any] = {".xlsx": "xlsx", ".zip": "csv"}


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Find out before a long solve that its result could not be written. Leaves the path as it was."""
    if path == STANDARD_STREAM:
        return
    if path.suffix.lower() in SPREADSHEET_SUFFIXES - _SHEET_FORMATS.keys():
        raise CommandError(f"cannot write {path}: name a .json, .json.gz or .xlsx file, or a .zip for CSV files")
    try:
        obstacle = _obstacle(path, inputs)
    except OSError as error:
        obstacle = error.strerror
    if obstacle:
        raise CommandError(f"cannot write {path}: {obstacle}")


def _obstacle(path: Path, inputs: Iterable[Path]) -> str | None:
    if not path.parent.is_dir():
        return f"there is no folder {path.parent}"
    if path.is_dir():
        return "it is a folder; name a file in it"
    if not path.exists():
        path.touch()
        path.resolve().unlink()
        return None
    if any(source.exists() and path.samefile(source) for source in inputs):
        return "it holds the instance; name another file"
    return None if os.access(path, os.W_OK) else "Permission denied"


def write_output(path: Path, document: Any, sheets: Callable[[], list["Sheet"]]) -> None:
    """The document as JSON or, if the path's suffix asks for it, its tables."""
    if format := _SHEET_FORMATS.get(path.suffix.lower()):
        from app.sheets.files.writing import FORMATS

        try:
            _write(path, FORMATS[format].write(sheets()))
            return
        except Conflict as error:
            write_json(spare := _spare(path), document)
            raise CommandError(f"cannot write {path}: {error}. It is saved as {spare}", exit_code=FAILED) from None
    write_json(path, document)


def write_json(path: Path, document: Any) -> None:
    data = json.dumps(document, indent=2, ensure_ascii=False).encode() + b"\n"
    if path == STANDARD_STREAM:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    else:
        _write(path, gzip.compress(data) if path.suffix.lower() == ".gz" else data)


def _spare(path: Path) -> Path:
    return next(spare for number in count(1) if not (spare := path.with_name(f"{path.name}.{number}.json")).exists())


def _write(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise CommandError(f"cannot write {path}: {error.strerror}", exit_code=FAILED) from None
