"""Integer keys for the caller's ids, and back."""

from collections.abc import Iterable
from typing import Generic, TypeVar

import numpy as np

from app.problems.columns import Coded
from app.problems.network.evaluator.sparse import Ints
from app.problems.network.schema import DEFAULT_RECIPE, NetworkInstance

LANE_KEY = ("origin", "destination", "mode")

Name = TypeVar("Name")
Labels = dict[str, Coded[str]]
"""Columns of the caller's ids."""


class Numbering(Generic[Name]):
    def __init__(self, names: Iterable[Name]) -> None:
        self.names = list(names)
        self.number = dict(zip(self.names, range(len(self.names)), strict=True))

    def __len__(self) -> int:
        return len(self.names)

    def encode(self, names: Iterable[Name]) -> Ints:
        return np.fromiter(map(self.number.__getitem__, names), np.int64)

    def decode(self, numbers: Ints) -> Coded[Name]:
        return Coded(self.names, numbers.astype(np.int32))


class Index:
    """A *position* is a site and a product; a *cell* is a site (or a lane), a product and a period."""

    def __init__(self, instance: NetworkInstance) -> None:
        types = {site.id: site.type for site in instance.sites if site.period is None}
        facilities = [site for site, kind in types.items() if kind != "retailer"]
        # Retailers come last, so that arrays by site and period can leave them out.
        self.sites = Numbering(facilities + [site for site, kind in types.items() if kind == "retailer"])
        self.facilities = len(facilities)
        self.site_type = np.array([types[site] for site in self.sites.names], dtype=str)
        self.periods = Numbering(instance.periods)
        self.products = Numbering(product.id for product in instance.products if product.period is None)
        self.lanes = Numbering(lane.lane for lane in instance.lanes if lane.period is None)
        self.resources = Numbering(resource.id for resource in instance.resources if resource.period is None)
        recipes = [row.recipe for row in instance.bill_of_materials] + [row.recipe for row in instance.resource_use]
        self.recipes = Numbering(dict.fromkeys([DEFAULT_RECIPE, *filter(None, recipes)]))
        self.horizon = len(self.periods)
        self._lane_parts = {field: [lane[part] for lane in self.lanes.names] for part, field in enumerate(LANE_KEY)}

    def position(self, site: str, product: str) -> int:
        return self.sites.number[site] * len(self.products) + self.products.number[product]

    def cells(self, places: Ints, products: Ints, periods: Ints) -> Ints:
        return (places * len(self.products) + products) * self.horizon + periods

    def split(self, cells: Ints) -> tuple[Ints, Ints, Ints]:
        positions, periods = np.divmod(cells, self.horizon)
        places, products = np.divmod(positions, len(self.products))
        return places, products, periods

    def site_of(self, cells: Ints) -> Ints:
        return cells // (len(self.products) * self.horizon)

    def resource_labels(self, resources: Ints, periods: Ints) -> Labels:
        return {"resource": self.resources.decode(resources), "period": self.periods.decode(periods)}

    def site_labels(self, sites: Ints, periods: Ints) -> Labels:
        return {"site": self.sites.decode(sites), "period": self.periods.decode(periods)}

    def cell_labels(self, cells: Ints) -> Labels:
        sites, products, periods = self.split(cells)
        return {
            "site": self.sites.decode(sites),
            "product": self.products.decode(products),
            "period": self.periods.decode(periods),
        }

    def run_labels(self, cells: Ints, recipes: Ints) -> Labels:
        return self.cell_labels(cells) | {"recipe": self.recipes.decode(recipes)}

    def late_labels(self, cells: Ints, served: Ints) -> Labels:
        return self.cell_labels(cells) | {"served_period": self.periods.decode(served)}

    def lane_labels(self, lanes: Ints, periods: Ints, products: Ints | None = None) -> Labels:
        codes = lanes.astype(np.int32)
        labels = {field: Coded(names, codes) for field, names in self._lane_parts.items()}
        if products is not None:
            labels["product"] = self.products.decode(products)
        return labels | {"period": self.periods.decode(periods)}

    def shipment_labels(self, cells: Ints) -> Labels:
        lanes, products, periods = self.split(cells)
        return self.lane_labels(lanes, periods, products)
