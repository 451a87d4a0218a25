"""Tables as a workbook, or as a zip of CSV files. Text stays text in both."""

import csv
import io
from collections.abc import Callable
from contextlib import ExitStack
from datetime import datetime
from tempfile import TemporaryDirectory
from typing import Any, Literal, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

import xlsxwriter

from app.problems.quoting import quoted
from app.runtime.errors import Conflict
from app.sheets.cells import Sheet
from app.sheets.files.delimited import GUARDED

SheetFormat = Literal["xlsx", "csv"]

MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT, LONGEST_NAME = 1_048_576, 16_384, 32_767, 31
MOST_CELLS_IN_MEMORY = 500_000
_WIDEST = 60


class _Exact(float):
    """XlsxWriter writes 16 digits, and a float may need 17."""

    def __format__(self, specification: str) -> str:
        return repr(float(self)).upper()


def workbook(sheets: list[Sheet]) -> bytes:
    for sheet in sheets:
        if len(sheet.rows) >= MOST_ROWS or len(sheet.header) > MOST_COLUMNS:
            raise Conflict(f"the table {quoted(sheet.name)} does not fit on a sheet; ask for CSV")
    output, cells = io.BytesIO(), sum(len(sheet.rows) * len(sheet.header) for sheet in sheets)
    with ExitStack() as stack:
        options: dict[str, Any] = {"in_memory": True}
        if cells > MOST_CELLS_IN_MEMORY:
            options = {"constant_memory": True, "tmpdir": stack.enter_context(TemporaryDirectory())}
        book = stack.enter_context(xlsxwriter.Workbook(output, options))
        bold = book.add_format({"bold": True, "bg_color": "#E8EEF4", "bottom": 1, "num_format": "@"})
        text = book.add_format({"num_format": "@"})
        dated = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for sheet in sheets:
            page = book.add_worksheet(sheet.name[:LONGEST_NAME])
            page.freeze_panes(1, 0)
            for number, row in enumerate([sheet.header, *sheet.rows]):
                for column, value in enumerate(row):
                    if isinstance(value, datetime):
                        page.write_datetime(number, column, value, dated)
                    else:
                        _write(page, number, column, value, text if number else bold)
            for column, header in enumerate(sheet.header):
                sample = [header, *(row[column] for row in sheet.rows[:100])]
                width = max(len(str(value)) if isinstance(value, str | datetime) else 10 for value in sample)
                # A column of ids is formatted as text, so that a 007 typed into it stays that.
                is_text = len(sample) > 1 and all(isinstance(value, str) for value in sample)
                page.set_column(column, column, min(width + 3, _WIDEST), text if is_text else None)
    return output.getvalue()


def _write(page: Any, row: int, column: int, value: Any, style: Any) -> None:
    if isinstance(value, str):
        if len(value) > LONGEST_TEXT:
            raise Conflict(f"the text {quoted(value)} does not fit in a cell; ask for CSV")
        page.write_string(row, column, value, style)
    elif isinstance(value, bool):
        page.write_boolean(row, column, value)
    elif value is not None:
        page.write_number(row, column, value if isinstance(value, int) else _Exact(value))


def csv_files(sheets: list[Sheet]) -> dict[str, bytes]:
    """With a byte-order mark, without which Excel takes UTF-8 for a legacy code page."""
    files = {}
    for sheet in sheets:
        text = io.StringIO(newline="")
        # In a single column, only quotes show that a semicolon or a tab is no delimiter.
        writer = csv.writer(text, quoting=csv.QUOTE_ALL if len(sheet.header) == 1 else csv.QUOTE_MINIMAL)
        writer.writerows(map(_guarded, row) for row in (sheet.header, *sheet.rows))
        files[f"{sheet.name}.csv"] = text.getvalue().encode("utf-8-sig")
    return files


def _guarded(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    return f"'{value}" if isinstance(value, str) and GUARDED.match(value) else value


def csv_archive(sheets: list[Sheet]) -> bytes:
    output = io.BytesIO()
    with ZipFile(output, "w", ZIP_DEFLATED) as archive:
        for name, data in csv_files(sheets).items():
            archive.writestr(name, data)
    return output.getvalue()


class Format(NamedTuple):
    suffix: str
    media_type: str
    write: Callable[[list[Sheet]], bytes]


FORMATS: dict[SheetFormat, Format] = {
    "xlsx": Format(".xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", workbook),
    "csv": Format(".zip", "application/zip", csv_archive),
}
