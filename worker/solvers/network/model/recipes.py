"""The ways in which each plant can make each product."""

from collections import defaultdict
from typing import Any

import numpy as np

from app.problems.network.schema import DEFAULT_RECIPE
from worker.solvers.network.model.flows import NONE
from worker.solvers.network.model.tables import PLANT, Tables

INGREDIENT = np.dtype([("recipe", "i8"), ("material", "i8"), ("quantity", "f8")])
OPERATION = np.dtype(
    [("recipe", "i8"), ("resource", "i8"), ("family", "i8"), ("unit_time", "f8"), ("setup_time", "f8")]
)


class Recipes:
    """A recipe's number stands for a plant, a product and a name."""

    def __init__(self, tables: Tables) -> None:
        instance, sites, products = tables.instance, list(tables.sites), list(tables.products)
        bills: defaultdict[tuple[str | None, str], dict[tuple[str, str | None], float]] = defaultdict(dict)
        for line in instance.bill_of_materials:
            bills[line.site, line.product][line.material, line.recipe] = line.quantity
        routings: defaultdict[tuple[str, str], list[Any]] = defaultdict(list)
        for use in instance.resource_use:
            routings[use.site, use.product].append(use)

        self.names: list[str] = []
        families: dict[tuple[str, str], int] = {}
        rows: list[int] = []
        ingredients, operations = [], []
        site, product = np.divmod(tables.listed, max(len(products), 1))
        for row in np.flatnonzero((tables.site_type[site] == PLANT) & tables.makes[:-1].any(axis=1)).tolist():
            place = sites[site[row]], products[product[row]]
            bill, routing = bills.get((None, place[1]), {}) | bills.get(place, {}), routings.get(place, [])
            named = dict.fromkeys([*(recipe for _, recipe in bill), *(use.recipe for use in routing)])
            for name in [name for name in named if name is not None] or [DEFAULT_RECIPE]:
                number = len(rows)
                rows.append(row)
                self.names.append(name)
                for (material, recipe), quantity in bill.items():
                    if recipe in (None, name):
                        ingredients.append((number, tables.products[material], quantity))
                for use in routing:
                    if use.recipe in (None, name):
                        family = NONE
                        if use.family is not None:
                            family = families.setdefault((use.resource, use.family), len(families))
                        times = use.unit_time or 0, use.setup_time or 0
                        operations.append((number, tables.resources[use.resource], family, *times))
        self.row = np.array(rows, dtype=np.int64)
        self.site, self.product = site[self.row], product[self.row]
        self.ingredients = np.array(ingredients, dtype=INGREDIENT)
        self.operations = np.array(operations, dtype=OPERATION)
