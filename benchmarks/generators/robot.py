"""Few sites and many periods, as in Jo, Kim and Hwang's experiments. Any one plant and DC can serve everything."""

from itertools import product as pairs
from typing import Any

import numpy as np

from benchmarks.generators.drawing import around, demand_rows, names, price
from benchmarks.generators.region import Shape

SHAPES = {"s": Shape(1, 1, 1, 1, 10), "m": Shape(2, 2, 2, 3, 10), "l": Shape(2, 2, 2, 3, 50)}


def robot(size: str, rng: np.random.Generator) -> dict[str, Any]:
    shape = SHAPES[size]
    plants, dcs, retailers = names("Plant", shape.plants), names("DC", shape.dcs), names("Shop", shape.retailers)
    products, periods = names("Robot", shape.products), names("W", shape.periods)
    demand = rng.integers(3, 316, shape[2:]) * (rng.random(shape[2:]) < 0.9)
    peak = int(demand.sum(axis=(0, 1)).max())
    return {
        "periods": periods,
        "products": [{"id": product} for product in products],
        "sites": [
            *({"id": id, "type": "plant", "fixed_cost": around(rng, 60), "capacity": max(1200, peak)} for id in plants),
            *({"id": id, "type": "dc", "fixed_cost": around(rng, 30), "capacity": max(1000, peak)} for id in dcs),
            *({"id": id, "type": "retailer"} for id in retailers),
        ],
        "site_products": [
            {
                "site": site,
                "product": product,
                "unit_cost": price(rng, 0.15, 0.3) if site in plants else 0,
                "setup_cost": around(rng, 150 if site in plants else 50),
                "holding_cost": price(rng, 0.5, 0.8),
            }
            for site, product in pairs(plants + dcs, products)
        ],
        "lanes": [
            {"origin": origin, "destination": destination, "unit_cost": price(rng, 0.04, 0.1)}
            for origin, destination in [*pairs(plants, dcs), *pairs(dcs, retailers)]
        ],
        "demand": demand_rows(demand, retailers, products, periods),
    }
