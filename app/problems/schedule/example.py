"""A paint shop's shift: sixteen batches on five mixers, in minutes. Going to a lighter colour takes a longer wash."""

from typing import Any

_COLOURS = ["white", "cream", "yellow", "red", "blue", "black"]
_BATCHES = [
    ("white", 95),
    ("white", 120),
    ("white", 60),
    ("white", 80),
    ("cream", 110),
    ("cream", 70),
    ("yellow", 85),
    ("yellow", 130),
    ("red", 75),
    ("red", 105),
    ("red", 50),
    ("blue", 140),
    ("blue", 65),
    ("blue", 90),
    ("black", 115),
    ("black", 55),
]


def example() -> dict[str, Any]:
    return {
        "kind": "schedule",
        "name": "Paint shop, early shift",
        "machines": 5,
        "available_time": 480,
        "objective": "free_time",
        "orders": [
            {
                "id": f"B{number}",
                "family": colour,
                "processing_time": time,
                "initial_setup": 20,
            }
            for number, (colour, time) in enumerate(_BATCHES, start=101)
        ],
        "setups": [
            {"from": before, "to": after, "time": _wash(before, after)}
            for before in _COLOURS
            for after in _COLOURS
            if before != after
        ],
    }


def _wash(before: str, after: str) -> int | None:
    darker_by = _COLOURS.index(after) - _COLOURS.index(before)
    if (before, after) == ("black", "white"):
        return None
    return 8 + 2 * darker_by if darker_by > 0 else 20 - 12 * darker_by
