"""Every optional feature at once.

Only the demand of key accounts and of one DC's counter is mandatory. Each limit leaves room for one way to meet it:
opening stock in the first period, and after that express material from a material's home supplier, the product's home
plant, a truck to the account's core DC, and a courier. The last plant and the last DC close for a period, and so are
nobody's home.
"""

import math
from itertools import product as pairs
from typing import Any

import numpy as np

from benchmarks.generators.drawing import Row, around, demand_rows, names, price
from benchmarks.generators.region import Region, Shape

SHAPES = {"s": Shape(2, 4, 10, 3, 8), "m": Shape(3, 8, 40, 6, 12), "l": Shape(5, 15, 150, 15, 26)}
KEY_ACCOUNT_SHARE = 0.3
LEAD_TIMES = {"express": 0, "road": 1, "truck": 1, "rail": 2, "courier": 0, "van": 1}


def rich(size: str, rng: np.random.Generator) -> dict[str, Any]:
    return _RichNetwork(SHAPES[size], rng).tables()


class _RichNetwork(Region):
    def __init__(self, shape: Shape, rng: np.random.Generator) -> None:
        super().__init__(shape, rng)
        self.suppliers, self.materials = names("Supplier", shape.plants + 1), names("Part", shape.products // 2 + 2)
        self.core = shape.dcs // 2
        self.home_dc = self.homes(self.core)
        self.home_plant = np.arange(shape.products) % (shape.plants - 1)
        self.home_supplier = np.arange(len(self.materials)) % len(self.suppliers)
        self.key_accounts = math.ceil(KEY_ACCOUNT_SHARE * shape.retailers)
        self.space = rng.choice([0.5, 1, 1, 2], shape.products)
        self.bill = np.zeros((shape.products, len(self.materials)))
        for row in self.bill:
            row[rng.choice(len(row), 2, replace=False)] = rng.choice([0.5, 1, 2], 2)
        self.counter = rng.integers(0, 10, (1, shape.products, shape.periods))
        served, self.mandatory = (self._by_core_dc(count) for count in (shape.retailers, self.key_accounts))
        self.safety_stock = (0.1 * served.mean(axis=2)).round()
        self.initial_stock = self.safety_stock + np.maximum(self.mandatory[:, :, 0], (0.9 * served[:, :, 0]).round())
        self.arriving = (0.3 * served[:, :, 1]).round()

    def _by_core_dc(self, retailers: int) -> np.ndarray:
        """The demand of the first `retailers` and of the counter, by core DC, product and period."""
        total = np.zeros((self.core, *self.demand.shape[1:]))
        np.add.at(total, self.home_dc[:retailers], self.demand[:retailers])
        total[:1] += self.counter
        return total

    def tables(self) -> dict[str, Any]:
        lanes = [*self._supply_lanes(), *self.haul_lanes(), *self.last_mile_lanes(self.home_dc)]
        lanes = [{**lane, "lead_time": LEAD_TIMES[lane["mode"]]} for lane in lanes]
        products = [{**row, "whole_units": number % 3 == 0} for number, row in enumerate(self.product_rows())]
        return {
            "periods": self.periods,
            "products": [*products, *({"id": material, "volume": 0.5} for material in self.materials)],
            "sites": [*self._suppliers(), *self._plants(), *self._dcs(), *self.retailer_rows(), *self._closures()],
            "bill_of_materials": [
                {"product": self.products[product], "material": self.materials[material], "quantity": float(quantity)}
                for (product, material), quantity in np.ndenumerate(self.bill)
                if quantity > 0
            ],
            "site_products": [*self._sales(), *self._production(), *self._storage()],
            "lanes": [*lanes, *self._peak_season(lanes)],
            "lane_costs": self._surcharges(lanes),
            "open_limits": [
                {"type": "dc", "max_open": self.max_open},
                {"type": "dc", "period": self.periods[-1], "max_open": max(self.core, self.max_open - 1)},
            ],
            "demand": self._demand(),
            "receipts": self._receipts(),
        }

    def _material_peaks(self) -> np.ndarray:
        return np.ceil(self.bill.T @ self.mandatory.sum(axis=0)).max(axis=1)

    def _material_use(self) -> np.ndarray:
        return self.demand.sum(axis=0).mean(axis=1) @ self.bill

    def _suppliers(self) -> list[Row]:
        share, peaks = self._material_use().sum() / len(self.suppliers), self._material_peaks()
        return [
            {
                "id": supplier,
                "type": "supplier",
                "fixed_cost": around(self.rng, 0.1 * share),
                "inflow_capacity": max(around(self.rng, 2 * share), int(peaks[self.home_supplier == number].sum())),
            }
            for number, supplier in enumerate(self.suppliers)
        ]

    def _plants(self) -> list[Row]:
        rows, share = [], self.per_period / self.shape.plants
        for number, plant in enumerate(self.plants):
            needed = int(self.mandatory[:, self.home_plant == number].sum(axis=(0, 1)).max())
            output = max(around(self.rng, 1.8 * share, 0.15), needed)
            limits = {"capacity": 2 * output, "inflow_capacity": output}
            rows.append({"id": plant, "type": "plant", "fixed_cost": around(self.rng, 1.2 * share), **limits})
        return rows

    def _dcs(self) -> list[Row]:
        rows, share = [], self.per_period / self.shape.dcs
        on_hand = (self.initial_stock + self.arriving + self.mandatory.max(axis=2)) @ self.space
        for number, dc in enumerate(self.dcs):
            capacity = max(around(self.rng, 4 * share), math.ceil(on_hand[number]) if number < self.core else 0)
            status = "open" if number == 0 else "optional"
            fixed_cost = around(self.rng, 1.5 * share)
            rows.append({"id": dc, "type": "dc", "fixed_cost": fixed_cost, "capacity": capacity, "status": status})
        return rows

    def _closures(self) -> list[Row]:
        middle = self.shape.periods // 2
        return [
            {"id": self.plants[-1], "period": self.periods[middle], "status": "closed"},
            {"id": self.dcs[-1], "period": self.periods[middle - 1], "status": "closed"},
        ]

    def _sales(self) -> list[Row]:
        rows: list[Row] = []
        use, peaks = self._material_use(), self._material_peaks()
        for material, home in enumerate(self.home_supplier):
            for supplier in (home, (home + 1) % len(self.suppliers)):
                key = {"site": self.suppliers[supplier], "product": self.materials[material]}
                cost, most = price(self.rng, 0.8, 1.6), max(around(self.rng, 1.3 * use[material]), int(peaks[material]))
                setup_cost = around(self.rng, 0.1 * use[material])
                rows.append({**key, "unit_cost": cost, "setup_cost": setup_cost, "max_inflow": most})
                rows.append({**key, "period": self.periods[-3], "unit_cost": round(1.3 * cost, 2)})
        return rows

    def _production(self) -> list[Row]:
        volume = self.per_period / self.shape.products
        return [
            {
                "site": self.plants[plant],
                "product": self.products[product],
                "unit_cost": price(self.rng, 4, 5),
                "setup_cost": around(self.rng, volume, 0.4),
                "holding_cost": price(self.rng, 0.3, 0.6),
            }
            for plant, product in np.ndindex(self.shape.plants, self.shape.products)
            if plant == self.home_plant[product] or self.rng.random() < 0.75
        ]

    def _storage(self) -> list[Row]:
        rows, volume = [], self.per_period / self.shape.products / self.shape.dcs
        for dc, product in np.ndindex(self.shape.dcs, self.shape.products):
            row: Row = {"site": self.dcs[dc], "product": self.products[product], "unit_cost": price(self.rng, 0, 0.2)}
            row |= {"setup_cost": around(self.rng, volume, 0.4), "holding_cost": price(self.rng, 0.4, 0.8)}
            row["capacity_use"] = float(self.space[product])
            if dc < self.core:
                row["initial_stock"] = int(self.initial_stock[dc, product])
                row["safety_stock"] = int(self.safety_stock[dc, product])
            rows.append(row)
        return rows

    def _supply_lanes(self) -> list[Row]:
        rows, lorry = [], round(0.4 * self._material_use().sum() / self.shape.plants)
        for supplier, plant in pairs(self.suppliers, self.plants):
            ends, cost = {"origin": supplier, "destination": plant}, price(self.rng, 0.1, 0.5)
            rows.append({**ends, "mode": "road", "unit_cost": cost, "capacity": lorry})
            rows.append({**ends, "mode": "express", "unit_cost": round(2 * cost + 0.2, 2)})
        return rows

    def _peak_season(self, lanes: list[Row]) -> list[Row]:
        """For one period, trains have half the room and cost more."""
        period = self.periods[self.shape.periods // 3]
        return [
            {**_key(lane), "period": period, "unit_cost": round(1.25 * lane["unit_cost"], 2)}
            | {"capacity": lane["capacity"] // 2}
            for lane in lanes
            if lane["mode"] == "rail"
        ]

    def _surcharges(self, lanes: list[Row]) -> list[Row]:
        """The bulkiest product costs more by truck."""
        product = self.products[int(self.volume.argmax())]
        return [
            {**_key(lane), "product": product, "unit_cost": round(1.5 * lane["unit_cost"], 2)}
            for lane in lanes
            if lane["mode"] == "truck"
        ]

    def _demand(self) -> list[Row]:
        penalty = {retailer: price(self.rng, 16, 40) for retailer in self.retailers[self.key_accounts :]}
        rows = [*self.demand_rows(), *demand_rows(self.counter, self.dcs, self.products, self.periods)]
        return [{**row, "shortage_cost": penalty[row["site"]]} if row["site"] in penalty else row for row in rows]

    def _receipts(self) -> list[Row]:
        material = (0.3 * self._material_use()).round()
        return [
            *demand_rows(self.arriving[:, :, None], self.dcs, self.products, self.periods[1:]),
            *demand_rows(material[None, :, None], self.plants, self.materials, self.periods),
            *demand_rows(self.demand[:1, :, :1] // 2, self.retailers, self.products, self.periods),
        ]


def _key(lane: Row) -> Row:
    return {field: lane[field] for field in ("origin", "destination", "mode")}
