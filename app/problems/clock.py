"""Points in time, given as numbers or, once an instance has a `start`, as dates and times."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, PlainValidator, WithJsonSchema

from app.problems.faults import Fault
from app.problems.fields import LARGEST, Text
from app.problems.quoting import quoted
from app.problems.reading import Unreadable

TimeUnit = Literal["seconds", "minutes", "hours"]
SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600}
DAY_SECONDS = 86_400

_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_TIME_OF_DAY = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?")


def _date_time(text: str) -> str:
    try:
        if _DATE.match(text) and datetime.fromisoformat(text):
            return text
    except ValueError:
        pass
    raise ValueError(f"{quoted(text)} is no date and time; write it as 2026-03-02T06:00")


def _moment(value: Any) -> float | str:
    if isinstance(value, str) and _DATE.match(value):
        return _date_time(value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError("give a number, or a date and time such as 2026-03-02T06:00")
    if not abs(value) <= LARGEST:
        raise ValueError(f"give a number from {-LARGEST:g} to {LARGEST:g}")
    return float(value)


def seconds_of_day(text: str) -> int:
    if match := _TIME_OF_DAY.fullmatch(text):
        hours, minutes, seconds = (int(part or 0) for part in match.groups())
        if (total := 3600 * hours + 60 * minutes + seconds) <= DAY_SECONDS:
            return total
    raise ValueError(f"{quoted(text)} is no time of day; write it as 06:30, from 00:00 to 24:00")


def _time_of_day(text: str) -> str:
    seconds_of_day(text)
    return text


DateTime = Annotated[Text, AfterValidator(_date_time)]
TimeOfDay = Annotated[Text, AfterValidator(_time_of_day)]
Moment = Annotated[
    float | str, PlainValidator(_moment), WithJsonSchema({"anyOf": [{"type": "number"}, {"type": "string"}]})
]


class Clock(NamedTuple):
    start: datetime | None
    unit: int
    """In seconds."""

    @classmethod
    def of(cls, start: str | None, unit: TimeUnit | None) -> "Clock":
        return cls(datetime.fromisoformat(start) if start else None, SECONDS[unit or "minutes"])

    def earliest(self, moment: float | str | None, default: float = 0.0) -> float:
        """The number for a moment. A date alone is the start of that day."""
        if not isinstance(moment, str):
            return default if moment is None else moment
        assert self.start is not None
        given = datetime.fromisoformat(moment)
        return (given.replace(tzinfo=given.tzinfo or self.start.tzinfo) - self.start).total_seconds() / self.unit

    def latest(self, moment: float | str | None) -> float:
        """Infinite if there is none. A date alone is the end of that day."""
        whole_day = isinstance(moment, str) and _DATE.fullmatch(moment) is not None
        return self.earliest(moment, float("inf")) + whole_day * DAY_SECONDS / self.unit

    def dated(self, time: float) -> str | None:
        """To the second. None without a `start`, and past the year 9999."""
        if self.start is None:
            return None
        try:
            return (self.start + timedelta(seconds=round(time * self.unit))).isoformat()
        except OverflowError:
            return None

    def shown(self, time: float) -> str:
        return self.dated(time) or f"{time:.12g}"

    def faults(self, place: str, moment: float | str | None) -> Iterator[Fault]:
        if not isinstance(moment, str) or isinstance(moment, Unreadable):
            return
        if self.start is None:
            yield Fault(place=place, value=moment, message="a date needs `start`, the date and time of 0; add it")
        elif datetime.fromisoformat(moment).tzinfo and not self.start.tzinfo:
            message = "this has a UTC offset, but `start` has none; give `start` its offset"
            yield Fault(place=place, value=moment, message=message)
