"""Park, Choi and Kang's model: suppliers, plants and DCs, one material a product, and no capacities."""

from itertools import product as pairs
from typing import Any, NamedTuple

import numpy as np

from benchmarks.generators.drawing import Row, demand_rows, names, whole


class Recipe(NamedTuple):
    suppliers: int
    plants: int
    dcs: int
    products: int
    periods: int
    order_cost: tuple[int, int]
    setup_cost: tuple[int, int]
    haul_cost: tuple[int, int]
    plant_holding_cost: int


RECIPES = {
    "s": Recipe(4, 4, 4, 5, 5, (100, 100), (500, 2500), (3, 5), 5),
    "m": Recipe(5, 5, 12, 10, 12, (300, 1000), (2500, 6000), (3, 10), 3),
    "l": Recipe(6, 6, 30, 20, 26, (600, 2000), (6000, 14000), (3, 15), 2),
}


def sourcing(size: str, rng: np.random.Generator) -> dict[str, Any]:
    recipe = RECIPES[size]
    suppliers, plants, dcs = names("Supplier", recipe.suppliers), names("Plant", recipe.plants), names("DC", recipe.dcs)
    products, materials = names("Item", recipe.products), names("Part", recipe.products)
    periods = names("W", recipe.periods)

    def offers(sites: list[str], goods: list[str], **ranges: tuple[int, int]) -> list[Row]:
        return [
            {"site": site, "product": good, **{field: whole(rng, *ends) for field, ends in ranges.items()}}
            for site, good in pairs(sites, goods)
        ]

    def lanes(origins: list[str], destinations: list[str], cost: tuple[int, int]) -> list[Row]:
        return [
            {"origin": origin, "destination": destination, "unit_cost": whole(rng, *cost)}
            for origin, destination in pairs(origins, destinations)
        ]

    holding = recipe.plant_holding_cost
    types = {"supplier": suppliers, "plant": plants, "dc": dcs}
    return {
        "periods": periods,
        "products": [{"id": id} for id in products + materials],
        "sites": [{"id": id, "type": type} for type, ids in types.items() for id in ids],
        "bill_of_materials": [
            {"product": product, "material": material, "quantity": 1}
            for product, material in zip(products, materials, strict=True)
        ],
        "site_products": [
            *offers(suppliers, materials, unit_cost=(20, 25)),
            *offers(
                plants, products, unit_cost=(35, 40), setup_cost=recipe.setup_cost, holding_cost=(holding, holding)
            ),
            *offers(dcs, products, setup_cost=recipe.order_cost, holding_cost=(5, 5)),
        ],
        "lanes": [*lanes(suppliers, plants, (10, 15)), *lanes(plants, dcs, recipe.haul_cost)],
        "demand": demand_rows(10 * rng.integers(5, 21, recipe[2:5]), dcs, products, periods),
    }
