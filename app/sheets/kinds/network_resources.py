"""A factory's resources and routings: where each runs, its capacity in every period, and one unit of time."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from app.problems.quoting import quoted
from app.problems.suggestions import Vocabulary
from app.sheets.cells import Row, Spot
from app.sheets.kinds.network_durations import check_span
from app.sheets.tables.parts import Parts
from app.sheets.text import headers
from app.sheets.text.headers import SECONDS

_LIMITS = ("capacity", "max_overtime")
_TIMES = (*_LIMITS, "unit_time", "setup_time")
_PER_TIME = ("unit_cost", "overtime_cost", "speed")
_ON_THE_CLOCK = {"seconds", "minutes", "hours"}
_MONEY = re.compile(r"[$€£¥₩]|\b(eur|usd|gbp|krw)\b", re.IGNORECASE)


class _Timed(NamedTuple):
    """A column of times, or of something per time."""

    name: str
    spot: Spot
    unit: str | None
    rows: list[Row]


def place_routings(parts: Parts, document: Row) -> None:
    """A routing without a site runs where its resource stands, or else in the only plant."""
    placed = [row for row in document.get("resources", ()) if "site" in row]
    homes = {row.get("id"): (row.pop("site"), row.spot("site")) for row in placed}
    plants = {row["id"] for row in parts.rows("sites") if row.get("type") == "plant" and "id" in row}
    parts.fill("resource_use", "site", plants)
    parts.fill("resource_use", "product", parts.ids("products"))
    for each in parts.of("resource_use") if homes else ():
        each.spots.setdefault("site", each.spots[""])
        for row in each.rows:
            if "site" not in row and row.get("resource") in homes:
                row.put("site", *homes[row["resource"]])


def check_spellings(parts: Parts) -> None:
    """No table lists recipes or families, so a slip in one would make a new one that needs no materials or time."""
    for name in ("recipe", "family"):
        first: dict[str, Row] = {}
        for row in (row for each in parts.of("bill_of_materials", "resource_use") for row in each.rows if name in row):
            other = first.setdefault(_letters(row[name]), row)
            if other[name] != row[name]:
                message = f"this is another {name} than {quoted(other[name])} in {other.spot(name)}"
                parts.notes.warn(row.spot(name), f"{message}; if it is the same, spell it alike", row[name])


def check_recipes(parts: Parts) -> None:
    """Where only a product's named recipes have a bill, a routing under another name makes it out of nothing."""
    billed: dict[str | None, dict[str | None, None]] = {}
    for row in parts.rows("bill_of_materials"):
        billed.setdefault(row.get("product"), {})[row.get("recipe")] = None
    for row in parts.rows("resource_use"):
        named = billed.get(row.get("product"), {})
        if "recipe" not in row or not named or None in named:
            continue
        if _letters(row["recipe"]) not in {_letters(name) for name in named if name}:
            advice = Vocabulary("recipe", [name for name in named if name]).advice(row["recipe"])
            message = f"no bill of {quoted(row['product'])} has this recipe, so it uses no materials; {advice}"
            parts.notes.warn(row.spot("recipe"), message, row["recipe"])


def _letters(name: str) -> str:
    return headers.plain(unicodedata.normalize("NFKC", name)) or name


def check_stops(parts: Parts, document: Row) -> None:
    """A 0 in a calendar looks like a stop, but leaves the resource its overtime."""
    rows = document.get("resources", ())
    flexible = {row.get("id") for row in rows if "period" not in row and row.get("max_overtime")}
    for row in rows:
        if "period" in row and row.get("capacity") == 0 and "max_overtime" not in row and row.get("id") in flexible:
            advice = "if it is down, give it a `max_overtime` of 0 in a row with that `period`"
            parts.notes.warn(row.spot("capacity"), f"the resource may still work its overtime; {advice}", 0)


def complete_calendars(parts: Parts, document: Row) -> None:
    """Capacities may be given by period alone. A gap in them would be unlimited, where it may mean a stop."""
    sheets, rows = parts.of("resources"), document.get("resources", [])
    is_dated = all("period" in row for row in rows)
    if is_dated:
        rows[:0] = {row["id"]: row.only("id") for row in rows if "id" in row}.values()
    if not (is_dated or len(sheets) > 1 or any(each.periods for each in sheets)):
        return
    given: dict[str, dict[str | None, Row]] = {}
    for row in rows:
        if "capacity" in row and "id" in row:
            given.setdefault(row["id"], {})[row.get("period")] = row
    for resource, by_period in given.items():
        if None not in by_period and (gaps := [label for label in document["periods"] if label not in by_period]):
            advice = "give one (0 if it is down), or a `capacity` that holds wherever a period has none"
            spot = next(iter(by_period.values())).spot()
            parts.notes.fault(spot, f"{quoted(resource)} has no capacity for {quoted(gaps[0])}; {advice}")


def use_one_unit_of_time(parts: Parts, period_days: int | None) -> None:
    """That of the capacities. A speed becomes the time that one unit takes."""
    columns = list(_timed_columns(parts))
    for column in columns:
        _check_measure(parts, column, period_days)
    stated = [column for column in columns if column.unit]
    leader = next((column for column in stated if column.name in _LIMITS), None)
    for column in stated:
        first = leader or stated[0]
        if column.unit != first.unit:
            _convert(parts, column, first, may=leader is not None)
    for column in columns:
        is_plain = {each.unit for each in stated} == {"hours"} and not headers.split(column.spot.header)[1]
        if stated and not column.unit and column.name in _TIMES and not is_plain:
            message = f"this is taken to be in {(leader or stated[0]).unit}; if it is not, name its unit in brackets"
            parts.notes.warn(column.spot, message)
    for row in parts.rows("resource_use"):
        _invert_speed(parts, row)


def _timed_columns(parts: Parts) -> Iterator[_Timed]:
    for each in parts.of("resources", "resource_use"):
        for name in (*_TIMES, *_PER_TIME):
            rows = [row for row in each.rows if type(row.get(name)) in (int, float)]
            # Periods across have no header of their own for a unit.
            spot = each.spots.get(name, each.spots[""])
            if rows:
                unit, per = headers.measure(spot.header)
                yield _Timed(name, spot, unit if name in _TIMES else headers.time_unit(per), rows)


def _check_measure(parts: Parts, column: _Timed, period_days: int | None) -> None:
    header, per = column.spot.header, headers.measure(column.spot.header)[1]
    span = headers.time_unit(per)
    if "%" in header:
        parts.notes.fault(column.spot, "a percentage cannot be read here; give the amount itself")
    elif column.name == "speed" and (not column.unit or _MONEY.search(header)):
        advice = "name the column `speed (units/h)`, or give `unit_time`, the time that one unit takes"
        parts.notes.fault(column.spot, f"this is not clearly units per time; {advice}")
    elif column.name in _TIMES and _MONEY.search(header):
        advice = "name the column `unit_cost` or `overtime_cost` if it is a resource's cost per time, or else remove it"
        parts.notes.fault(column.spot, f"this is money, but `{column.name}` is a time; {advice}")
    elif column.name == "unit_time" and (span or (per.isdigit() and per != "1")):
        advice = "give the time that one unit takes, or name the column `speed (units/h)` if it is a speed"
        parts.notes.fault(column.spot, f"this is per {per}; {advice}")
    elif column.name in _LIMITS:
        check_span(parts, column.spot, per, period_days)


def _convert(parts: Parts, column: _Timed, to: _Timed, *, may: bool) -> None:
    """How many hours a working day has is not known, so days are never converted."""
    if not (may and column.unit in _ON_THE_CLOCK and to.unit in _ON_THE_CLOCK):
        advice = "use one unit of time" if may else "use one unit of time, or name that of `capacity` in brackets"
        parts.notes.fault(column.spot, f"this is in {column.unit}, but {to.spot} is in {to.unit}; {advice}")
        return
    given, wanted = SECONDS[column.unit], SECONDS[to.unit]
    for row in column.rows:
        value = row[column.name]
        row[column.name] = value * given / wanted if column.name in _TIMES else value * wanted / given


def _invert_speed(parts: Parts, row: Row) -> None:
    speed = row.pop("speed", None)
    if "unit_time" in row or "speed" not in row.columns:
        return
    if not isinstance(speed, int | float):
        advice = "give one, or remove the row if this cannot run here"
        parts.notes.warn(row.spot("speed"), f"without a speed, any quantity takes no time; {advice}")
    elif speed > 0:
        row.put("unit_time", 1 / speed, row.spot("speed"))
    else:
        parts.notes.fault(row.spot("speed"), "give a speed above 0, or remove the row if this cannot run here", speed)
