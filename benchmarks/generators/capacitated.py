"""Jo, Kim and Hwang's model: opening costs, capacities, two modes and a limit on open DCs.

Each can be served just in time from the first `max_open` DCs, by truck and courier.
"""

import math
from typing import Any

import numpy as np

from benchmarks.generators.drawing import Row, around, price
from benchmarks.generators.region import Region, Shape

SHAPES = {"s": Shape(2, 4, 12, 3, 8), "m": Shape(3, 8, 50, 8, 12), "l": Shape(5, 15, 200, 20, 26)}
SINGLE_SHAPES = {"s": Shape(2, 4, 20, 1, 12), "m": Shape(4, 12, 100, 1, 26), "l": Shape(6, 25, 500, 1, 52)}


def sites(size: str, rng: np.random.Generator) -> dict[str, Any]:
    return network_of(Region(SHAPES[size], rng), setups=False)


def lots(size: str, rng: np.random.Generator) -> dict[str, Any]:
    """With set-up costs and production capacity."""
    return network_of(Region(SHAPES[size], rng), setups=True)


def single(size: str, rng: np.random.Generator) -> dict[str, Any]:
    """As `lots`, with one product, so that nothing splits by product."""
    return network_of(Region(SINGLE_SHAPES[size], rng), setups=True)


def network_of(region: Region, *, setups: bool) -> dict[str, Any]:
    homes = region.homes(region.max_open)
    return {
        "periods": region.periods,
        "products": region.product_rows(),
        "sites": [*_plants(region, setups), *_dcs(region, homes, setups), *region.retailer_rows()],
        "site_products": _site_products(region, setups),
        "lanes": [*region.haul_lanes(), *region.last_mile_lanes(homes)],
        "open_limits": [{"type": "dc", "max_open": region.max_open}],
        "demand": region.demand_rows(),
    }


def _plants(region: Region, setups: bool) -> list[Row]:
    rows, rng, share = [], region.rng, region.per_period / region.shape.plants
    needed = math.ceil(region.demand.sum(axis=(0, 1)).max() / region.shape.plants)
    for plant in region.plants:
        output = max(around(rng, (2.2 if setups else 2.7) * share, 0.15), needed)
        limits = {"capacity": round(2.5 * output), "inflow_capacity": output} if setups else {"capacity": output}
        rows.append({"id": plant, "type": "plant", "fixed_cost": around(rng, (1.2 if setups else 3) * share), **limits})
    return rows


def _dcs(region: Region, homes: np.ndarray, setups: bool) -> list[Row]:
    rng, share = region.rng, region.per_period / region.shape.dcs
    fixed_cost, capacity = (2.6, 5.2) if setups else (3.8, 3.6)
    return [
        {
            "id": dc,
            "type": "dc",
            "fixed_cost": around(rng, fixed_cost * share),
            "capacity": max(around(rng, capacity * share), int(region.demand[homes == number].sum(axis=(0, 1)).max())),
        }
        for number, dc in enumerate(region.dcs)
    ]


def _site_products(region: Region, setups: bool) -> list[Row]:
    rows, rng, volume = [], region.rng, region.per_period / region.shape.products
    for product in region.products:
        for plant in region.plants:
            costs = {"unit_cost": price(rng, 4, 5), "holding_cost": price(rng, 0.3, 0.6)}
            setup = {"setup_cost": around(rng, volume, 0.4)} if setups else {}
            rows.append({"site": plant, "product": product, **costs, **setup})
        for dc in region.dcs:
            setup = {"setup_cost": around(rng, volume / region.shape.dcs, 0.4)} if setups else {}
            rows.append({"site": dc, "product": product, "holding_cost": price(rng, 0.4, 0.8), **setup})
    return rows
