"""Lengths of time, times of day and points in time, as people write them."""

import re
from datetime import date, datetime, time, timedelta

from app.sheets.cells import Cell, shown
from app.sheets.text import dates


class Duration:
    """The type of a field that takes a number, or hours and minutes. The latter are read as a `timedelta`."""


class Point:
    """The type of a field that takes a number, a date or a time. Its kind makes sense of all but numbers."""


class TimeOfDay:
    """The type of a field that is read as 06:30."""


_SERIAL_ZERO = datetime(1899, 12, 31)
_HOURS_AND_MINUTES = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_ON_THE_CLOCK = re.compile(r"(\d{1,2})(?:[:.h]?([0-5]\d)(?::([0-5]\d)(?:\.0+)?)?)?\s?(?:([ap])\.?m\.?|h|uhr)?", re.I)
_DATE_AND_TIME = re.compile(r"(.{6,30}?),?[ T](\d{1,2}(?::\d\d.{0,14}|\s?[ap]m))", re.I)
_ISO = re.compile(r"\d{4}-\d\d-\d\d")


def duration(cell: Cell) -> timedelta | None:
    match cell:
        case timedelta():
            return cell
        case time():
            return datetime.combine(_SERIAL_ZERO, cell.replace(tzinfo=None)) - _SERIAL_ZERO
        case date() if cell.year == 1900 and cell.month < 3:
            # A cell that is formatted as h:mm holds 24 hours or more as a day in 1900.
            return datetime.fromisoformat(cell.isoformat()) - _SERIAL_ZERO
        case str() if found := _HOURS_AND_MINUTES.fullmatch(cell.strip()):
            return timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float(found[3] or 0))
    return None


def time_of_day(cell: Cell) -> str | None:
    """A number below 1 is a spreadsheet's fraction of a day, and a whole one the hour."""
    if isinstance(cell, str) and _HOURS_AND_MINUTES.fullmatch(cell.strip()):
        return cell.strip()
    since = timedelta(days=cell) if isinstance(cell, float) and 0 < cell < 1 else duration(cell)
    is_fraction = isinstance(cell, float) and not cell.is_integer()
    if since is None and not is_fraction and (found := _ON_THE_CLOCK.fullmatch(shown(cell))):
        hours, minutes, seconds = (int(part or 0) for part in found.groups()[:3])
        if found[4] and hours <= 12:
            hours = hours % 12 + 12 * (found[4].lower() == "p")
        since = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if since is None:
        return None
    minutes, seconds = divmod(round(since.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + f":{seconds:02}" * bool(seconds)


def readings(cell: Cell) -> dict[str, str]:
    """The ISO text of a date, with or without a time: with the day first and with the month first, where it is one."""
    if isinstance(cell, datetime) and cell.year < 9999:
        cell = (cell + timedelta(milliseconds=500)).replace(microsecond=0)
    text = cell.isoformat() if isinstance(cell, date) else shown(cell)
    if _is_iso(text):
        return dict.fromkeys(("day_first", "month_first"), text)
    if (found := _DATE_AND_TIME.fullmatch(text)) and (clock := time_of_day(found[2])):
        return {order: _at(day, clock) for order, day in dates.readings(found[1]).items()}
    return {order: day.isoformat() for order, day in dates.readings(text).items()}


def _at(day: date, clock: str) -> str:
    if clock in ("24:00", "24:00:00") and day < date.max:
        return f"{day + timedelta(days=1)}T00:00"
    return f"{day}T{'0' * (clock[1] == ':')}{clock}"


def _is_iso(text: str) -> bool:
    try:
        return bool(_ISO.match(text) and datetime.fromisoformat(text))
    except ValueError:
        return False
