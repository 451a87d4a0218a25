"""The days of a weekly shift."""

import re
from typing import Annotated, Any

from pydantic import PlainValidator, WithJsonSchema

from app.problems.quoting import quoted

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ADVICE = "give days such as mon, tue, or mon-fri, or 1 for Monday to 7 for Sunday"


def _day(text: str) -> int:
    for number, name in enumerate(_NAMES):
        if text == str(number + 1) or (len(text) > 1 and name.startswith(text)):
            return number
    raise ValueError(f"{quoted(text)} is no day of the week; {_ADVICE}")


def _days(given: Any) -> list[str]:
    parts = given if isinstance(given, list) else [given]
    if not all(type(part) in (str, int) for part in parts):
        raise ValueError(_ADVICE)
    days: set[int] = set()
    for span in re.findall(r"[^\s,;]+", re.sub(r" ?[-\u2013] ?", "-", " ".join(map(str, parts)).lower())):
        first, dash, last = span.partition("-")
        start = _day(first)
        days.update((start + step) % 7 for step in range((_day(last if dash else first) - start) % 7 + 1))
    if not days:
        raise ValueError(_ADVICE)
    return [DAYS[day] for day in sorted(days)]


_DAY = [{"type": "string"}, {"type": "integer"}]
Weekdays = Annotated[
    list[str], PlainValidator(_days), WithJsonSchema({"anyOf": [{"type": "array", "items": {"anyOf": _DAY}}, *_DAY]})
]
