"""A schedule's times: dates as ISO text, and all numbers in one unit."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from app.problems.clock import SECONDS as CLOCK_UNITS
from app.sheets.cells import Row, Spot, shown
from app.sheets.tables.parts import Parts
from app.sheets.text import headers, times
from app.sheets.text.headers import SECONDS
from app.sheets.text.numbers import plain
from app.sheets.text.times import Duration, Point

_ENDS = ("due_time", "deadline", "end")
_SERIAL_ZERO = date(1899, 12, 30)


class _Column(NamedTuple):
    name: str
    is_point: bool
    unit: str | None
    spot: Spot
    cells: list[tuple[Any, Any]]
    """Each value's holder, and its key there."""

    def holding(self, *types: type) -> list[tuple[Any, Any]]:
        return [(holder, key) for holder, key in self.cells if type(holder[key]) in types]


def settle_times(parts: Parts, document: Row) -> None:
    columns = list(_columns(parts, document))
    points = [column for column in columns if column.is_point]
    for column in points:
        _warn_of_midnights(parts, column, points)
    _spell_dates(parts, points)
    for column in points:
        _place_times_of_day(parts, column, document)
        _warn_of_numbered_days(parts, column, document)
    _use_one_unit(parts, columns, document)


def _columns(parts: Parts, document: Row) -> Iterator[_Column]:
    for each in parts.records:
        for name, unit in each.units.items():
            if (declared := each.table.types[name]) in (Duration, Point):
                cells = [(row, name) for row in each.rows if row.get(name) is not None]
                unit = unit or headers.split(each.spots[name].header)[0]
                yield _Column(name, declared is Point, headers.time_unit(unit), each.spots[name], cells)
    for name in ("available_time", "default_setup", "start", "now"):
        if document.get(name) is not None:
            unit, spot = parts.setting_units[name]
            yield _Column(name, name != "default_setup", headers.time_unit(unit), spot, [(document, name)])
    for matrix in parts.matrices:
        entries = [(row, place) for row in matrix.entries for place in range(len(row))]
        yield _Column("time", False, headers.time_unit(matrix.unit), matrix.grid.spot(), entries)


def _warn_of_midnights(parts: Parts, column: _Column, points: list[_Column]) -> None:
    """A workbook holds a date alone and that date at 00:00 as the same number."""
    if column.name not in _ENDS or not (days := column.holding(date)):
        return
    beside = [each for each in points if each.spot.sheet == column.spot.sheet] if column.name == "end" else [column]
    if any(each.holding(datetime) for each in beside):
        row, name = days[0]
        message = "a date with no time, or at 00:00, is read as the end of that day, here and in others like it"
        parts.notes.warn(row.spot(name), f"{message}; for its start, give 23:59 of the day before", shown(row[name]))


def _spell_dates(parts: Parts, points: list[_Column]) -> None:
    cells = (cell for column in points for cell in column.holding(str, date, datetime))
    found = [(row, name, times.readings(row[name])) for row, name in cells]
    shown_by_others = {order for _, _, readings in found if len(readings) == 1 for order in readings}
    orders = {parts.options.dates} if parts.options.dates else shown_by_others
    asked = False
    for row, name, readings in found:
        texts = set(readings.values())
        if len(texts) > 1 and len(orders) == 1:
            texts = {readings[order] for order in orders}
        if len(texts) > 1 and not asked:
            first, second = (f"{day.day} {day:%B %Y}" for day in (date.fromisoformat(t[:10]) for t in sorted(texts)))
            advice = "give the option `dates` as day_first or month_first"
            parts.notes.fault(row.spot(name), f"this may be {first} or {second}; {advice}", row[name])
            asked = True
        row[name] = min(texts, default=row[name])


def _place_times_of_day(parts: Parts, column: _Column, document: Row) -> None:
    """Without a `start` they stay lengths of time, counted from 0."""
    cells, start = column.holding(timedelta), document.get("start")
    if not cells or (start is None and column.name == "available_time"):
        return
    spot = cells[0][0].spot(column.name)
    if start is None:
        parts.notes.warn(spot, "without the setting `start`, hours and minutes are counted from time 0")
    elif (zero := _start_of(document)) and column.name != "available_time":
        parts.notes.warn(spot, f"a time without a date is taken to be on {zero:%Y-%m-%d}, the day of `start`")
        for row, name in cells:
            since = row[name]
            fits = since < datetime.max - zero.replace(tzinfo=None)
            row[name] = (datetime.combine(zero, datetime.min.time()) + since).isoformat() if fits else shown(since)
    else:
        parts.notes.fault(spot, "this time has no date; write it as 2026-03-02 06:00", shown(cells[0][0][column.name]))


def _start_of(document: Row) -> datetime | None:
    try:
        return datetime.fromisoformat(document.get("start", ""))
    except (TypeError, ValueError):
        return None


def _warn_of_numbered_days(parts: Parts, column: _Column, document: Row) -> None:
    """A date that has lost its format, such as 46083 or 20260302, would be a time far off."""
    if (start := _start_of(document)) is None or column.unit:
        return
    serial = (start.date() - _SERIAL_ZERO).days
    for row, name in column.holding(int, float):
        if -31 <= row[name] - serial <= 366 or 0 <= row[name] // 10_000 - start.year <= 1:
            message = "this is read as a time since `start`; if it is a date, write it as 2026-03-02"
            parts.notes.warn(row.spot(name), message, row[name])
            return


def _use_one_unit(parts: Parts, columns: list[_Column], document: Row) -> None:
    numeric = [column for column in columns if column.holding(int, float)]
    clocked = [column for column in columns if column.holding(timedelta)]
    stated = [column for column in numeric if column.unit]
    units = {column.unit or "" for column in stated}
    if given := document.get("time_unit"):
        unit = document["time_unit"] = headers.time_unit(given.casefold()) or given
        if unit not in CLOCK_UNITS:
            parts.notes.fault(document.spot("time_unit"), "give seconds, minutes or hours", given)
            return
    elif len(units) > 1 and len(stated) < len(numeric):
        first, other = stated[0], next(column for column in stated if column.unit != stated[0].unit)
        advice = "use one unit of time, or add the setting `time_unit` for the numbers that name none"
        parts.notes.fault(other.spot, f"this is in {other.unit}, but {first.spot} is in {first.unit}; {advice}")
        return
    elif len(units) > 1 or clocked or "start" in document:
        unit = min(units & CLOCK_UNITS.keys(), key=SECONDS.__getitem__, default="minutes")
        if units or clocked:
            document["time_unit"] = unit
        for column in numeric if unit != "minutes" or clocked else ():
            if not column.unit:
                parts.notes.warn(column.spot, f"this is taken to be in {unit}; if it is not, name its unit in brackets")
    else:
        return
    for column in stated:
        _convert(parts, column, unit)
    for column in clocked:
        for holder, key in column.holding(timedelta):
            holder[key] = plain(round(holder[key].total_seconds(), 3) / SECONDS[unit])


def _convert(parts: Parts, column: _Column, unit: str) -> None:
    """How many hours of work a day has is not known, so only points in time may be in days or weeks."""
    if column.unit in CLOCK_UNITS or (column.is_point and column.unit in ("days", "weeks")):
        for holder, key in column.holding(int, float) if column.unit != unit else ():
            holder[key] = plain(holder[key] * SECONDS[column.unit or unit] / SECONDS[unit])
    else:
        parts.notes.fault(column.spot, f"this is in {column.unit}, but other times are in {unit}; use one unit of time")
