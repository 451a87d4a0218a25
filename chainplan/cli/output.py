"""Writing a JSON document where `--output` says."""

import gzip
import json
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from chainplan.cli.errors import FAILED, CommandError
from chainplan.cli.files import SPREADSHEET_SUFFIXES, STANDARD_STREAM


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Find out before a long solve that its result could not be written. Leaves the path as it was."""
    if path == STANDARD_STREAM:
        return
    if path.suffix.lower() in SPREADSHEET_SUFFIXES:
        raise CommandError(f"cannot write {path}: the output is JSON; name a .json or .json.gz file")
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


def write_json(path: Path, document: Any) -> None:
    data = json.dumps(document, indent=2, ensure_ascii=False).encode() + b"\n"
    if path == STANDARD_STREAM:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return
    try:
        path.write_bytes(gzip.compress(data) if path.suffix.lower() == ".gz" else data)
    except OSError as error:
        raise CommandError(f"cannot write {path}: {error.strerror}", exit_code=FAILED) from None
