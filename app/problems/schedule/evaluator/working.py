"""When work ends on a machine that pauses."""

import math
from bisect import bisect_right

from app.problems.schedule.hours import Hours, Span

ROUNDING = 1e-12
"""Work that would pass a pause's start by this share of the time is done before the pause."""


def worked(hours: Hours, ready: float, work: float) -> Span:
    """When work that may start at `ready` does start, and when it ends."""
    if work == 0 or not (hours.shifts or hours.downtime):
        return ready, ready + work
    start, until = _next_window(hours, ready)
    clock, weekly = start, math.fsum(end - begin for begin, end in hours.shifts)
    while clock + work > until * (1 + ROUNDING):
        work, clock = work - (until - clock), until
        if weekly and work > 2 * weekly:
            weeks = min(work // weekly - 1, (_next_downtime(hours, clock)[0] - clock) / hours.week)
            weeks = max(0, math.floor(weeks))
            work, clock = work - weeks * weekly, clock + weeks * hours.week
        clock, until = _next_window(hours, clock)
    return start, clock + work


def _next_downtime(hours: Hours, time: float) -> Span:
    """The first that ends after `time`."""
    place = bisect_right(hours.downtime, time, key=lambda span: span[1])
    return hours.downtime[place] if place < len(hours.downtime) else (math.inf, math.inf)


def _next_window(hours: Hours, time: float) -> Span:
    """The first span from `time` on in which the machine works."""
    while True:
        time, until = _next_shift(hours, time)
        down, up = _next_downtime(hours, time)
        if down > time:
            return time, min(until, down)
        time = up


def _next_shift(hours: Hours, time: float) -> Span:
    if not hours.shifts:
        return time, math.inf
    first = time // hours.week
    for week in (first * hours.week, (first + 1) * hours.week):
        for begin, end in hours.shifts:
            if week + end > time:
                return max(time, week + begin), week + end
    # Past some 1e19 a double cannot tell one shift from the next.
    return time, math.inf
