"""Reading an instance from spreadsheets on disk."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from app.problems.faults import Fault, InvalidInput, parse
from app.problems.quoting import printable
from app.runtime.errors import TooLarge
from app.sheets.files.unpacking import SUFFIXES, File, is_litter
from app.sheets.options import SheetOptions
from app.sheets.reading import Reading, read_sheets
from chainplan.cli.errors import CommandError, describe
from chainplan.cli.operating.service import read_settings


def read_spreadsheets(paths: Sequence[Path], flags: dict[str, Any]) -> Reading:
    """Within the limits of the CHAINPLAN_MAX_* settings."""
    try:
        options = parse(SheetOptions, flags)
    except InvalidInput as error:
        flagged = [Fault(place=f"--{each.place}", value=each.value, message=each.message) for each in error.faults]
        raise CommandError.of_faults([describe(fault) for fault in flagged]) from None
    try:
        return read_sheets([file for path in paths for file in _files(path)], options, read_settings())
    except OSError as error:
        raise CommandError(f"cannot read {error.filename}: {error.strerror}") from None
    except TooLarge as error:
        raise CommandError(str(error)) from None
    except InvalidInput as error:
        raise CommandError.of_faults([describe(fault) for fault in error.faults]) from None


def _files(path: Path) -> Iterator[File]:
    if not path.is_dir():
        yield printable(path.name), path.read_bytes()
        return
    for member in sorted(path.iterdir()):
        if member.is_file() and not is_litter(member.name):
            yield printable(member.name), member.read_bytes() if member.suffix.lower() in SUFFIXES else b""
