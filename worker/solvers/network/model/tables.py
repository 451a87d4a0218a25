"""An instance as arrays, with defaults and period overrides applied. Memory follows the rows given."""

from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from app.problems.network.features import is_factory
from app.problems.network.schema import NetworkInstance

SITE_TYPES = ("supplier", "plant", "dc", "retailer")
SUPPLIER, PLANT, DC, RETAILER = range(4)

_CELL = [("site", "i4"), ("product", "i4"), ("period", "i4"), ("quantity", "f8")]
RECEIPT = np.dtype(_CELL)
DEMAND = np.dtype([*_CELL, ("shortage_cost", "f8"), ("backlog_cost", "f8"), ("deadline", "i4")])
"""Mandatory demand costs infinity to miss. `deadline` is the last period in which it may be served."""

Reader = Callable[[str, Any], np.ndarray]


def numbered(keys: Iterable[Any]) -> dict[Any, int]:
    return {key: number for number, key in enumerate(keys)}


def find(ordered: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Where each key stands in a sorted array, or -1."""
    if len(ordered) == 0:
        return np.full(np.shape(keys), -1)
    place = np.searchsorted(ordered, keys).clip(max=len(ordered) - 1)
    return np.where(ordered[place] == keys, place, -1)


class Tables:
    """Sites are numbered with the retailers last, so arrays by site can leave them out.

    The terms of `site_products` are arrays by *row* and period. Their last row holds the defaults.
    """

    def __init__(self, instance: NetworkInstance, *, as_factory: bool = False) -> None:
        sites = sorted((row for row in instance.sites if row.period is None), key=lambda row: row.type == "retailer")
        self.instance, self.tiered = instance, not (as_factory or is_factory(instance))
        self.periods = numbered(instance.periods)
        self.products = numbered(row.id for row in instance.products if row.period is None)
        self.sites = numbered(row.id for row in sites)
        self.lanes = numbered(row.lane for row in instance.lanes if row.period is None)
        self.resources = numbered(row.id for row in instance.resources if row.period is None)
        self.site_type = np.array([SITE_TYPES.index(str(row.type)) for row in sites], dtype=np.int64)
        self.listed_only = np.array([bool(row.listed_only) for row in sites], dtype=bool)
        self.single_source = np.array([bool(row.single_source) for row in sites], dtype=bool)
        self.facilities, self.horizon = int((self.site_type != RETAILER).sum()), len(self.periods)
        self._read_products(instance)
        self._read_sites(instance)
        self._read_site_products(instance)
        self._read_lanes(instance)
        self._read_resources(instance)
        self._read_demand(instance)

    def key(self, site: Any, product: Any) -> np.ndarray:
        """One number for a site and a product."""
        return np.asarray(site, dtype=np.int64) * len(self.products) + product

    def _reader(self, rows: Sequence[Any], count: int, place: Callable[[Any], int]) -> Reader:
        """A function that spreads one field of the rows over `count` places and the periods. Do not write to those."""
        places = np.fromiter(map(place, rows), np.int64, len(rows))
        periods = np.array([self.periods.get(row.period, -1) for row in rows], dtype=np.int64)

        def read(field: str, default: Any) -> np.ndarray:
            values = list(map(attrgetter(field), rows))
            given = np.array([value is not None for value in values], dtype=bool)
            by_place = np.array(np.broadcast_to(default, count))
            column = np.zeros(len(rows), dtype=by_place.dtype)
            column[given] = [value for value in values if value is not None]
            base, override = given & (periods < 0), given & (periods >= 0)
            by_place[places[base]] = column[base]
            array = np.broadcast_to(by_place[:, None], (count, self.horizon))
            if override.any():
                array = array.copy()
                array[places[override], periods[override]] = column[override]
            return array

        return read

    def _read_products(self, instance: NetworkInstance) -> None:
        read = self._reader(instance.products, len(self.products), lambda row: self.products[row.id])
        self.volume = read("volume", 1.0)
        self.whole_units = read("whole_units", False)
        self.bill = [
            (self.products[row.product], self.products[row.material], row.quantity)
            for row in instance.bill_of_materials
        ]
        self.is_material = np.isin(np.arange(len(self.products)), [material for _, material, _ in self.bill])
        self.is_raw = self.is_material & ~np.isin(np.arange(len(self.products)), [made for made, _, _ in self.bill])

    def _read_sites(self, instance: NetworkInstance) -> None:
        rows = [row for row in instance.sites if self.sites[row.id] < self.facilities]
        read = self._reader(rows, self.facilities, lambda row: self.sites[row.id])
        self.fixed_cost = read("fixed_cost", 0.0)
        self.capacity = read("capacity", np.inf)
        self.inflow_capacity = read("inflow_capacity", np.inf)
        self.status = read("status", "optional")
        read = self._reader(instance.open_limits, len(SITE_TYPES), lambda row: SITE_TYPES.index(row.type))
        self.max_open = read("max_open", np.inf)

    def _read_site_products(self, instance: NetworkInstance) -> None:
        def key(row: Any) -> int:
            return self.sites[row.site] * len(self.products) + self.products[row.product]

        rows = numbered(sorted(set(map(key, instance.site_products))))
        self.listed = np.array(list(rows), dtype=np.int64)
        """The keys of the rows."""
        read = self._reader(instance.site_products, len(rows) + 1, lambda row: rows[key(row)])
        self.unit_cost = read("unit_cost", 0.0)
        self.setup_cost = read("setup_cost", 0.0)
        self.holding_cost = read("holding_cost", 0.0)
        self.capacity_use = read("capacity_use", 1.0)
        self.min_inflow = read("min_inflow", 0.0)
        self.max_inflow = read("max_inflow", np.inf)
        self.initial_stock = read("initial_stock", 0.0)[:, 0]
        self.safety_stock = read("safety_stock", 0.0)
        self.safety_stock_cost = read("safety_stock_cost", np.inf)
        self.max_stock = read("max_stock", np.inf)
        self.makes = read("makes", np.append(~self.is_raw[self.listed % max(len(self.products), 1)], False))
        self.own_lead_time = read("lead_time", 0)
        self.min_lot = read("min_lot", 0.0)
        self.lot_multiple = read("lot_multiple", 0.0)

    def _read_lanes(self, instance: NetworkInstance) -> None:
        self.origin = np.array([self.sites[origin] for origin, _, _ in self.lanes], dtype=np.int64)
        self.destination = np.array([self.sites[destination] for _, destination, _ in self.lanes], dtype=np.int64)
        read = self._reader(instance.lanes, len(self.lanes), lambda row: self.lanes[row.lane])
        self.lane_cost = read("unit_cost", 0.0)
        self.lane_capacity = read("capacity", np.inf)
        self.trip_cost = read("trip_cost", 0.0)
        self.trip_capacity = read("trip_capacity", np.inf)
        self.min_load = read("min_load", 0.0)
        self.lead_time = np.minimum(read("lead_time", 0), self.horizon)

        def pair(row: Any) -> int:
            return self.lanes[row.lane] * len(self.products) + self.products[row.product]

        pairs = numbered(sorted({pair(row) for row in instance.lane_costs}))
        self._priced_pairs = np.array(list(pairs), dtype=np.int64)
        read = self._reader(instance.lane_costs, len(pairs) + 1, lambda row: pairs[pair(row)])
        self._pair_cost = read("unit_cost", np.nan)

    def shipping_cost(self, lane: np.ndarray, product: np.ndarray, period: np.ndarray) -> np.ndarray:
        cost = self.lane_cost[lane, period]
        if len(self._priced_pairs) == 0:
            return cost
        own = self._pair_cost[find(self._priced_pairs, self.key(lane, product)), period]
        return np.where(np.isnan(own), cost, own)

    def _read_resources(self, instance: NetworkInstance) -> None:
        read = self._reader(instance.resources, len(self.resources), lambda row: self.resources[row.id])
        self.resource_capacity = read("capacity", np.inf)
        self.resource_cost = read("unit_cost", 0.0)
        self.overtime_cost = read("overtime_cost", 0.0)
        self.max_overtime = read("max_overtime", 0.0)

    def _read_demand(self, instance: NetworkInstance) -> None:
        """Where a retailer's demand cannot wait, it is what the receipts leave to serve, and those are dropped."""
        demand, row_cell = self._totals(DEMAND, instance.demand)

        def strictest(field: str, default: float | None, sign: int = 1) -> np.ndarray:
            given = np.array(list(map(attrgetter(field), instance.demand)), dtype=float)
            worst = np.full(len(demand), -np.inf)
            np.maximum.at(
                worst, row_cell, sign * np.where(np.isnan(given), np.inf if default is None else default, given)
            )
            return sign * worst

        demand["shortage_cost"] = strictest("shortage_cost", instance.shortage_cost)
        backlog_cost = strictest("backlog_cost", instance.backlog_cost)
        delay = np.where(np.isinf(backlog_cost), 0, strictest("max_delay", None, -1))
        demand["deadline"] = np.minimum(demand["period"] + delay, self.horizon - 1)
        demand["backlog_cost"] = np.where(demand["deadline"] > demand["period"], backlog_cost, 0)

        receipts, _ = self._totals(RECEIPT, instance.receipts)
        waiting = demand[(demand["deadline"] > demand["period"]) & (demand["quantity"] > 0)]
        patient = self.key(waiting["site"], waiting["product"])
        netted = (receipts["site"] >= self.facilities) & ~np.isin(
            self.key(receipts["site"], receipts["product"]), patient
        )
        row = find(self._cells(demand), self._cells(receipts[netted]))
        demand["quantity"][row[row >= 0]] -= receipts["quantity"][netted][row >= 0]
        self.receipts = receipts[~netted & (receipts["quantity"] > 0)]
        demand = demand[demand["quantity"] > 1e-9]
        self.demand = demand[np.lexsort((demand["site"], demand["period"], demand["product"]))]

    def _cells(self, table: np.ndarray) -> np.ndarray:
        return self.key(table["site"], table["product"]) * self.horizon + table["period"]

    def _totals(self, dtype: np.dtype, rows: Sequence[Any]) -> tuple[np.ndarray, np.ndarray]:
        """Rows added up by site, product and period; and the sum that each row went into."""
        given = np.zeros(len(rows), dtype)
        for field, numbers in (("site", self.sites), ("product", self.products), ("period", self.periods)):
            given[field] = list(map(numbers.__getitem__, map(attrgetter(field), rows)))
        _, first, cell = np.unique(self._cells(given), return_index=True, return_inverse=True)
        totals = given[first]
        totals["quantity"] = np.bincount(cell, list(map(attrgetter("quantity"), rows)), minlength=len(first))
        return totals, cell
