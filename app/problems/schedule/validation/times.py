"""Faults in points of time, downtime and shifts."""

from collections.abc import Iterator

from app.problems.faults import Fault
from app.problems.reading import Unreadable
from app.problems.schedule.schema import ScheduleInstance


def time_faults(instance: ScheduleInstance) -> Iterator[Fault]:
    if isinstance(instance.start, Unreadable) or isinstance(instance.time_unit, Unreadable):
        return
    clock, moments = instance.clock, dict(_moments(instance))
    if instance.shifts and instance.start is None:
        message = "a shift needs `start`, the date and time of 0, to be placed in the week; add `start`"
        yield Fault(place="shifts[0].from", value=instance.shifts[0]["from"], message=message)
    faults = [fault for place, moment in moments.items() for fault in clock.faults(place, moment)]
    yield from faults
    if faults or any(isinstance(moment, Unreadable) for moment in moments.values()):
        return
    if instance.horizon < 0:
        advice = "a time after `start`" if isinstance(instance.available_time, str) else "a number of at least 0"
        yield Fault(place="available_time", value=instance.available_time, message=f"give {advice}")
    for number, row in enumerate(instance.downtime):
        if clock.latest(row.end) < clock.earliest(row.start):
            message = f"it ends before its start, {clock.shown(clock.earliest(row.start))}"
            yield Fault(place=f"downtime[{number}].end", value=row.end, message=message)


def _moments(instance: ScheduleInstance) -> Iterator[tuple[str, float | str]]:
    """Those given as text."""
    tables = {
        "orders": ("release_time", "due_time", "deadline"),
        "machines": ("available_from",),
        "downtime": ("start", "end"),
        "pinned": ("start",),
    }
    for field in ("available_time", "now"):
        if isinstance(moment := getattr(instance, field), str):
            yield field, moment
    for table, fields in tables.items():
        rows = getattr(instance, table)
        for number, row in enumerate(rows if isinstance(rows, list) else ()):
            for field in fields:
                if isinstance(moment := getattr(row, field), str):
                    yield f"{table}[{number}].{field}", moment
