"""A machine's shifts and downtime, read as spans of the instance's time."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from app.problems.clock import DAY_SECONDS, seconds_of_day
from app.problems.schedule.schema import ScheduleInstance, Shift
from app.problems.schedule.weekdays import DAYS

Span = tuple[float, float]
WEEK_SECONDS = 7 * DAY_SECONDS


class Hours(NamedTuple):
    """The spans of each list are apart and in order."""

    week: float
    shifts: tuple[Span, ...]
    """Within the week that begins at 0, and again in every later one. None at all if it works around the clock."""
    downtime: tuple[Span, ...]


class ShopHours:
    def __init__(self, instance: ScheduleInstance) -> None:
        self._clock = clock = instance.clock
        self._shifts: dict[str | None, list[Span]] = defaultdict(list)
        self._downtime: dict[str | None, list[Span]] = defaultdict(list)
        for shift in instance.shifts:
            self._shifts[shift.get("machine")] += self._spans(shift)
        for row in instance.downtime:
            self._downtime[row.machine].append((max(clock.earliest(row.start), 0.0), clock.latest(row.end)))
        self._general = self._joined(None)

    def of(self, machine: str) -> Hours:
        return self._joined(machine) if machine in self._shifts or machine in self._downtime else self._general

    def _joined(self, machine: str | None) -> Hours:
        week = WEEK_SECONDS / self._clock.unit
        shifts, downtime = (
            _merged(span for key in {None, machine} for span in spans.get(key, ()))
            for spans in (self._shifts, self._downtime)
        )
        return Hours(week, () if shifts == ((0, week),) else shifts, downtime)

    def _spans(self, shift: Shift) -> Iterable[Span]:
        start, unit = self._clock
        assert start is not None
        zero = start.weekday() * DAY_SECONDS + seconds_of_day(f"{start:%H:%M:%S}") + start.microsecond / 1e6
        begins = seconds_of_day(shift["from"])
        length = (seconds_of_day(shift["to"]) - begins) % DAY_SECONDS or DAY_SECONDS
        for day in shift.get("days") or DAYS:
            first = (DAYS.index(day) * DAY_SECONDS + begins - zero) % WEEK_SECONDS
            yield first / unit, min(first + length, WEEK_SECONDS) / unit
            yield 0.0, (first + length - WEEK_SECONDS) / unit


def _merged(spans: Iterable[Span]) -> tuple[Span, ...]:
    merged: list[Span] = []
    for start, end in sorted(span for span in spans if span[1] > span[0]):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return tuple(merged)
