"""A sheet with a row for each record, or with a column for each period."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

from app.problems.quoting import quoted
from app.problems.suggestions import Vocabulary
from app.sheets.cells import Cell, Grid, Line, Row, Spot, is_blank, letters, shown
from app.sheets.tables.table import Column, Table
from app.sheets.text import headers
from app.sheets.text.numbers import readings
from app.sheets.text.periods import looks_like_period
from app.sheets.text.values import Values

HEADER_WITHIN = 30
TOTAL = re.compile(r"(grand |sub-?)?totals?:?|sum:?|summe|gesamt|합계|총계", re.IGNORECASE)
_INDEX = re.compile(r"|unnamed\d*|index|idx|no|nr|row|line|level0")


@dataclass
class Records:
    table: Table
    grid: Grid
    spots: dict[str, Spot]
    """Of each field that has a column."""
    rows: list[Row] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    periods: dict[str, Spot] = field(default_factory=dict)
    """The headers of the columns that are periods."""


def find_header(grid: Grid, table: Table) -> tuple[int, set[str]]:
    """Which of the lines it is, and the fields that it names. Whatever is above it is a title."""

    def named(line: Line) -> set[str]:
        return {column.field for cell in line.cells if isinstance(cell, str) and (column := table.column(cell))}

    def score(place: int) -> tuple[bool, int, int]:
        line = grid.lines[place]
        filled = sum(not is_blank(cell) for cell in line.cells)
        return bool(named(line)) and (filled > 1 or widest == 1), len(named(line)), -place

    top = grid.lines[:HEADER_WITHIN]
    widest = max(sum(not is_blank(cell) for cell in line.cells) for line in top)
    best = max(range(len(top)), key=score)
    return best, named(top[best])


def is_index(header: Cell, lines: list[Line], column: int) -> bool:
    """A column that only counts the rows."""
    if not _INDEX.fullmatch(headers.plain(shown(header))):
        return False
    counts = [shown(line.at(column)) for line in lines if not TOTAL.fullmatch(shown(line.at(column)))]
    return all(count.isdigit() and len(count) < 10 for count in counts) and len(set(counts)) == len(counts)


def read_records(grid: Grid, table: Table, known: Mapping[str, Collection[str]], values: Values) -> Records:
    """`known` has the ids that some fields may take, from the tables read before."""
    place, _ = find_header(grid, table)
    header, lines = grid.lines[place], grid.lines[place + 1 :]
    reader = _Reader(grid, table, header, lines if values.verbatim else _body(grid, header, lines, values), values)
    reader.match_columns(known)
    reader.records.rows.extend(reader.rows())
    return reader.records


def _body(grid: Grid, header: Line, lines: list[Line], values: Values) -> list[Line]:
    """Without repeated headers, and without a last row of totals."""
    lines = [line for line in lines if line.cells != header.cells]
    if len(lines) > 1 and any(TOTAL.fullmatch(shown(cell)) for cell in lines[-1].cells):
        for column, total in enumerate(map(_number, lines[-1].cells)):
            if total and math.isclose(total, sum(_number(line.at(column)) for line in lines[:-1]), rel_tol=1e-3):
                values.notes.warn(grid.spot(lines[-1].number), "this row of totals is ignored")
                return lines[:-1]
    return lines


def _number(cell: Cell) -> float:
    return next(iter(readings(shown(cell)).values()), 0)


class _Reader:
    def __init__(self, grid: Grid, table: Table, header: Line, lines: list[Line], values: Values) -> None:
        self.records = Records(table, grid, {"": grid.spot()})
        self._grid, self._table, self._header, self._lines, self._values = grid, table, header, lines, values
        self._notes, self._fields = values.notes, dict[str, int]()

    def match_columns(self, known: Mapping[str, Collection[str]]) -> None:
        rivals: dict[str, dict[int, Column]] = {}
        others = []
        for place in range(max(len(line.cells) for line in (self._header, *self._lines))):
            if column := self._table.column(shown(self._header.at(place))):
                rivals.setdefault(column.field, {})[place] = column
            elif self._filled(place) and not is_index(self._header.at(place), self._lines, place):
                others.append(place)
        for name, columns in rivals.items():
            chosen = self._choose(name, columns, known.get(name))
            self._take(name, chosen, columns[chosen].unit)
            others += [place for place in columns if place != chosen and self._filled(place)]
        self._name_first_column(others)
        if (
            self._table.across
            and "period" not in rivals
            and (self._table.overrides or self._table.across not in rivals)
        ):
            self._find_periods(others, known.get("period", ()))
        for place in sorted(others):
            self._ignore(place)

    def rows(self) -> Iterator[Row]:
        grid, table, read, spots = self._grid, self._table, self._values.read, self.records.spots
        fields = [(name, place, table.types[name], spots[name]) for name, place in self._fields.items()]
        across = [
            (label, spot, spots | {"period": spot, table.across: spot._replace(row=None)})
            for label, spot in self.records.periods.items()
        ]
        repeated = [each for each in fields if not table.overrides or each[0] in table.required]
        for line in self._lines:
            row = Row(line.number, spots)
            for name, place, declared, spot in fields:
                read(line.at(place), declared, grid, spot, line.number, row, name)
            if row and (table.overrides or not across):
                row.update({**table.implied, **row})
                yield row
            for label, spot, columns in across:
                part = Row(line.number, columns)
                read(line.at(spot.column or 0), float, grid, columns[table.across], line.number, part, table.across)
                if part:
                    # A number that is still in doubt is read again, since only `row` would get its settled value.
                    for name, place, declared, source in repeated:
                        read(line.at(place), declared, grid, source, line.number, part, name)
                    part["period"] = label
                    yield part

    def _spot(self, place: int) -> Spot:
        return self._grid.spot(self._header.number, place, shown(self._header.at(place)))

    def _filled(self, place: int) -> list[Line]:
        return [line for line in self._lines if not is_blank(line.at(place))]

    def _take(self, name: str, place: int, unit: str) -> None:
        self._fields[name], self.records.spots[name] = place, self._spot(place)._replace(row=None)
        self.records.units[name] = unit or self._table.units.get(name, "")
        if headers.SCALED.search(unit):
            self._notes.warn(
                self._spot(place), f"the numbers are taken as they stand, not multiplied by {quoted(unit)}"
            )

    def _choose(self, name: str, columns: dict[int, Column], ids: Collection[str] | None) -> int:
        """Of several columns for a field: the one with its own name, or the one whose ids exist."""
        places = [place for place in columns if len(columns) == 1 or self._filled(place)] or list(columns)[:1]
        places = [place for place in places if columns[place].exact] or places
        places = [place for place in places if not columns[place].fallback] or places
        if len(places) > 1 and ids:
            places = [p for p in places if all(shown(line.at(p)) in ids for line in self._filled(p))] or places
        if len(places) > 1 and name == "id":
            places = [p for p in places if not self._spot(p).header.casefold().endswith("name")] or places
        if len(places) > 1:
            rival = f"column {letters(places[0])} ({self._spot(places[0]).header})"
            self._notes.fault(self._spot(places[1]), f"this and {rival} may both be `{name}`; rename or remove one")
        return places[0]

    def _name_first_column(self, others: list[int]) -> None:
        """Row labels, under an empty corner or a unit, are the ids."""
        missing = [name for name in self._table.required if name not in self._fields and self._table.types[name] is str]
        first = min([*others, *self._fields.values()], default=None)
        if missing and first in others and not headers.split(self._spot(first).header)[0]:
            self._take(missing[0], first, "")
            others.remove(first)

    def _find_periods(self, others: list[int], known: Collection[str]) -> None:
        labels = {place: self._values.text(self._header.at(place)) for place in others}
        periods = [place for place, label in labels.items() if label in known or looks_like_period(label)]
        if not periods and not known and not self._table.overrides:
            numeric = (place for place in others if all(readings(shown(row.at(place))) for row in self._filled(place)))
            periods = [place for place in numeric if labels[place] and not TOTAL.fullmatch(labels[place])]
        empty = [
            place
            for place in range(min(periods, default=0), len(self._header.cells) if periods else 0)
            if not self._filled(place) and looks_like_period(shown(self._header.at(place)))
        ]
        for place in sorted(periods + empty):
            label = self._values.text(self._header.at(place))
            if label in self.records.periods:
                self._notes.fault(self._spot(place), "this period has a column already; keep one of them", label)
            self.records.periods[label] = self._spot(place)
        others[:] = [place for place in others if place not in periods]

    def _ignore(self, place: int) -> None:
        spot = self._spot(place)
        if self._grid.delimiter and place >= len(self._header.cells):
            advice = f"put quotation marks around a value that has {quoted(self._grid.delimiter)} in it"
            for line in self._filled(place)[:5]:
                message = f"the row has more cells than the header; {advice}"
                self._notes.fault(self._grid.spot(line.number, place), message, shown(line.at(place)))
        elif not spot.header:
            self._notes.warn(spot, "this column is ignored, since it has no header")
        else:
            free = (name for name in self._table.types if name not in self._fields)
            advice = Vocabulary("column", free, "it is no field of this table").advice(spot.header)
            self._notes.warn(spot, f"this column is ignored; {advice}")
