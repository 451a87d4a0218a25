"""The sheets of a workbook."""

import io
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from typing import Any

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum

from app.sheets.cells import Grid, Line, Notes, Spot, is_blank
from app.sheets.files.xlsx_marks import Marks


def read_workbook(
    file: str, data: bytes, marks: Marks | None, count: Callable[[int, int], None], notes: Notes
) -> Iterator[Grid]:
    """`count` is told of rows and cells before they are read."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        grids = []
        for name in names:
            if marks:
                count(*marks.extent(name))
            sheet = book.get_sheet_by_name(name)
            if not marks:
                count(sheet.height, sheet.height * sheet.width)
            grids.append(Grid(name, (name,), _lines(sheet, marks)))
    except PasswordError:
        notes.fault(Spot(file), "the workbook has a password; save a copy without one")
        return
    except BaseException as error:
        # A panic in Calamine comes as a BaseException of a class that cannot be imported.
        if not isinstance(error, CalamineError | OverflowError | UnicodeError) and "Panic" not in type(error).__name__:
            raise
        notes.fault(Spot(file), f"this cannot be read as a workbook ({error}); save it again as .xlsx")
        return
    filled = [grid for grid in grids if grid.lines]
    if len(filled) == 1:
        filled[0].sheet, filled[0].names = f"{file}, {filled[0].sheet}", (*filled[0].names, PurePosixPath(file).stem)
    yield from filled


def _lines(sheet: CalamineSheet, marks: Marks | None) -> list[Line]:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (row, column), cell in marks.cells(sheet.name) if marks else ():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = cell
    # A cell that is merged downwards speaks for each of its rows.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right and top < len(rows) and left < len(rows[top]):
            for cells in rows[top + 1 : bottom + 1]:
                if left < len(cells) and not all(map(is_blank, cells)):
                    cells[left] = rows[top][left]
    return [Line(number, cells) for number, cells in enumerate(rows, start=1) if not all(map(is_blank, cells))]
