"""A manufacturer: goods are made of parts, and parts of raw materials, on lines with set-up times and overtime.

All demand has a shortage cost and every safety stock is soft, so there is always a plan.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from benchmarks.generators.drawing import Row, around, demand_rows, names, price, whole


class Shape(NamedTuple):
    goods: int
    parts: int
    raws: int
    plants: int
    lines: int
    """In each plant: this many for goods, and as many for parts."""
    suppliers: int
    dcs: int
    periods: int


SHAPES = {
    "s": Shape(3, 2, 3, 1, 1, 2, 1, 8),
    "m": Shape(12, 8, 10, 2, 2, 3, 2, 12),
    "l": Shape(100, 60, 80, 3, 3, 8, 4, 20),
    "xl": Shape(4200, 2500, 3300, 12, 20, 60, 10, 26),
    "tenth": Shape(420, 250, 330, 12, 2, 60, 10, 26),
}
HOLDING_RATE = 0.02
"""Of an item's value, per period."""
LOAD = 0.9
"""The share of a line's regular time that average demand takes, with a set-up in every other period."""


def factory(size: str, rng: np.random.Generator) -> dict[str, Any]:
    return _Factory(SHAPES[size], rng).document()


class _Factory:
    def __init__(self, shape: Shape, rng: np.random.Generator) -> None:
        self.shape, self.rng, self.periods = shape, rng, names("W", shape.periods)
        self.goods, self.parts = names("Good", shape.goods), names("Part", shape.parts)
        self.raws, self.suppliers = names("Raw", shape.raws), names("Supplier", shape.suppliers)
        self.plants, self.dcs = names("Plant", shape.plants), names("DC", shape.dcs)
        self.home = {
            item: self.plants[number % shape.plants]
            for items in (self.goods, self.parts)
            for number, item in enumerate(items)
        }
        self.bill: dict[str, dict[str, int]] = {item: {} for item in self.home}
        self._link(self.goods, self.parts)
        self._link(self.parts, self.raws)
        self.demand = self._demand()
        self.use = self._use_per_period()
        self.value = {raw: price(rng, 1, 5) for raw in self.raws}
        self.work = {item: price(rng, 1, 3) for item in self.home}
        for item in self.parts + self.goods:
            self.value[item] = self.work[item] + sum(count * self.value[id] for id, count in self.bill[item].items())

    def document(self) -> dict[str, Any]:
        routings = list(self._resource_use())
        tiers = {"supplier": self.suppliers, "plant": self.plants, "dc": self.dcs}
        return {
            "periods": self.periods,
            "products": [{"id": id} for id in self.goods + self.parts + self.raws],
            "sites": [
                {"id": id, "type": type, **({"listed_only": True} if type == "dc" else {})}
                for type, ids in tiers.items()
                for id in ids
            ],
            "bill_of_materials": [
                {"product": item, "material": material, "quantity": quantity}
                for item, materials in self.bill.items()
                for material, quantity in materials.items()
            ],
            "site_products": [*self._supplier_rows(), *self._plant_rows(), *self._dc_rows()],
            "resources": list(self._resources(routings)),
            "resource_use": routings,
            "lanes": list(self._lanes()),
            "demand": [
                row | self._terms_of_sale(row["product"])
                for row in demand_rows(self.demand, self.dcs, self.goods, self.periods)
            ],
        }

    def _pick(self, ids: list[str]) -> str:
        return ids[whole(self.rng, 0, len(ids) - 1)]

    def _link(self, items: list[str], materials: list[str]) -> None:
        """Every item has a material, every material a use, and half of the items have one more from anywhere."""
        pairs = [
            (items[at % len(items)], materials[at % len(materials)]) for at in range(max(len(items), len(materials)))
        ]
        pairs += [(item, self._pick(materials)) for item in items if self.rng.random() < 0.5]
        for item, material in pairs:
            self.bill[item][material] = whole(self.rng, 1, 3)

    def _demand(self) -> np.ndarray:
        """By DC, good and period. Each good sells at one or two DCs, with a season and with gaps."""
        rng, shape = self.rng, self.shape
        demand, year = np.zeros((shape.dcs, shape.goods, shape.periods), int), np.arange(shape.periods) / shape.periods
        for good in range(shape.goods):
            season = 1 + 0.35 * np.sin(2 * np.pi * (year - rng.uniform(0.2, 0.5)))
            for dc in {good % shape.dcs, whole(rng, 0, shape.dcs - 1)}:
                ordered = rng.random(shape.periods) < 0.85
                ordered[-1] = True
                demand[dc, good] = ordered * whole(rng, 20, 120) * season * rng.uniform(0.6, 1.4, shape.periods)
        return demand

    def _use_per_period(self) -> dict[str, dict[str, float]]:
        """By item and plant: what the plant needs of it in an average period, for itself or for others."""
        use: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for good, sold in zip(self.goods, self.demand.sum(axis=0).mean(axis=1).tolist(), strict=True):
            use[good][self.home[good]] = sold
        for item in self.goods + self.parts:
            made = sum(use[item].values())
            for material, quantity in self.bill[item].items():
                use[material][self.home[item]] += quantity * made
        return use

    def _rate(self, item: str) -> float:
        return sum(self.use[item].values())

    def _holding_cost(self, item: str) -> float:
        return round(HOLDING_RATE * self.value[item], 3)

    def _lot_terms(self, item: str) -> Row:
        """The set-up cost makes the economic lot last two to four periods."""
        rng, rate = self.rng, self._rate(item)
        terms = {"setup_cost": round(self._holding_cost(item) * rate * price(rng, 2, 4) ** 2 / 2)}
        if rng.random() < 0.4:
            terms["min_lot"] = around(rng, 1.5 * rate)
        if rng.random() < 0.3:
            terms["lot_multiple"] = 10 * math.ceil(rate / 40)
        return terms

    def _supplier_rows(self) -> Iterator[Row]:
        for raw in self.raws:
            for supplier in dict.fromkeys(self._pick(self.suppliers) for _ in range(2)):
                terms = {"unit_cost": round(self.value[raw] * price(self.rng, 0.95, 1.05), 2), **self._lot_terms(raw)}
                yield {"site": supplier, "product": raw, "lead_time": whole(self.rng, 0, 2), **terms}

    def _plant_rows(self) -> Iterator[Row]:
        for item, use in self.use.items():
            home = self.home.get(item)
            for plant in dict.fromkeys([*use, home] if home else use):
                row = {"site": plant, "product": item, "holding_cost": self._holding_cost(item)}
                row["initial_stock"] = around(self.rng, (1.5 if home else 3) * use.get(plant, 0))
                if plant == home:
                    lead_time = int(self.rng.random() < 0.25)
                    row |= {"unit_cost": self.work[item], "lead_time": lead_time, **self._lot_terms(item)}
                elif home:
                    row["makes"] = False
                yield row

    def _dc_rows(self) -> Iterator[Row]:
        means = self.demand.mean(axis=2)
        for dc, good in np.argwhere(means).tolist():
            holding_cost, mean = self._holding_cost(self.goods[good]), float(means[dc, good])
            yield {
                "site": self.dcs[dc],
                "product": self.goods[good],
                "holding_cost": round(1.2 * holding_cost, 3),
                "initial_stock": around(self.rng, 1.5 * mean),
                "safety_stock": round(0.5 * mean),
                "safety_stock_cost": round(3 * holding_cost, 3),
            }

    def _terms_of_sale(self, good: str) -> Row:
        value = self.value[good]
        return {"backlog_cost": round(0.15 * value, 2), "max_delay": 2, "shortage_cost": round(3 * value, 2)}

    def _resource_use(self) -> Iterator[Row]:
        """Every fourth item can also be made, more slowly, on the plant's next line."""
        rng, shape = self.rng, self.shape
        for first_line, items in ((0, self.goods), (shape.lines, self.parts)):
            for number, item in enumerate(items):
                line, hours = first_line + number // shape.plants % shape.lines, price(rng, 4, 12) / self._rate(item)
                usual = self._routing(item, line, hours)
                if number % 4 == 1:
                    yield usual | {"recipe": "usual"}
                    yield self._routing(item, (line + 1) % (2 * shape.lines), 1.3 * hours) | {"recipe": "spare"}
                else:
                    yield usual

    def _routing(self, item: str, line: int, hours: float) -> Row:
        """Every third line is set up by family."""
        plant = self.home[item]
        row = {
            "resource": f"{plant}-Line{line + 1}",
            "site": plant,
            "product": item,
            "unit_time": float(f"{hours:.3g}"),
        }
        if line % 3:
            return row | {"setup_time": whole(self.rng, 1, 5)}
        family = whole(self.rng, 1, 3)
        return row | {"family": f"Family{family}", "setup_time": 2 + 2 * family}

    def _resources(self, routings: list[Row]) -> Iterator[Row]:
        hours: dict[str, float] = defaultdict(float)
        setups: dict[str, dict[str, int]] = defaultdict(dict)
        for row in routings:
            hours[row["resource"]] += row["unit_time"] * self._rate(row["product"]) * (row.get("recipe") != "spare")
            setups[row["resource"]][row.get("family") or row["product"]] = row["setup_time"]
        for line, running in hours.items():
            capacity = math.ceil((running + sum(setups[line].values()) / 2) / LOAD)
            costs = {"unit_cost": price(self.rng, 5, 10), "overtime_cost": price(self.rng, 15, 30)}
            yield {"id": line, "capacity": capacity, "max_overtime": math.ceil(capacity / 4), **costs}

    def _lanes(self) -> Iterator[Row]:
        legs = (self.suppliers, self.plants, 0), (self.plants, self.plants, 1), (self.plants, self.dcs, 1)
        for origins, destinations, longest in legs:
            for origin in origins:
                for destination in destinations:
                    if origin != destination:
                        terms = {"unit_cost": price(self.rng, 0.1, 0.6), "lead_time": whole(self.rng, 0, longest)}
                        yield {"origin": origin, "destination": destination, **terms}
