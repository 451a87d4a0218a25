"""Reading a JSON file as people save it."""

import gzip
import sys
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from app.runtime.documents import decode
from app.runtime.errors import Malformed
from chainplan.cli.errors import CommandError, describe

STANDARD_STREAM = Path("-")
SPREADSHEET_SUFFIXES = {".csv", ".ods", ".tab", ".tsv", ".xls", ".xlsb", ".xlsm", ".xlsx", ".zip"}

_GZIP_MAGIC = b"\x1f\x8b"


def name_of(path: Path) -> str:
    return "standard input" if path == STANDARD_STREAM else str(path)


def are_spreadsheets(paths: Sequence[Path]) -> bool:
    """Excel saves tab-separated text as .txt, which is why JSON in such a file is told by its first character."""
    return any(
        path.suffix.lower() in SPREADSHEET_SUFFIXES or (path != STANDARD_STREAM and path.is_dir()) or _is_table(path)
        for path in paths
    )


def _is_table(path: Path) -> bool:
    if path.suffix.lower() != ".txt" or not path.is_file():
        return False
    with suppress(OSError), path.open("rb") as file:
        return not file.read(1000).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith((b"{", _GZIP_MAGIC))
    return False


def read_object(path: Path) -> dict[str, Any]:
    name = name_of(path)
    try:
        data = sys.stdin.buffer.read() if path == STANDARD_STREAM else path.read_bytes()
        document, faults = decode(_unzipped(data))
    except OSError as error:
        raise CommandError(f"cannot read {name}: {error.strerror}") from None
    except Malformed as error:
        raise CommandError(f"{name}: {error}") from None
    if faults:
        raise CommandError.of_faults([describe(fault, name) for fault in faults])
    if not isinstance(document, dict):
        raise CommandError(f"{name}: give a JSON object, in braces")
    return document


def _unzipped(data: bytes) -> bytes:
    try:
        return gzip.decompress(data) if data.startswith(_GZIP_MAGIC) else data
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise Malformed(f"the gzip data is damaged or cut short ({error})") from None
