"""The columns of `orders` that are not simply fields, or that may mean two things."""

import re
from datetime import timedelta
from itertools import pairwise

from app.problems.quoting import quoted
from app.sheets.cells import Row
from app.sheets.tables.parts import Parts
from app.sheets.tables.records import Records
from app.sheets.text import headers, lists

_MASS = re.compile(r"(in )?(k?g|t|lbs?|tons?|tonnes?)")
_POINTS = ("release_time", "due_time", "deadline")
_OF_A_SHOP = (*_POINTS, "after")
_SHOP_TABLES = ("processing_times", "downtime", "shifts", "pinned")


def settle_columns(parts: Parts, document: Row) -> None:
    """Release 0.1.0 took files with a number of machines and an `available_time`. Their meaning is kept, or told."""
    for orders in parts.of("orders"):
        if _MASS.fullmatch(orders.units.get("weight", "")):
            _ignore(parts, orders, "weight", "`weight` is the price of lateness, not a mass")
        is_counted = "machines" in parts.settings and type(document.get("available_time")) in (int, float)
        if not is_counted or not {"start", "time_unit", "now"}.isdisjoint(document):
            continue
        if not parts.rows("machines"):
            _ignore(parts, orders, "machines", "to keep orders to some machines, list those in a sheet `machines`")
        for name in _POINTS:
            is_dated = any(not isinstance(row.get(name, 0), int | float | timedelta) for row in orders.rows)
            if is_dated and orders.spots[name].header != name:
                _ignore(
                    parts, orders, name, f"to be read as `{name}`, it needs numbers, or dates and the setting `start`"
                )
        if "objective" not in document and _is_filled(orders, "due_time"):
            message = (
                "with due times the objective is `tardiness`, not `free_time`; add the setting `objective` to choose"
            )
            parts.notes.warn(orders.spots["due_time"], message)
        if _is_filled(orders, "setup_time") and "initial_setup" not in orders.spots:
            _settle_setup(parts, orders, document)


def _is_filled(orders: Records, name: str) -> bool:
    return any(name in row for row in orders.rows)


def _ignore(parts: Parts, orders: Records, name: str, advice: str) -> None:
    if _is_filled(orders, name):
        parts.notes.warn(orders.spots[name], f"this column is ignored; {advice}")
    for row in orders.rows:
        row.pop(name, None)


def _settle_setup(parts: Parts, orders: Records, document: Row) -> None:
    """Release 0.1.0 read `setup` and `setup_time` as `initial_setup`."""
    spot = orders.spots["setup_time"]
    names = {name for name, _ in headers.spellings(spot.header)}
    if names.isdisjoint(("setup", "setuptime")):
        return
    is_shop = any(_is_filled(orders, name) for name in _OF_A_SHOP) or any(map(parts.rows, _SHOP_TABLES))
    has_changeovers = parts.rows("setups") or parts.matrix("setups") or "default_setup" in document
    if is_shop or parts.matrix("processing_times") or ("setuptime" in names and not has_changeovers):
        message = "this is read as a set-up that every order needs; if only a machine's first order does"
        parts.notes.warn(spot, f"{message}, as release 0.1.0 read it, name the column `initial_setup`")
        return
    message = "this is read as `initial_setup`, which only a machine's first order needs"
    parts.notes.warn(spot, f"{message}; name the column so, or `own_setup` if every order needs it")
    orders.spots["initial_setup"], orders.units["initial_setup"] = spot, orders.units.pop("setup_time")
    for row in orders.rows:
        if "setup_time" in row:
            row["initial_setup"] = row.pop("setup_time")


def link_steps(parts: Parts) -> None:
    """By `after`, and by `step` among the rows that share an id."""
    rows, steps = parts.rows("orders"), dict[str, list[tuple[int, Row]]]()
    for row in rows:
        if (step := row.pop("step", "")).isdecimal() and len(step) < 10 and "id" in row:
            steps.setdefault(row["id"], []).append((int(step), row))
    routings = {name: sorted(own, key=lambda pair: pair[0]) for name, own in steps.items() if len(own) > 1}
    for name, routing in routings.items():
        for step, row in routing:
            row["id"] = f"{name}-{step}"
    last = {name: routing[-1][1]["id"] for name, routing in routings.items()}
    known = {*parts.ids("orders"), *last}
    for row in rows:
        if "after" in row:
            row["after"] = [last.get(name, name) for name in lists.split(row["after"], known)]
    for routing in routings.values():
        for (_, before), (_, row) in pairwise(routing):
            row["after"] = list(dict.fromkeys([before["id"], *row.get("after", ())]))
            if "due_time" in before and before["due_time"] == row.get("due_time", before["due_time"]):
                row["due_time"] = before.pop("due_time")
                row.update({"weight": before.pop("weight")} | row if "weight" in before else {})
    if routings:
        first = next(iter(routings.values()))[0][1]
        message = f"rows with the same id are the steps of a routing, named like {quoted(first['id'])}"
        parts.notes.warn(first.spot("step"), f"{message}; a due time that they share holds for the last")
