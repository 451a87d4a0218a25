"""Dates and months as people write them."""

import re
from collections.abc import Iterable
from datetime import date

MONTHS = (
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
)
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_MIDNIGHT = re.compile(r"[ T](?:0?0:00(?::00(?:\.0+)?)?Z?|12:00(?::00)? ?AM)$", re.IGNORECASE)
_PART = r"(\d{1,4}|[^\W\d_]{3,9})"
_BETWEEN = r"(?:[-/.,년월] ?| )"
_DATE = re.compile(rf"{_PART}{_BETWEEN}{_PART}{_BETWEEN}(\d{{1,4}})[.일]?")


def position_in(names: Iterable[str], word: str) -> int | None:
    """Of a month or a weekday, from 1. Its name may be cut to three letters."""
    word = word.casefold().rstrip(".")
    return next((place for place, name in enumerate(names, 1) if len(word) >= 3 and name.startswith(word)), None)


def readings(text: str) -> dict[str, date]:
    """The date that a text is with the day first and with the month first, where it is one."""
    found = _DATE.fullmatch(_MIDNIGHT.sub("", text))
    if not found:
        return {}
    first, second, third = found.groups()
    if first.isdigit() and len(first) == 4:
        orders = dict.fromkeys(("day_first", "month_first"), (first, second, third))
    elif first.isdigit() and second.isdigit():
        orders = {"day_first": (third, second, first), "month_first": (third, first, second)}
    else:
        day, month = (first, second) if first.isdigit() else (second, first)
        orders = dict.fromkeys(("day_first", "month_first"), (third, month, day))
    return {order: day for order, parts in orders.items() if (day := _date(*parts))}


def _date(year: str, month: str, day: str) -> date | None:
    try:
        number = int(month) if month.isdigit() else position_in(MONTHS, month) or 0
        return date(int(year) + 2000 * (len(year) == 2), number, int(day)) if len(year) in (2, 4) else None
    except ValueError:
        return None
