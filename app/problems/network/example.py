"""A made-up maker of household appliances in central Europe, over eight weeks. Costs are in euros."""

from math import asin, cos, radians, sin, sqrt
from typing import Any

Rows = list[dict[str, Any]]
Facilities = dict[str, tuple[float, float, dict[str, Any]]]

WEEKS = [f"W{week}" for week in range(41, 49)]
SEASON = [0.9, 0.9, 1.0, 1.0, 1.1, 1.2, 1.5, 1.3]

# id: volume, share of a store's weekly units
GOODS = {"kettle": (1, 0.5), "blender": (1.5, 0.3), "heater": (3, 0.2)}
MATERIALS = {"element": 0.1, "motor": 0.3}
BILL = [("kettle", "element", 1), ("blender", "motor", 1), ("heater", "element", 2), ("heater", "motor", 1)]

# id: latitude, longitude, other fields
SUPPLIERS: Facilities = {"S-Brno": (49.20, 16.61, {}), "S-Katowice": (50.26, 19.02, {"inflow_capacity": 4000})}
PLANTS: Facilities = {
    "P-Plzen": (49.75, 13.38, {"fixed_cost": 2500, "capacity": 7000, "inflow_capacity": 3600}),
    "P-Poznan": (52.41, 16.93, {"fixed_cost": 1800, "capacity": 5000, "inflow_capacity": 2800}),
}
DCS: Facilities = {
    "DC-Kassel": (51.31, 9.48, {"fixed_cost": 900, "capacity": 6000, "status": "open"}),
    "DC-Leipzig": (51.34, 12.37, {"fixed_cost": 700, "capacity": 3500}),
    "DC-Linz": (48.31, 14.29, {"fixed_cost": 650, "capacity": 3000}),
    "DC-Ulm": (48.40, 9.99, {"fixed_cost": 800, "capacity": 3000}),
}
# id: latitude, longitude, units in an ordinary week
STORES = {
    "Berlin": (52.52, 13.40, 260),
    "Cologne": (50.94, 6.96, 180),
    "Dresden": (51.05, 13.74, 90),
    "Frankfurt": (50.11, 8.68, 160),
    "Graz": (47.07, 15.44, 70),
    "Hamburg": (53.55, 9.99, 210),
    "Hanover": (52.38, 9.73, 100),
    "Munich": (48.14, 11.58, 220),
    "Nuremberg": (49.45, 11.08, 100),
    "Prague": (50.08, 14.44, 150),
    "Stuttgart": (48.78, 9.18, 130),
    "Vienna": (48.21, 16.37, 200),
}
COORDINATES = {site: row[:2] for table in (SUPPLIERS, PLANTS, DCS, STORES) for site, row in table.items()}


def example() -> dict[str, Any]:
    return {
        "kind": "network",
        "name": "Household appliances, autumn",
        "periods": list(WEEKS),
        "products": [{"id": product, "volume": volume} for product, (volume, _) in GOODS.items()]
        + [{"id": material, "volume": volume} for material, volume in MATERIALS.items()],
        "bill_of_materials": [{"product": made, "material": used, "quantity": count} for made, used, count in BILL],
        "sites": _sites(),
        "site_products": _offers() + _dc_products(),
        "lanes": _lanes(),
        "lane_costs": [
            {"origin": "P-Plzen", "destination": "DC-Kassel", "mode": "truck", "product": "heater", "unit_cost": 2.4}
        ],
        "open_limits": [{"type": "dc", "max_open": 3}],
        "demand": _demand(),
        "receipts": [
            {"site": "DC-Kassel", "product": "kettle", "period": "W42", "quantity": 400},
            {"site": "P-Plzen", "product": "motor", "period": "W41", "quantity": 300},
        ],
    }


def _sites() -> Rows:
    rows: Rows = [
        {"id": site, "type": kind, **fields, "latitude": latitude, "longitude": longitude}
        for kind, table in (("supplier", SUPPLIERS), ("plant", PLANTS), ("dc", DCS))
        for site, (latitude, longitude, fields) in table.items()
    ]
    rows += [
        {"id": store, "type": "retailer", "latitude": latitude, "longitude": longitude}
        for store, (latitude, longitude, _) in STORES.items()
    ]
    maintenance = {"id": "P-Plzen", "period": "W45", "inflow_capacity": 1200}
    return [*rows, maintenance]


def _offers() -> Rows:
    sold = [("S-Brno", "element", 2.1), ("S-Brno", "motor", 6.4), ("S-Katowice", "element", 1.8)]
    made = [
        ("P-Plzen", "kettle", 4.2, 600, 1),
        ("P-Plzen", "blender", 6.5, 800, 1),
        ("P-Plzen", "heater", 9.0, 1100, 2),
        ("P-Poznan", "kettle", 3.6, 700, 1),
        ("P-Poznan", "heater", 8.1, 1300, 2),
    ]
    rows: Rows = [{"site": site, "product": item, "unit_cost": price, "setup_cost": 120} for site, item, price in sold]
    return rows + [
        {"site": site, "product": item, "unit_cost": cost, "setup_cost": setup, "holding_cost": 0.15 * use}
        | {"capacity_use": use}
        for site, item, cost, setup, use in made
    ]


def _dc_products() -> Rows:
    stocks = {
        ("DC-Kassel", "kettle"): {"initial_stock": 600, "safety_stock": 150},
        ("DC-Kassel", "blender"): {"initial_stock": 350, "safety_stock": 80},
        ("DC-Kassel", "heater"): {"initial_stock": 200},
        ("DC-Linz", "kettle"): {"initial_stock": 200},
    }
    return [
        {"site": dc, "product": product, "setup_cost": 90, "holding_cost": round(0.2 * volume, 2)}
        | {"capacity_use": volume, **stocks.get((dc, product), {})}
        for dc in DCS
        for product, (volume, _) in GOODS.items()
    ]


def _lanes() -> Rows:
    rows = [_lane(supplier, plant, "truck", 0.0006) for supplier in SUPPLIERS for plant in PLANTS]
    for plant in PLANTS:
        for dc in DCS:
            rows.append(_lane(plant, dc, "truck", 0.004))
            rows.append(_lane(plant, dc, "rail", 0.0018) | {"capacity": 1200, "lead_time": 1})
    return rows + [_lane(dc, store, "truck", 0.007) for dc in DCS for store in STORES if _kilometres(dc, store) < 420]


def _lane(origin: str, destination: str, mode: str, cost_per_kilometre: float) -> dict[str, Any]:
    cost = round(cost_per_kilometre * _kilometres(origin, destination), 2)
    return {"origin": origin, "destination": destination, "mode": mode, "unit_cost": cost}


def _kilometres(origin: str, destination: str) -> int:
    north, east = map(radians, COORDINATES[origin])
    to_north, to_east = map(radians, COORDINATES[destination])
    haversine = sin((to_north - north) / 2) ** 2 + cos(north) * cos(to_north) * sin((to_east - east) / 2) ** 2
    return round(2 * 6371 * asin(sqrt(haversine)))


def _demand() -> Rows:
    rows = []
    for number, (store, (_, _, units)) in enumerate(STORES.items()):
        for product, (_, share) in GOODS.items():
            for week, period in enumerate(WEEKS):
                ripple = 1 + ((3 * number + 5 * week) % 7 - 3) / 25
                quantity = round(units * share * SEASON[week] * ripple)
                row = {"site": store, "product": product, "period": period, "quantity": quantity}
                rows.append(row | {"shortage_cost": 45} if product == "heater" else row)
    return rows
