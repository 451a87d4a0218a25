"""A chain's network over its open periods, as the partners have described it."""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from app.chains.schemas import Row
from app.documents import encode
from app.problems.garbage import collector_paused


class Cell(NamedTuple):
    """Without a product it is a row of `sites`, and without a period a base row."""

    site: str
    product: str | None = None
    period: str | None = None


class Network:
    """An instance's document, indexed for editing. A receipt may also have the `origin` that it was shipped from."""

    def __init__(self, document: Row, outages: list[list[Any]] | None = None) -> None:
        self.tables = dict(document)
        self.periods: list[str] = self.tables["periods"]
        self.receipts: list[Row] = self.tables.pop("receipts", [])
        self.outages = dict.fromkeys(Cell(*outage) for outage in outages or ())
        self.rows: dict[Cell, Row] = {}
        self.add_rows(self.tables.pop("sites"), self.tables.pop("site_products", []))
        self.demand: defaultdict[Cell, list[Row]] = defaultdict(list)
        for row in self.tables.pop("demand"):
            self.demand[Cell(row["site"], row["product"], row["period"])].append(row)
        self.products = list(dict.fromkeys(row["id"] for row in self.tables["products"]))
        self.materials = {row["material"] for row in self.tables.get("bill_of_materials", ())}

    @classmethod
    @collector_paused()
    def decoded(cls, data: bytes) -> "Network":
        return cls(**json.loads(data))

    def encoded(self) -> bytes:
        return encode({"document": self.instance() | {"receipts": self.receipts}, "outages": list(self.outages)})

    def instance(self) -> Row:
        """Without the outages."""
        return self.tables | {
            "sites": [row for cell, row in self.rows.items() if cell.product is None],
            "site_products": [row for cell, row in self.rows.items() if cell.product is not None],
            "demand": [row for rows in self.demand.values() for row in rows],
            "receipts": [{key: value for key, value in row.items() if key != "origin"} for row in self.receipts],
        }

    def add_rows(self, sites: list[Row], site_products: list[Row]) -> None:
        self.rows |= {Cell(row["id"], None, row.get("period")): row for row in sites}
        self.rows |= {Cell(row["site"], row["product"], row.get("period")): row for row in site_products}

    def type_of(self, site: str) -> str:
        return self.rows[Cell(site)]["type"]

    def offers(self, site: str) -> Iterator[str]:
        return (product for product in self.products if Cell(site, product) in self.rows)

    def ordered(self, cell: Cell) -> float:
        return sum(row["quantity"] for row in self.demand.get(cell, ()))

    def value(self, cell: Cell, field: str) -> Any:
        """None if neither the period's row nor the base row gives it."""
        rows = (self.rows.get(each, {}) for each in (cell, cell._replace(period=None)))
        return next((row[field] for row in rows if field in row), None)

    def put(self, cell: Cell, field: str, value: Any) -> None:
        """In one period; or without one, in all."""
        if cell.period is None:
            for period in self.periods:
                self.rows.get(cell._replace(period=period), {}).pop(field, None)
        self._row(cell)[field] = value

    def stop_inflow(self, cell: Cell) -> None:
        if cell.product is None:
            self.put(cell, "inflow_capacity", 0.0)
        for product in self.offers(cell.site) if cell.product is None else [cell.product]:
            # A product that takes no capacity would pass a capacity of 0.
            if cell.product or self.value(cell._replace(product=product), "capacity_use") == 0:
                self.put(cell._replace(product=product), "max_inflow", 0.0)

    def _row(self, cell: Cell) -> Row:
        if cell.period is not None:
            self._row(cell._replace(period=None))
        if cell not in self.rows:
            row: Row = {"id": cell.site} if cell.product is None else {"site": cell.site, "product": cell.product}
            if cell.period is not None:
                row["period"] = cell.period
            elif self.type_of(cell.site) != "dc":
                # A plant may come to hold a product that it cannot make, and the row alone would let it.
                row["max_inflow"] = 0.0
            self.rows[cell] = row
        return self.rows[cell]
