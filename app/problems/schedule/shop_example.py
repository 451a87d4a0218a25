"""A metal shop's three days, in minutes: parts are cut, bent and coated, and the big press is stopped for a service."""

from typing import Any

_MACHINES: list[dict[str, Any]] = [
    {"id": "Fibre laser", "family": "steel"},
    {"id": "Old laser", "family": "aluminium"},
    {"id": "Big press"},
    {"id": "Small press", "available_from": "2026-03-02T09:00"},
    {"id": "Coating line", "family": "white"},
]
# Part, metal, minutes to cut, bend and coat, colour, due time in March, weight
_PARTS = [
    ("Brackets", "steel", 90, 120, 70, "white", "02T14:00", 1),
    ("Cabinets", "steel", 180, 240, 150, "grey", "03T10:00", 3),
    ("Hoods", "stainless", 150, 160, 0, None, "02T16:00", 2),
    ("Panels", "aluminium", 120, 0, 110, "white", "02T13:00", 1),
    ("Trays", "stainless", 110, 130, 0, None, "03T12:00", 1),
    ("Frames", "steel", 200, 260, 140, "black", "03T14:00", 2),
    ("Covers", "aluminium", 100, 110, 90, "grey", "03T09:00", 1),
    ("Guards", "steel", 140, 150, 120, "black", "04T10:00", 1),
    ("Signs", "aluminium", 80, 0, 100, "white", "03T15:00", 1),
    ("Lockers", "steel", 220, 280, 170, "grey", "04T12:00", 2),
]
_HEAVY = ("Cabinets", "Frames", "Lockers")
_METALS, _COLOURS = ("steel", "stainless", "aluminium"), ("white", "grey", "black")


def shop_example() -> dict[str, Any]:
    orders: list[dict[str, Any]] = []
    times: list[dict[str, Any]] = []
    for part, metal, cut, bend, coat, colour, due, weight in _PARTS:
        lasers = {"Fibre laser": cut} | ({} if metal == "stainless" else {"Old laser": cut * 3 // 2})
        presses = {"Big press": bend} | ({} if part in _HEAVY else {"Small press": bend * 6 // 5})
        steps: list[tuple[dict[str, Any], dict[str, int]]] = [({"id": f"{part} cut", "family": metal}, lasers)]
        if bend:
            steps.append(({"id": f"{part} bend", "family": metal, "setup_time": 20}, presses))
        if coat:
            steps.append(({"id": f"{part} coat", "family": colour}, {"Coating line": coat}))
        for number, (order, machines) in enumerate(steps):
            orders.append(order | ({"after": [orders[-1]["id"]]} if number else {}))
            times += [{"order": order["id"], "machine": name, "time": time} for name, time in machines.items()]
        orders[-1] |= {"due_time": f"2026-03-{due}", "weight": weight}
        if part == "Trays":
            orders[-2]["release_time"] = "2026-03-03T09:00"
    return {
        "kind": "schedule",
        "name": "Metal shop, Monday to Wednesday",
        "start": "2026-03-02T06:00",
        "time_unit": "minutes",
        "machines": [dict(machine) for machine in _MACHINES],
        "orders": orders,
        "processing_times": times,
        "setups": [
            *({"from": a, "to": b, "time": 15} for a in _METALS for b in _METALS if a != b),
            *({"from": a, "to": b, "time": _purge(a, b)} for a in _COLOURS for b in _COLOURS if a != b),
            {"machine": "Old laser", "from": "steel", "to": "aluminium", "time": 40},
        ],
        "shifts": [
            {"days": "mon-fri", "from": "06:00", "to": "16:00"},
            {"machine": "Fibre laser", "days": "mon-thu", "from": "16:00", "to": "22:00"},
        ],
        "downtime": [{"machine": "Big press", "start": "2026-03-03T08:00", "end": "2026-03-03T11:00"}],
    }


def _purge(before: str, after: str) -> int:
    return 20 if _COLOURS.index(after) > _COLOURS.index(before) else 45
