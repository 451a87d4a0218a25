"""A bakery's morning: four kinds of bread for 24 shops, in minutes from 03:00 and in kilometres."""

from typing import Any

_PRODUCTS = {"white": (0.09, 20), "wholemeal": (0.11, 20), "rye": (0.14, 30), "seeded": (0.12, 25)}
_CLEANING_AFTER = {"white": 5, "wholemeal": 8, "rye": 12, "seeded": 18}
_SHOPS = [
    ("Market Square", 1.5, 2.0, "white", 120),
    ("Station", -2.0, 1.0, "white", 90),
    ("Hospital", 6.0, 7.5, "white", 140),
    ("North Gate", 2.5, 13.0, "white", 70),
    ("Airport", 17.0, 12.0, "white", 110),
    ("Harbour", 14.0, -6.0, "white", 80),
    ("Old Mill", -9.0, 9.5, "wholemeal", 60),
    ("University", -5.5, 5.0, "wholemeal", 130),
    ("Hillside", -15.0, 14.0, "wholemeal", 50),
    ("West End", -16.5, 2.0, "wholemeal", 75),
    ("Library", 4.0, 10.5, "wholemeal", 40),
    ("Stadium", 10.5, 9.0, "wholemeal", 65),
    ("Riverside", -7.0, -8.0, "rye", 55),
    ("Orchard", -14.0, -12.5, "rye", 45),
    ("South Park", -1.0, -14.0, "rye", 70),
    ("Brewery", -11.5, -3.5, "rye", 85),
    ("Ferry", 18.0, -11.0, "rye", 35),
    ("Foundry", 7.5, -12.0, "rye", 60),
    ("Town Hall", 0.5, -2.5, "seeded", 95),
    ("Theatre", 3.5, -4.0, "seeded", 50),
    ("Arcade", 5.5, 0.5, "seeded", 70),
    ("Canal", 9.0, -3.0, "seeded", 45),
    ("Museum", -3.5, -4.5, "seeded", 60),
    ("East School", 11.5, 3.0, "seeded", 80),
]


def example() -> dict[str, Any]:
    return {
        "kind": "delivery",
        "name": "Bakery, morning round",
        "products": [
            {"id": name, "unit_time": time, "initial_setup": setup} for name, (time, setup) in _PRODUCTS.items()
        ],
        "setups": [
            {"from": before, "to": after, "time": time + 4 * (after == "white")}
            for before, time in _CLEANING_AFTER.items()
            for after in _PRODUCTS
            if before != after
        ],
        "depot": {"x": 0, "y": 0},
        "customers": [dict(zip(("id", "x", "y", "product", "quantity"), shop, strict=True)) for shop in _SHOPS],
        "travel": {"speed": 0.5},
        "vehicles": {"capacity": 400, "count": 7, "load_time": 0.02, "unload_time": 0.05},
        "soft_deadline": 270,
        "hard_deadline": 330,
        "costs": {"production_time": 2, "travel_time": 0.6, "lateness": 0.004, "vehicle": 35},
    }
