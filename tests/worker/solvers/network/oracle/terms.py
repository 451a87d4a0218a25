"""What an instance says of each thing in each period, read straight from its JSON."""

import math
from collections import defaultdict
from typing import NamedTuple

KEYS = {
    "products": ("id",),
    "sites": ("id",),
    "resources": ("id",),
    "site_products": ("site", "product"),
    "lanes": ("origin", "destination", "mode"),
    "lane_costs": ("origin", "destination", "mode", "product"),
    "open_limits": ("type",),
}


class Order(NamedTuple):
    """The rows of demand for one site, product and period, added up."""

    quantity: float
    shortage_cost: float | None
    backlog_cost: float | None
    max_delay: float


def _given(row):
    return {field: value for field, value in row.items() if value is not None}


class Terms:
    """Periods are counted from 0."""

    def __init__(self, instance):
        self.instance, self.periods = instance, instance["periods"]
        self.times = range(len(self.periods))
        self.keyed = {table: defaultdict(dict) for table in KEYS}
        for table, fields in KEYS.items():
            for row in self.rows(table):
                key = tuple(row.get(field, "default") for field in fields)
                self.keyed[table][key][row.get("period")] = row
        self.products = [id for (id,) in self.keyed["products"]]
        self.resources = [id for (id,) in self.keyed["resources"]]
        self.types = {id: rows[None]["type"] for (id,), rows in self.keyed["sites"].items()}
        self.lanes = list(self.keyed["lanes"])
        self.bills = self.rows("bill_of_materials")
        self.materials = {row["material"] for row in self.bills}
        self.raw = self.materials - {row["product"] for row in self.bills}

    def rows(self, table):
        return [_given(row) for row in self.instance.get(table) or []]

    def of(self, table, time, *key):
        rows = self.keyed[table].get(key, {})
        return rows.get(None, {}) | rows.get(self.periods[time], {})

    def has_row(self, site, product):
        return (site, product) in self.keyed["site_products"]

    def whole(self, product, time):
        return self.of("products", time, product).get("whole_units", False)

    def makes(self, plant, product, time):
        said = self.of("site_products", time, plant, product).get("makes", product not in self.raw)
        return self.has_row(plant, product) and said

    def stocks(self, site, product):
        if self.types[site] == "plant":
            return self.has_row(site, product) or product not in self.materials
        return self.types[site] == "dc"

    def bill(self, plant, product):
        rows = [row for row in self.bills if row["product"] == product]
        own = [row for row in rows if row.get("site") == plant]
        replaced = {(row["material"], row.get("recipe")) for row in own}
        return own + [row for row in rows if "site" not in row and (row["material"], row.get("recipe")) not in replaced]

    def routing(self, plant, product):
        return [row for row in self.rows("resource_use") if (row["site"], row["product"]) == (plant, product)]

    def recipes(self, plant, product):
        rows = self.bill(plant, product) + self.routing(plant, product)
        return sorted({row["recipe"] for row in rows if "recipe" in row}) or ["default"]

    def uses(self, plant, material):
        return any(
            row["material"] == material
            for product in self.products
            if any(self.makes(plant, product, time) for time in self.times)
            for row in self.bill(plant, product)
        )

    def may_send(self, site, product):
        return self.has_row(site, product) if self.types[site] == "supplier" else self.stocks(site, product)

    def may_receive(self, site, product):
        if self.types[site] == "plant":
            return self.has_row(site, product) or self.uses(site, product)
        return self.has_row(site, product) or not self.keyed["sites"][site,][None].get("listed_only")

    def single_source(self, site):
        return self.keyed["sites"][site,][None].get("single_source", False)

    def writes_off(self, site, product):
        """Whether lanes may bring more of a product that passes through than is needed."""
        suppliers = [origin for origin, end, _ in self.lanes if end == site and self.types[origin] == "supplier"]
        offers = [self.of("site_products", time, supplier, product) for supplier in suppliers for time in self.times]
        in_lots = any(offer.get("min_lot") or offer.get("lot_multiple") for offer in offers)
        return self.types[site] == "plant" and (in_lots or any(self.whole(product, time) for time in self.times))

    def by_cell(self, table):
        cells = defaultdict(list)
        for row in self.rows(table):
            cells[row["site"], row["product"], self.periods.index(row["period"])].append(row)
        return cells

    def orders(self):
        def strictest(rows, field):
            costs = [row.get(field, self.instance.get(field)) for row in rows]
            return None if None in costs else max(costs)

        return {
            cell: Order(
                sum(row["quantity"] for row in rows),
                strictest(rows, "shortage_cost"),
                strictest(rows, "backlog_cost"),
                min(row.get("max_delay", math.inf) for row in rows),
            )
            for cell, rows in self.by_cell("demand").items()
        }
