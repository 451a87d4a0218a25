"""An instance as arrays, with defaults and period overrides applied."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from app.problems.network.schema import NetworkInstance

SITE_TYPES = ("supplier", "plant", "dc", "retailer")
SUPPLIER, PLANT, DC, RETAILER = range(4)

DEMAND = np.dtype([("site", "i4"), ("product", "i4"), ("period", "i4"), ("quantity", "f8"), ("shortage_cost", "f8")])


def _numbered(keys: Iterable[Any]) -> dict[Any, int]:
    return {key: number for number, key in enumerate(keys)}


class Tables:
    """Sites are numbered with the retailers last, so arrays by site, product and period can leave them out."""

    def __init__(self, instance: NetworkInstance) -> None:
        sites = sorted((row for row in instance.sites if row.period is None), key=lambda row: row.type == "retailer")
        self.periods = _numbered(instance.periods)
        self.products = _numbered(row.id for row in instance.products if row.period is None)
        self.sites = _numbered(row.id for row in sites)
        self.lanes = _numbered(row.lane for row in instance.lanes if row.period is None)
        self.site_type = np.array([SITE_TYPES.index(str(row.type)) for row in sites], dtype=np.int64)
        self.shape = (int((self.site_type != RETAILER).sum()), len(self.products), len(self.periods))
        self._read_products(instance)
        self._read_sites(instance)
        self._read_site_products(instance)
        self._read_lanes(instance)
        self._read_demand(instance)

    def _reader(
        self, rows: Sequence[Any], shape: tuple[int, ...], place: Callable[[Any], tuple[int, ...]]
    ) -> Callable[[str, Any], np.ndarray]:
        """A function that spreads one field of the rows over an array of `shape` and the periods."""
        places = np.array([place(row) for row in rows], dtype=np.int64).reshape(len(rows), len(shape))
        periods = np.array([self.periods.get(row.period, -1) for row in rows], dtype=np.int64)

        def read(field: str, default: Any) -> np.ndarray:
            values = [getattr(row, field) for row in rows]
            given = np.array([value is not None for value in values], dtype=bool)
            array = np.full((*shape, len(self.periods)), default)
            column = np.array([default if value is None else value for value in values], dtype=array.dtype)
            base, override = given & (periods < 0), given & (periods >= 0)
            array[tuple(places[base].T)] = column[base, None]
            array[(*places[override].T, periods[override])] = column[override]
            return array

        return read

    def _read_products(self, instance: NetworkInstance) -> None:
        read = self._reader(instance.products, self.shape[1:2], lambda row: (self.products[row.id],))
        self.volume = read("volume", 1.0)
        self.whole_units = read("whole_units", False)
        self.bill = [
            (self.products[row.product], self.products[row.material], row.quantity)
            for row in instance.bill_of_materials
        ]
        self.is_material = np.isin(np.arange(len(self.products)), [material for _, material, _ in self.bill])

    def _read_sites(self, instance: NetworkInstance) -> None:
        rows = [row for row in instance.sites if self.sites[row.id] < self.shape[0]]
        read = self._reader(rows, self.shape[:1], lambda row: (self.sites[row.id],))
        self.fixed_cost = read("fixed_cost", 0.0)
        self.capacity = read("capacity", np.inf)
        self.inflow_capacity = read("inflow_capacity", np.inf)
        self.status = read("status", "optional")
        read = self._reader(instance.open_limits, (len(SITE_TYPES),), lambda row: (SITE_TYPES.index(row.type),))
        self.max_open = read("max_open", np.inf)

    def _read_site_products(self, instance: NetworkInstance) -> None:
        rows = [row for row in instance.site_products if self.sites[row.site] < self.shape[0]]
        read = self._reader(rows, self.shape[:2], lambda row: (self.sites[row.site], self.products[row.product]))
        self.unit_cost = read("unit_cost", 0.0)
        self.setup_cost = read("setup_cost", 0.0)
        self.holding_cost = read("holding_cost", 0.0)
        self.capacity_use = read("capacity_use", 1.0)
        self.max_inflow = read("max_inflow", np.inf)
        self.initial_stock = read("initial_stock", 0.0)[:, :, 0]
        self.safety_stock = read("safety_stock", 0.0)
        self.offers = np.zeros(self.shape[:2], dtype=bool)
        for row in rows:
            self.offers[self.sites[row.site], self.products[row.product]] = True

    def _read_lanes(self, instance: NetworkInstance) -> None:
        self.origin = np.array([self.sites[origin] for origin, _, _ in self.lanes], dtype=np.int64)
        self.destination = np.array([self.sites[destination] for _, destination, _ in self.lanes], dtype=np.int64)
        read = self._reader(instance.lanes, (len(self.lanes),), lambda row: (self.lanes[row.lane],))
        self.lane_cost = read("unit_cost", 0.0)
        self.lane_capacity = read("capacity", np.inf)
        self.lead_time = np.minimum(read("lead_time", 0.0), len(self.periods)).astype(np.int64)

        def pair(row: Any) -> int:
            return self.lanes[row.lane] * len(self.products) + self.products[row.product]

        pairs = _numbered(sorted({pair(row) for row in instance.lane_costs}))
        self._priced_pairs = np.array(list(pairs), dtype=np.int64)
        read = self._reader(instance.lane_costs, (len(pairs),), lambda row: (pairs[pair(row)],))
        self._pair_cost = read("unit_cost", np.nan)

    def shipping_cost(self, lane: np.ndarray, product: np.ndarray, period: np.ndarray) -> np.ndarray:
        cost = self.lane_cost[lane, period]
        if len(self._priced_pairs) == 0:
            return cost
        pair = lane.astype(np.int64) * len(self.products) + product
        row = np.searchsorted(self._priced_pairs, pair).clip(max=len(self._priced_pairs) - 1)
        own = self._pair_cost[row, period]
        return np.where((self._priced_pairs[row] == pair) & ~np.isnan(own), own, cost)

    def _read_demand(self, instance: NetworkInstance) -> None:
        """Demand is what is left to serve after a retailer's receipts. Mandatory demand costs infinity to miss."""
        default = np.inf if instance.shortage_cost is None else instance.shortage_cost
        totals: dict[tuple[int, int, int], list[float]] = {}
        for row in instance.demand:
            key = self.sites[row.site], self.products[row.product], self.periods[row.period]
            total = totals.setdefault(key, [0.0, 0.0])
            total[0] += row.quantity
            total[1] = max(total[1], default if row.shortage_cost is None else row.shortage_cost)
        self.receipts = np.zeros(self.shape)
        for receipt in instance.receipts:
            key = self.sites[receipt.site], self.products[receipt.product], self.periods[receipt.period]
            if key[0] < self.shape[0]:
                self.receipts[key] += receipt.quantity
            elif key in totals:
                totals[key][0] -= receipt.quantity
        rows = [(*key, *total) for key, total in totals.items() if total[0] > 1e-9]
        self.demand = np.sort(np.array(rows, dtype=DEMAND), order=["product", "period", "site"])
