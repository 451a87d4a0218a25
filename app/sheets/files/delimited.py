"""CSV, with commas, semicolons or tabs."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from app.sheets.cells import Cell, Grid, Line, Notes, Spot, is_blank

DELIMITERS = "\t;,|"
SAMPLE_LINES = 60
GUARDED = re.compile(r"'*[=+\-@\t\r ]")
"""A spreadsheet would take such text for a formula, so an apostrophe is put before it."""

_DECLARED = re.compile(r'"?sep=(.)"?\r?\n', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


def read_delimited(sheet: str, name: str, text: str, notes: Notes) -> Grid:
    text = text.removeprefix("\ufeff").rstrip("\x1a")
    declared = _DECLARED.match(text)
    delimiter = declared[1] if declared and declared[1] in DELIMITERS else _delimiter(text)
    grid, number = Grid(sheet, (name,), [], delimiter), 0
    protected = "'" in text or '="' in text
    try:
        for number, cells in enumerate(_reader(text, delimiter), start=1):
            if not (all(map(is_blank, cells)) or (declared and number == 1)):
                grid.lines.append(Line(number, [*map(_unprotected, cells)] if protected else [*cells]))
    except csv.Error as error:
        advice = "close the quotation mark, or double one that is part of the text"
        notes.fault(Spot(sheet, number + 1), f"this is not valid CSV ({error}); {advice}")
    return grid


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, strict=True, skipinitialspace=delimiter != "\t"
    )


def _delimiter(text: str) -> str:
    """The one that splits most lines alike. Lines of numbers alone do not count: their commas may be decimal."""

    def agreement(delimiter: str) -> tuple[bool, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows.extend(islice(filter(None, _reader(text[:200_000], delimiter)), SAMPLE_LINES))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        width, count = widths.most_common(1)[0] if widths else (0, 0)
        headed = any(len(row) >= width > 0 and re.search(r"[^\W\d]", "".join(row)) for row in rows[:10])
        return headed, count

    return max(DELIMITERS, key=agreement) if any(agreement(each)[1] for each in DELIMITERS) else ","


def _unprotected(text: str) -> Cell:
    if text.startswith("'") and GUARDED.match(text):
        return text[1:]
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return kept[1] if kept else text
