"""Cells, the places they come from, and what there is to say about them."""

from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from app.problems.faults import MAX_FAULTS, Fault, InvalidInput
from app.problems.quoting import shortened


class Unusable(NamedTuple):
    """A cell that shows an error, or a formula that was never calculated."""

    shown: str


Cell = str | float | int | bool | date | datetime | time | timedelta | Unusable
"""An empty cell is the empty text."""


class Line(NamedTuple):
    number: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


class Spot(NamedTuple):
    sheet: str
    row: int | None = None
    column: int | None = None
    header: str = ""

    def at(self, row: int) -> "Spot":
        return self if self.row else self._replace(row=row)

    def __str__(self) -> str:
        column = "" if self.column is None else f"column {letters(self.column)}"
        header = f" ({shortened(self.header)})" if column and self.header else ""
        return ", ".join(filter(None, (shortened(self.sheet), f"row {self.row}" if self.row else "", column + header)))

    def fault(self, message: str, value: Any = None) -> Fault:
        column = None if self.column is None else letters(self.column)
        where = {"sheet": shortened(self.sheet) or None, "row": self.row, "column": column}
        return Fault.model_validate({"place": str(self) or "files", "value": value, "message": message, **where})


@dataclass
class Grid:
    """A sheet or a CSV file, without its empty lines."""

    sheet: str
    """As messages call it."""
    names: tuple[str, ...]
    """What may name its table: the sheet's name, then the file's."""
    lines: list[Line]
    delimiter: str | None = None

    def spot(self, row: int | None = None, column: int | None = None, header: str = "") -> Spot:
        return Spot(self.sheet, row, column, header)


class Row(dict[str, Any]):
    """An object of an instance, which knows where its fields were read."""

    __slots__ = ("columns", "line")

    def __init__(self, line: int, columns: dict[str, Spot]) -> None:
        """`columns` may be shared among rows. Its entry for the empty name is the place of the whole row."""
        self.line, self.columns = line, columns

    def spot(self, name: str = "") -> Spot:
        return (self.columns.get(name) or self.columns[""]).at(self.line)

    def put(self, name: str, value: Any, spot: Spot) -> None:
        self[name], self.columns = value, self.columns | {name: spot}

    def only(self, *names: str) -> "Row":
        part = Row(self.line, self.columns)
        part.update((name, self[name]) for name in names if name in self)
        return part


@dataclass
class Notes:
    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)

    def fault(self, spot: Spot, message: str, value: Any = None) -> None:
        self.faults.append(spot.fault(message, value))
        if len(self.faults) >= MAX_FAULTS:
            raise InvalidInput(self.faults)

    def warn(self, spot: Spot, message: str, value: Any = None) -> None:
        if len(self.warnings) < MAX_FAULTS:
            self.warnings.append(spot.fault(message, value))


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not trimmed(cell)


def trimmed(text: str) -> str:
    return text.strip().strip("\ufeff\u200b").strip()


def shown(cell: Cell) -> str:
    """A cell as text. A date is written the ISO way, and a whole number without a point."""
    match cell:
        case str():
            return trimmed(cell)
        case bool():
            return str(cell).lower()
        case float() if cell.is_integer():
            return str(int(cell))
        case datetime():
            return cell.isoformat(" ").removesuffix(" 00:00:00")
        case Unusable():
            return cell.shown
    return str(cell)


class Sheet(NamedTuple):
    """A table to be written."""

    name: str
    header: list[str]
    rows: list[list[Any]]
