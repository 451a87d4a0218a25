"""Networks with trips, least loads and single sourcing."""

import math
from itertools import permutations
from typing import Any

import numpy as np

from benchmarks.generators.capacitated import SHAPES, network_of
from benchmarks.generators.drawing import Row, around, demand_rows, names, price
from benchmarks.generators.region import Region

SINGLE_SOURCE_SHARE = 0.4
DIRECT_SHARE = 0.15
"""Of the retailers, the largest, which plants may serve without a DC."""
LOCATION_SHAPES = {"s": (10, 50), "m": (30, 150), "l": (60, 300)}
"""Plants and retailers."""


def freight(size: str, rng: np.random.Generator) -> dict[str, Any]:
    """`sites` with other lanes. Each retailer can still be served from its home alone, by truck and courier."""
    region = Region(SHAPES[size], rng)
    tables = network_of(region, setups=False)
    volume = np.einsum("rpt,p->r", region.demand, region.volume) / region.shape.periods
    truck, van = round(0.6 * volume.sum() / region.max_open), round(1.3 * volume.mean())
    bound = set(rng.choice(region.retailers, round(SINGLE_SOURCE_SHARE * len(volume)), replace=False).tolist())
    sites = [row | {"single_source": True} if row["id"] in bound else row for row in tables["sites"]]
    lanes = [_with_freight(lane, truck, van) for lane in tables["lanes"]]
    return tables | {"sites": sites, "lanes": [*lanes, *_transfers(region, truck), *_direct(region, volume, van)]}


def _with_freight(lane: Row, truck: int, van: int) -> Row:
    """A full vehicle is cheaper than the rate per unit was, and a half-empty one dearer. A train must be half full."""
    match lane["mode"]:
        case "truck" | "van":
            ends = {field: lane[field] for field in ("origin", "destination", "mode")}
            return ends | _by_the_trip(lane["unit_cost"], truck if lane["mode"] == "truck" else van)
        case "rail":
            return lane | {"min_load": lane["capacity"] // 2}
    return lane


def _by_the_trip(rate: float, capacity: int) -> Row:
    return {"unit_cost": round(0.1 * rate, 2), "trip_cost": round(0.45 * rate * capacity), "trip_capacity": capacity}


def _transfers(region: Region, truck: int) -> list[Row]:
    """Between each DC and its two nearest."""
    distance = np.linalg.norm(region.dc_places[:, None] - region.dc_places, axis=2)
    near = distance.argsort(axis=1)[:, 1:3]
    return [
        {"origin": region.dcs[start], "destination": region.dcs[end], "mode": "shuttle"}
        | _by_the_trip(0.2 + 2 * float(distance[start, end]), truck // 2)
        for start, end in permutations(range(region.shape.dcs), 2)
        if end in near[start] or start in near[end]
    ]


def _direct(region: Region, volume: np.ndarray, van: int) -> list[Row]:
    distance = np.linalg.norm(region.plant_places[:, None] - region.retailer_places, axis=2)
    return [
        {"origin": plant, "destination": region.retailers[retailer], "mode": "direct"}
        | _by_the_trip(1 + 5 * float(distance[number, retailer]), 2 * van)
        | {"min_load": round(0.7 * float(volume[retailer]))}
        for retailer in volume.argsort()[-math.ceil(DIRECT_SHARE * len(volume)) :]
        for number, plant in enumerate(region.plants)
    ]


def single_source(size: str, rng: np.random.Generator) -> dict[str, Any]:
    """Capacitated plant location in one period. The plants can make about three times the demand."""
    plant_count, retailer_count = LOCATION_SHAPES[size]
    plants, retailers = names("Plant", plant_count), names("Shop", retailer_count)
    distance = np.linalg.norm(rng.random((plant_count, 1, 2)) - rng.random((retailer_count, 2)), axis=2)
    demand = rng.integers(5, 36, (retailer_count, 1, 1))
    capacities = [around(rng, 3 * demand.sum() / plant_count, 0.5) for _ in plants]
    return {
        "periods": ["Y1"],
        "products": [{"id": "Item"}],
        "sites": [
            *(
                {"id": id, "type": "plant", "capacity": most, "fixed_cost": round(price(rng, 25, 35) * math.sqrt(most))}
                for id, most in zip(plants, capacities, strict=True)
            ),
            *({"id": id, "type": "retailer", "single_source": True} for id in retailers),
        ],
        "site_products": [{"site": plant, "product": "Item"} for plant in plants],
        "lanes": [
            {"origin": plants[plant], "destination": retailers[retailer], "unit_cost": round(10 * float(length), 2)}
            for (plant, retailer), length in np.ndenumerate(distance)
        ],
        "demand": demand_rows(demand, retailers, ["Item"], ["Y1"]),
    }
