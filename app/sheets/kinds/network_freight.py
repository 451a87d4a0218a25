"""Trips and loads count in the products' volume, but tariffs are also quoted by distance, weight and share."""

import re

from app.problems.quoting import quoted
from app.sheets.cells import Spot
from app.sheets.kinds.network_names import TRIP_FIELDS, VEHICLES
from app.sheets.tables.parts import Parts
from app.sheets.text import headers

_DISTANCES = ("km", "kilometre", "kilometer", "mi", "mile")
_IN_VEHICLES = re.compile(rf"({'|'.join(VEHICLES)})s?|lorries|loads?")
_SAME_UNIT = {"cbm": "m3", "plt": "pallet", "tonne": "t", "ton": "t", "pc": "unit", "piece": "unit", "ea": "unit"}

Columns = list[tuple[str, str, Spot]]
"""Each as its field, its unit and its place."""


def check_freight(parts: Parts) -> None:
    columns = [
        (name, each.units[name], each.spots[name])
        for each in parts.of("products", "lanes", "lane_costs")
        for name in ("volume", "capacity", *TRIP_FIELDS)
        if name in each.units and any(row.get(name) for row in each.rows)
    ]
    given = {name for name, _, _ in columns}
    for name, unit, spot in columns:
        if name in TRIP_FIELDS and "%" in unit:
            parts.notes.fault(spot, "a percentage cannot be read here; give the amount itself")
        elif (
            name == "trip_cost" and (per := headers.measure(unit)[1]) and (per in _DISTANCES or headers.time_unit(per))
        ):
            parts.notes.fault(spot, f"this is per {per}; give the cost of a whole trip")
        elif name == "trip_cost" and "trip_capacity" not in given and headers.plain(spot.header) != "tripcost":
            message = "with no `trip_capacity`, this is paid once a period for any load; add the capacity of a trip"
            parts.notes.warn(spot, message)
    if given & {"trip_capacity", "min_load"}:
        _check_volumes(parts, [column for column in columns if column[0] != "trip_cost"], "trip_capacity" in given)


def _check_volumes(parts: Parts, columns: Columns, has_trips: bool) -> None:
    first: tuple[str, Spot] | None = None
    for name, unit, spot in columns:
        if not (word := re.split(r"/|\bper\b", unit)[0].removeprefix("in ").strip()):
            continue
        if has_trips and name in ("capacity", "min_load") and _IN_VEHICLES.fullmatch(word):
            parts.notes.fault(spot, f"this is in {word}; multiply it by the capacity of a trip, to give a volume")
            continue
        first = first or (word, spot)
        if _unit(word) != _unit(first[0]):
            message = f"this is in {quoted(word)}, but {first[1]} is in {quoted(first[0])}; nothing is converted"
            parts.notes.warn(spot, message)


def _unit(word: str) -> str:
    singular = headers.plain(word).removesuffix("s")
    return _SAME_UNIT.get(singular, singular)
