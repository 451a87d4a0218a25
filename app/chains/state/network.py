"""A chain's network over its open periods, as the partners have described it."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from app.chains.schemas import Row
from app.problems.garbage import collector_paused
from app.runtime.documents import encode


class Cell(NamedTuple):
    """Without a product it is a row of `sites`, and without a period a base row."""

    site: str
    product: str | None = None
    period: str | None = None

    @classmethod
    def of(cls, row: Row) -> "Cell":
        return cls(row["site"], row["product"], row.get("period"))


class Slot(NamedTuple):
    """A row of `resources`."""

    resource: str
    period: str | None = None


class Network:
    """An instance's document, indexed for editing. A receipt may also have the `origin` that ships or makes it."""

    def __init__(
        self,
        document: Row,
        outages: Iterable[list[Any]] = (),
        downtime: Iterable[list[Any]] = (),
        owed: Iterable[Row] = (),
        sources: dict[str, str] | None = None,
    ) -> None:
        self.tables = dict(document)
        self.periods: list[str] = self.tables["periods"]
        self.receipts: list[Row] = self.tables.pop("receipts", [])
        self.outages = dict.fromkeys(Cell(*outage) for outage in outages)
        self.downtime: dict[Slot, str] = {Slot(*slot): site for slot, site in downtime}
        """The outages of resources, each with the site that reported it."""
        self.owed = list(owed)
        self.sources = sources or {}
        """For each single-source site, the origin that last supplied it in a closed period."""
        self.resources: dict[Slot, Row] = {}
        self.add_resources(self.tables.pop("resources", []))
        self.rows: dict[Cell, Row] = {}
        self.add_rows(self.tables.pop("sites"), self.tables.pop("site_products", []))
        self.demand: defaultdict[Cell, list[Row]] = defaultdict(list)
        for row in self.tables.pop("demand"):
            self.demand[Cell.of(row)].append(row)
        self.products = list(dict.fromkeys(row["id"] for row in self.tables["products"]))

    @property
    def materials(self) -> set[str]:
        return {row["material"] for row in self.tables.get("bill_of_materials", ())}

    @classmethod
    @collector_paused()
    def decoded(cls, data: bytes) -> "Network":
        return cls(**json.loads(data))

    def encoded(self) -> bytes:
        state = {"outages": list(self.outages), "downtime": list(self.downtime.items()), "owed": self.owed}
        return encode({"document": self.instance() | {"receipts": self.receipts}, "sources": self.sources, **state})

    def instance(self) -> Row:
        """Without the outages and what is owed."""
        return self.tables | {
            "sites": [row for cell, row in self.rows.items() if cell.product is None],
            "site_products": [row for cell, row in self.rows.items() if cell.product is not None],
            "resources": list(self.resources.values()),
            "demand": [row for rows in self.demand.values() for row in rows],
            "receipts": [{key: value for key, value in row.items() if key != "origin"} for row in self.receipts],
        }

    def add_rows(self, sites: list[Row], site_products: list[Row]) -> None:
        self.rows |= {Cell(row["id"], None, row.get("period")): row for row in sites}
        self.rows |= {Cell.of(row): row for row in site_products}

    def add_resources(self, resources: list[Row]) -> None:
        self.resources |= {Slot(row["id"], row.get("period")): row for row in resources}

    def type_of(self, site: str) -> str:
        return self.rows[Cell(site)]["type"]

    def offers(self, site: str) -> Iterator[str]:
        return (product for product in self.products if Cell(site, product) in self.rows)

    def takes_anything(self, site: str) -> bool:
        return self.type_of(site) == "dc" and not self.rows[Cell(site)].get("listed_only")

    def ordered(self, cell: Cell) -> float:
        return sum(row["quantity"] for row in self.demand.get(cell, ()))

    def value(self, key: Cell | Slot, field: str) -> Any:
        """None if neither the period's row nor the base row gives it."""
        rows = (self._find(each) for each in (key, key._replace(period=None)))
        return next((row[field] for row in rows if field in row), None)

    def put(self, key: Cell | Slot, field: str, value: Any) -> None:
        """In one period; or without one, in all."""
        if key.period is None:
            for period in self.periods:
                self._find(key._replace(period=period)).pop(field, None)
        if isinstance(key, Slot):
            self.resources.setdefault(key, {"id": key.resource, "period": key.period})[field] = value
        else:
            self._row(key)[field] = value

    def cap_inflow(self, cell: Cell, most: float) -> float:
        """Gives what had to come off `min_inflow`."""
        self.put(cell, "max_inflow", most)
        return self.lower_min_inflow(cell, (self.value(cell, "min_inflow") or 0) - most)

    def lower_min_inflow(self, cell: Cell, quantity: float) -> float:
        """Gives by how much it fell."""
        least = self.value(cell, "min_inflow") or 0
        if (quantity := min(least, quantity)) <= 0:
            return 0.0
        self.put(cell, "min_inflow", least - quantity)
        return quantity

    def stop_inflow(self, cell: Cell) -> None:
        if cell.product is not None:
            self.cap_inflow(cell, 0.0)
            return
        self.put(cell, "inflow_capacity", 0.0)
        for each in (cell._replace(product=product) for product in self.offers(cell.site)):
            self.lower_min_inflow(each, math.inf)
            # A product that takes no capacity would pass a capacity of 0.
            if self.value(each, "capacity_use") == 0:
                self.put(each, "max_inflow", 0.0)

    def _find(self, key: Cell | Slot) -> Row:
        return self.resources.get(key, {}) if isinstance(key, Slot) else self.rows.get(key, {})

    def _row(self, cell: Cell) -> Row:
        if cell.period is not None:
            self._row(cell._replace(period=None))
        if cell not in self.rows:
            row: Row = {"id": cell.site} if cell.product is None else {"site": cell.site, "product": cell.product}
            if cell.period is not None:
                row["period"] = cell.period
            elif not self.takes_anything(cell.site):
                # A site may come to hold a product that it cannot make or take in, and the row alone would let it.
                row["max_inflow"] = 0.0
            self.rows[cell] = row
        return self.rows[cell]
