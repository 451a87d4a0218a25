"""Shifts and downtime as the windows in which each machine works."""

import math
from typing import NamedTuple

import numpy as np

from app.problems.schedule.hours import Hours

MOST_WINDOWS = 1_000_000
"""Of shifts, in all calendars. Later, a machine counts as working around the clock, so that bounds still hold."""
SLICES = 1024


class Calendars(NamedTuple):
    calendar: np.ndarray
    opens: np.ndarray
    closes: np.ndarray
    window_at: np.ndarray
    slices_per_time: np.ndarray


def calendars_of(machines: list[Hours], latest: float, work: float, waits: int) -> Calendars:
    """Far enough for `work` to be done after `latest`, if it has to wait for a shift `waits` times."""
    distinct = list(dict.fromkeys(hours for hours in machines if hours.shifts or hours.downtime))
    latest = max([latest, *(hours.downtime[-1][1] for hours in distinct if hours.downtime)])
    weekly = min((sum(end - start for start, end in each.shifts) for each in distinct if each.shifts), default=math.inf)
    windows, firsts, scales, count = [np.zeros((2, 0))], np.zeros((len(distinct), SLICES), np.int64), [], 0
    for number, hours in enumerate(distinct):
        most = MOST_WINDOWS // (len(distinct) * max(len(hours.shifts), 1)) + 1
        opens, closes = _windows(hours, int(min(latest / hours.week + work / weekly + waits + 2, most)))
        # Most searches stay among the first windows, however many there are.
        scales.append(SLICES / max(opens[min(len(opens), SLICES) - 1], 1e-300))
        firsts[number] = count + np.searchsorted(closes, np.arange(SLICES) / scales[-1] * (1 - 1e-9), side="right")
        windows.append(np.array([opens, closes]))
        count += len(opens)
    numbers = {hours: number for number, hours in enumerate(distinct)}
    opens, closes = np.concatenate(windows, axis=1)
    calendar = np.array([numbers.get(hours, -1) for hours in machines], np.int64)
    return Calendars(calendar, opens.copy(), closes.copy(), firsts, np.array(scales, float))


def _windows(hours: Hours, weeks: int) -> tuple[np.ndarray, np.ndarray]:
    shifts = np.array([[0.0, math.inf]])
    if hours.shifts:
        repeated = np.arange(weeks)[:, None, None] * hours.week + np.array(hours.shifts)
        shifts = np.vstack([repeated.reshape(-1, 2), [weeks * hours.week, math.inf]])
    downtime = np.array(hours.downtime, float).reshape(-1, 2)
    edges = np.unique(np.concatenate([shifts.ravel(), downtime.ravel()]))
    works = np.concatenate([[False], _covered(shifts, edges) & ~_covered(downtime, edges)])
    return edges[works[1:] & ~works[:-1]], edges[works[:-1] & ~works[1:]]


def _covered(spans: np.ndarray, times: np.ndarray) -> np.ndarray:
    return np.searchsorted(spans[:, 0], times, side="right") > np.searchsorted(spans[:, 1], times, side="right")
