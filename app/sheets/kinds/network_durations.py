"""A network counts in periods, but planners give lead times, delays and rates in days or hours."""

import math
import re
from collections.abc import Callable

from app.problems.quoting import quoted
from app.sheets.cells import Spot
from app.sheets.tables.parts import Parts
from app.sheets.tables.records import Records
from app.sheets.text import headers
from app.sheets.text.headers import SECONDS

# Rounded so that the plan can be carried out: goods come no sooner, and customers wait no longer, than was said.
_ROUNDED = (
    ("lanes", "lead_time", math.ceil),
    ("site_products", "lead_time", math.ceil),
    ("demand", "max_delay", math.floor),
)
_WORKING_DAYS = re.compile(r"(in )?(work(ing)?|business|week)[ -]?days?|wd")
_PERIODS = re.compile(r"(in[ _])?(periods?|buckets?)")
_LIKE_A_PERIOD = ("days", "weeks", "months")
_NEVER_A_PERIOD = ("shift", "year", "yr", "annum")
_QUANTITIES = ("min_lot", "lot_multiple", "max_stock", "min_inflow")
_PER_PERIOD = ("min_inflow", "safety_stock_cost", "backlog_cost")


def count_in_periods(parts: Parts, period_days: int | None) -> None:
    for target, name, rounding in _ROUNDED:
        for each in parts.of(target):
            _convert(parts, each, name, period_days, rounding)


def check_amounts(parts: Parts, period_days: int | None) -> None:
    """Days of cover, percentages and rates for another span than a period are not the amounts that the fields hold."""
    columns = [
        (name, each.units[name], each.spots[name])
        for each in parts.of("site_products", "demand")
        for name in each.units
        if any(row.get(name) for row in each.rows)
    ]
    columns += [(name, unit, spot) for name, (unit, spot) in parts.setting_units.items()]
    for name, unit, spot in columns:
        cover, per = headers.measure(unit)
        if name in (*_QUANTITIES, *_PER_PERIOD) and "%" in unit:
            parts.notes.fault(spot, "a percentage cannot be read here; give the amount itself")
        elif name in _QUANTITIES and cover:
            parts.notes.fault(spot, f"this is in {cover}; give it in units of the product")
        elif name in _PER_PERIOD:
            check_span(parts, spot, per, period_days)


def check_span(parts: Parts, spot: Spot, per: str, period_days: int | None) -> None:
    """Of an amount per period, whose header says that it is per `per`."""
    span = headers.time_unit(per)
    if per in _NEVER_A_PERIOD or (span and SECONDS[span] != (period_days or 0) * SECONDS["days"]):
        if period_days or span not in _LIKE_A_PERIOD:
            parts.notes.fault(spot, f"this is per {per}; give it for a whole period")
        else:
            parts.notes.warn(spot, f"this is per {per}, so each period is taken to be one")


def _convert(parts: Parts, each: Records, name: str, days: int | None, rounding: Callable[[float], int]) -> None:
    rows = [row for row in each.rows if type(row.get(name)) in (int, float) and row[name] > 0]
    if not rows:
        return
    given = each.units.get(name, "")
    is_working = bool(_WORKING_DAYS.fullmatch(given))
    unit = "days" if is_working else headers.time_unit(given.replace("calendar", ""))
    if not unit:
        if given and not _PERIODS.fullmatch(given):
            parts.notes.warn(each.spots[name], f"{quoted(given)} is no known unit of time, so this counts periods")
    elif days:
        length = days * SECONDS["days"] / SECONDS[unit]
        if is_working and days >= 7:
            length = days * 5 / 7
            parts.notes.warn(each.spots[name], "a week is taken to have five working days")
        counts = [round(row[name] / length, 9) for row in rows]
        for row, count in zip(rows, counts, strict=True):
            if count != rounding(count):
                part = f"{row[name]} {unit} is no whole number of periods of {days} days"
                message = f"{part}; it is rounded to {rounding(count)}, as are others like it"
                parts.notes.warn(row.spot(name), message, row[name])
                break
        for row, count in zip(rows, counts, strict=True):
            row[name] = rounding(count)
    elif unit in _LIKE_A_PERIOD:
        noun = "a lead time" if name == "lead_time" else "a delay"
        message = f"{noun} counts periods, so each period is taken to be one {unit.removesuffix('s')}"
        parts.notes.warn(each.spots[name], message)
    else:
        advice = f"name the column `{name} (periods)` and count periods, or list evenly spaced dates in `periods`"
        parts.notes.fault(rows[0].spot(name), f"this is in {unit}; {advice}", rows[0][name])
