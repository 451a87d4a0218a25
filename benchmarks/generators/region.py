"""Plants, DCs and retailers scattered over a square, with seasonal demand."""

from typing import NamedTuple

import numpy as np

from benchmarks.generators.drawing import Row, demand_rows, names, price

DCS_PER_RETAILER = 5


class Shape(NamedTuple):
    plants: int
    dcs: int
    retailers: int
    products: int
    periods: int


class Region:
    def __init__(self, shape: Shape, rng: np.random.Generator) -> None:
        self.shape, self.rng = shape, rng
        self.plants, self.dcs = names("Plant", shape.plants), names("DC", shape.dcs)
        self.retailers = names("Shop", shape.retailers)
        self.products, self.periods = names("Item", shape.products), names("W", shape.periods)
        plants, dcs, retailers = (rng.random((count, 2)) for count in shape[:3])
        self.plant_places, self.dc_places, self.retailer_places = plants, dcs, retailers
        self.haul = np.linalg.norm(plants[:, None] - dcs, axis=2)
        self.last_mile = np.linalg.norm(retailers[:, None] - dcs, axis=2)
        self.volume = rng.choice([1, 1, 2, 3], shape.products)
        self.demand = self._seasonal_demand()
        self.per_period = float(self.demand.sum() / shape.periods)
        self.max_open = shape.dcs * 3 // 4

    def _seasonal_demand(self) -> np.ndarray:
        """By retailer, product and period. Three in ten are zero."""
        rng, (_, _, retailers, products, periods) = self.rng, self.shape
        season = 1 + 0.3 * np.sin(2 * np.pi * (np.arange(periods) / periods + rng.random((products, 1))))
        usual = rng.uniform(5, 29, (retailers, products, 1)) * season
        return (usual * rng.uniform(0.6, 1.4, usual.shape) * (rng.random(usual.shape) < 0.7)).round().astype(int)

    def homes(self, dcs: int) -> np.ndarray:
        """Each retailer's nearest among the first `dcs` DCs."""
        return self.last_mile[:, :dcs].argmin(axis=1)

    def product_rows(self) -> list[Row]:
        return [{"id": id, "volume": volume} for id, volume in zip(self.products, self.volume.tolist(), strict=True)]

    def retailer_rows(self) -> list[Row]:
        return [{"id": retailer, "type": "retailer"} for retailer in self.retailers]

    def demand_rows(self) -> list[Row]:
        return demand_rows(self.demand, self.retailers, self.products, self.periods)

    def haul_lanes(self) -> list[Row]:
        """An unlimited truck and a cheaper, scarce train from every plant to every DC."""
        rows, train = [], round(self.per_period / self.shape.dcs)
        for (plant, dc), distance in np.ndenumerate(self.haul):
            ends, cost = {"origin": self.plants[plant], "destination": self.dcs[dc]}, 0.3 + 3 * float(distance)
            rows.append({**ends, "mode": "truck", "unit_cost": round(cost, 2)})
            rows.append({**ends, "mode": "rail", "unit_cost": round(cost * 0.62, 2), "capacity": train})
        return rows

    def last_mile_lanes(self, homes: np.ndarray) -> list[Row]:
        """A scarce van and a dearer, unlimited courier to each retailer, from its home and its nearest DCs."""
        rows, van = [], round(1.5 * self.per_period / self.shape.retailers)
        for retailer, distances in enumerate(self.last_mile):
            for dc in sorted({int(homes[retailer]), *distances.argsort()[:DCS_PER_RETAILER].tolist()}):
                ends = {"origin": self.dcs[dc], "destination": self.retailers[retailer]}
                cost = 0.2 + 5 * float(distances[dc])
                dearer = cost * price(self.rng, 1.35, 1.45) + 0.2
                rows.append({**ends, "mode": "van", "unit_cost": round(cost, 2), "capacity": van})
                rows.append({**ends, "mode": "courier", "unit_cost": round(dearer, 2)})
        return rows
