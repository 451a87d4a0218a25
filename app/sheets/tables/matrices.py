"""From-to matrices."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from app.problems.fields import LARGEST
from app.problems.quoting import quoted
from app.problems.suggestions import Vocabulary
from app.sheets.cells import Grid, Line, Notes, Row, Spot, is_blank, shown
from app.sheets.tables.records import HEADER_WITHIN, is_index
from app.sheets.tables.table import Table
from app.sheets.text import headers
from app.sheets.text.numbers import readings
from app.sheets.text.values import Values

BARRED = "x"
"""Written where a pair is not allowed."""
_BARRED = re.compile(r"x|-+|[–—]|n/?a|none|null|no|forbidden|inf|∞|-1([.,]0+)?", re.IGNORECASE)
_TO_FIRST = re.compile(r"(to|dest\w*)\W*([/\\|]\W*(from|origin)\w*)?", re.IGNORECASE)
_EMPTY = object()


def is_barred(text: str) -> bool:
    return _BARRED.fullmatch(text) is not None


@dataclass
class Matrix:
    table: Table
    grid: Grid
    starts: dict[str, Spot]
    ends: dict[str, Spot]
    """The labels of the rows and of the columns. Both are positions from 0 if the matrix has no labels."""
    entries: list[list[Any]]
    """A number, None where the pair is barred, or _EMPTY."""
    unit: str = ""
    turned: bool = False
    """Whether the rows are where a pair leads to."""
    corner: str = ""

    def pairs(self, start: str, end: str, value: str) -> Iterator[Row]:
        """A row for each entry that is given."""
        start, end = (end, start) if self.turned else (start, end)
        for (first, label), entries in zip(self.starts.items(), self.entries, strict=True):
            for (second, header), entry in zip(self.ends.items(), entries, strict=True):
                if entry is not _EMPTY:
                    cell = header._replace(row=label.row)
                    row = Row(label.row or 0, {"": cell, start: label, end: header})
                    row.update({start: first, end: second, value: entry})
                    yield row

    def gaps(self) -> list[tuple[str, str, Spot]]:
        """The empty cells off the diagonal."""
        return [
            (*((second, first) if self.turned else (first, second)), header._replace(row=label.row))
            for (first, label), entries in zip(self.starts.items(), self.entries, strict=True)
            for (second, header), entry in zip(self.ends.items(), entries, strict=True)
            if entry is _EMPTY and first != second
        ]

    def is_positional(self, ids: list[str]) -> bool:
        counted = [str(place) for place in range(len(ids))]
        return list(self.starts) == list(self.ends) == counted and set(ids) != set(counted)

    def square(self, ids: list[str], noun: str, notes: Notes) -> list[list[Any]]:
        """In the order of `ids`, with None for an empty cell."""
        ids, known = list(self.starts) if self.is_positional(ids) else ids, Vocabulary(noun, ids)
        for side, labels in (("row", self.starts), ("column", self.ends)):
            if missing := [name for name in ids if name not in labels]:
                notes.fault(self.grid.spot(), f"there is no {side} for {noun} {quoted(missing[0])}; add it")
                for label in [label for label in labels if label not in known][:10]:
                    notes.fault(labels[label], known.unknown(label), label)
                return []
        if spare := [label for label in self.starts | self.ends if label not in known]:
            message = f"this is no {noun}, so its entries are ignored" + f", as are {len(spare) - 1} more" * bool(
                spare[1:]
            )
            notes.warn((self.starts | self.ends)[spare[0]], message, spare[0])
        rows, columns = dict(zip(self.starts, self.entries, strict=True)), {end: n for n, end in enumerate(self.ends)}
        places = [columns[name] for name in ids]
        square = [[None if (entry := rows[name][place]) is _EMPTY else entry for place in places] for name in ids]
        return [list(column) for column in zip(*square, strict=True)] if self.turned else square

    def check_range(self, notes: Notes) -> None:
        for (first, label), entries in zip(self.starts.items(), self.entries, strict=True):
            for (second, header), entry in zip(self.ends.items(), entries, strict=True):
                if type(entry) in (int, float) and not 0 <= entry <= LARGEST and first != second:
                    message = f"give a number from 0 to {LARGEST:g}, or {BARRED} if this is not allowed"
                    notes.fault(header._replace(row=label.row), message, entry)


def read_matrix(grid: Grid, table: Table, size: int | None, values: Values) -> Matrix:
    """`size` is how many rows a matrix without labels would have."""
    used = [place for place in range(max(len(line.cells) for line in grid.lines)) if _is_used(grid.lines, place)]
    top = next((n for n, line in enumerate(grid.lines[:HEADER_WITHIN]) if not is_blank(line.at(used[-1]))), 0)
    header, lines = grid.lines[top], grid.lines[top + 1 :]
    used = [place for place in used if _is_used(grid.lines[top:], place)]
    if len(used) == len(lines) + 1 == size and all(_is_entry(shown(header.at(place))) for place in used):
        starts = {str(place): grid.spot(line.number) for place, line in enumerate([header, *lines])}
        ends = {str(place): grid.spot(None, column) for place, column in enumerate(used)}
        return _filled(Matrix(table, grid, starts, ends, []), [header, *lines], values)
    if len(used) > 2 and is_index(header.at(used[0]), lines, used[0]) and _has_labels(table, header, lines, used[1]):
        used.pop(0)
    corner, notes = shown(header.at(used[0])), values.notes
    starts = _labels([(values.text(line.at(used[0])), grid.spot(line.number, used[0])) for line in lines], notes)
    columns = [(values.text(header.at(place)), place) for place in used[1:]]
    ends = _labels([(label, grid.spot(header.number, place, label)) for label, place in columns], notes)
    matrix = Matrix(table, grid, starts, ends, [], headers.split(corner)[1], bool(_TO_FIRST.fullmatch(corner)), corner)
    if headers.SCALED.search(matrix.unit):
        message = f"the numbers are taken as they stand, not multiplied by {quoted(matrix.unit)}"
        notes.warn(grid.spot(header.number, used[0]), message)
    numbers = {spot.row for spot in starts.values()}
    return _filled(matrix, [line for line in lines if line.number in numbers], values)


def _is_used(lines: list[Line], place: int) -> bool:
    return not all(is_blank(line.at(place)) for line in lines)


def _is_entry(text: str) -> bool:
    return not text or bool(readings(text)) or is_barred(text)


def _has_labels(table: Table, header: Line, lines: list[Line], place: int) -> bool:
    named = table.column(shown(header.at(place))) or is_blank(header.at(place))
    return bool(named) or not any(_is_entry(shown(line.at(place))) for line in lines)


def _labels(labels: list[tuple[str, Spot]], notes: Notes) -> dict[str, Spot]:
    found: dict[str, Spot] = {}
    for label, spot in labels:
        if not label:
            notes.fault(spot, "each row and column of a from-to matrix needs a label; add it")
        elif found.setdefault(label, spot) != spot:
            notes.fault(spot, f"this label is also at {found[label]}; keep one of them", label)
    return found


def _filled(matrix: Matrix, lines: list[Line], values: Values) -> Matrix:
    grid, columns = matrix.grid, [spot._replace(row=None) for spot in matrix.ends.values()]
    declared = matrix.table.types.get("time", float)
    for first, line in zip(matrix.starts, lines, strict=True):
        entries: list[Any] = [_EMPTY] * len(columns)
        for place, (second, spot) in enumerate(zip(matrix.ends, columns, strict=True)):
            cell = line.at(spot.column or 0)
            if cell == -1 or (isinstance(cell, str) and is_barred(cell.strip())):
                entries[place] = _EMPTY if first == second and "order" not in matrix.table.types else None
            else:
                values.read(cell, declared, grid, spot, line.number, entries, place)
        matrix.entries.append(entries)
    return matrix
