"""An instance as arrays, with defaults and overrides applied."""

import weakref
from collections.abc import Callable, Sequence
from math import inf, nan
from operator import attrgetter
from typing import Any, get_args

import numpy as np

from app.problems.network.evaluator.index import Index, Numbering
from app.problems.network.evaluator.sparse import Floats, Ints, Mask, Sparse, Term
from app.problems.network.schema import NetworkInstance, Overridable, SiteQuantity, SiteType

OPTIONAL, OPEN, CLOSED = 0, 1, 2
_STATUS = {"optional": OPTIONAL, "open": OPEN, "closed": CLOSED}
SITE_TYPES: Numbering[str] = Numbering(get_args(SiteType))


class _Table:
    """Reads the fields of one overridable table."""

    def __init__(self, index: Index, rows: Sequence[Overridable], key: Callable[[Any], int]) -> None:
        self.rows = rows
        self.horizon = index.horizon
        self.keys = np.fromiter(map(key, rows), np.int64)
        self.periods = np.array([-1 if row.period is None else index.periods.number[row.period] for row in rows], int)

    def term(self, field: str, default: float, codes: dict[str, int] | None = None) -> Term:
        given = list(map(attrgetter(field), self.rows))
        values = np.array(list(map(codes.get, given)) if codes else given, np.float64)
        base = ~np.isnan(values) & (self.periods < 0)
        override = ~np.isnan(values) & (self.periods >= 0)
        return Term(
            Sparse.total(self.keys[base], values[base]),
            Sparse.total(self.keys[override] * self.horizon + self.periods[override], values[override]),
            self.horizon,
            default,
        )


class Terms:
    def __init__(self, instance: NetworkInstance) -> None:
        self.index = Index(instance)
        self._read_products(instance)
        self._read_sites(instance)
        self._read_site_products(instance)
        self._read_lanes(instance)
        self._read_demand(instance)
        self.receipts = Sparse.total(*self._quantities(instance.receipts))

    def _read_products(self, instance: NetworkInstance) -> None:
        products = self.index.products
        table = _Table(self.index, instance.products, lambda row: products.number[row.id])
        self.volume = table.term("volume", 1)
        self.whole_units = table.term("whole_units", 0)

        bill = sorted(instance.bill_of_materials, key=lambda row: products.number[row.product])
        self.bill_product = products.encode(row.product for row in bill)
        self.bill_material = products.encode(row.material for row in bill)
        self.bill_quantity = np.array([row.quantity for row in bill], np.float64)
        self.is_material = np.isin(np.arange(len(products)), self.bill_material)

    def _read_sites(self, instance: NetworkInstance) -> None:
        index = self.index
        self.is_supplier = index.site_type == "supplier"
        self.is_plant = index.site_type == "plant"
        self.is_retailer = index.site_type == "retailer"

        table = _Table(index, instance.sites, lambda row: index.sites.number[row.id])
        grid = np.arange(index.facilities)[:, None], np.arange(index.horizon)
        self.fixed_cost = table.term("fixed_cost", 0).at(*grid)
        self.capacity = table.term("capacity", inf).at(*grid)
        self.inflow_capacity = table.term("inflow_capacity", inf).at(*grid)
        self.status = table.term("status", OPTIONAL, _STATUS).at(*grid)

        limits = _Table(index, instance.open_limits, lambda row: SITE_TYPES.number[row.type])
        self.max_open = limits.term("max_open", inf).at(np.arange(len(SITE_TYPES))[:, None], np.arange(index.horizon))

    def _read_site_products(self, instance: NetworkInstance) -> None:
        table = _Table(self.index, instance.site_products, lambda row: self.index.position(row.site, row.product))
        self.offered = table.keys
        self.unit_cost = table.term("unit_cost", 0)
        self.setup_cost = table.term("setup_cost", 0)
        self.holding_cost = table.term("holding_cost", 0)
        self.capacity_use = table.term("capacity_use", 1)
        self.max_inflow = table.term("max_inflow", inf)
        self.initial_stock = table.term("initial_stock", 0)
        self.safety_stock = table.term("safety_stock", 0)

    def _read_lanes(self, instance: NetworkInstance) -> None:
        index = self.index
        self.origin = index.sites.encode(lane[0] for lane in index.lanes.names)
        self.destination = index.sites.encode(lane[1] for lane in index.lanes.names)

        table = _Table(index, instance.lanes, lambda row: index.lanes.number[row.lane])
        self.lane_cost = table.term("unit_cost", 0)
        self.lane_capacity = table.term("capacity", inf)
        self.lead_time = table.term("lead_time", 0)

        self.lane_product_cost = _Table(
            index,
            instance.lane_costs,
            lambda row: index.lanes.number[row.lane] * len(index.products) + index.products.number[row.product],
        ).term("unit_cost", nan)

    def _read_demand(self, instance: NetworkInstance) -> None:
        cells, quantities = self._quantities(instance.demand)
        self.demand = Sparse.total(cells, quantities)

        # Mandatory demand has an infinite cost, so the highest cost of a key's rows settles both cases.
        default = inf if instance.shortage_cost is None else instance.shortage_cost
        costs = np.array([default if row.shortage_cost is None else row.shortage_cost for row in instance.demand])
        highest = np.zeros(len(self.demand.keys))
        np.maximum.at(highest, np.searchsorted(self.demand.keys, cells), costs)
        self.shortage_cost = Sparse(self.demand.keys, highest)

    def _quantities(self, rows: Sequence[SiteQuantity]) -> tuple[Ints, Floats]:
        index = self.index
        cells = index.cells(
            index.sites.encode(map(attrgetter("site"), rows)),
            index.products.encode(map(attrgetter("product"), rows)),
            index.periods.encode(map(attrgetter("period"), rows)),
        )
        return cells, np.fromiter(map(attrgetter("quantity"), rows), np.float64)

    def passes_through(self, cells: Ints) -> Mask:
        """Where goods are used as they arrive and never on hand: at retailers, and materials at plants."""
        sites, products, _ = self.index.split(cells)
        return self.is_retailer[sites] | (self.is_plant[sites] & self.is_material[products])


_known: dict[int, Terms] = {}


def terms_of(instance: NetworkInstance) -> Terms:
    """Kept as long as the instance lives; beside it, so that a changed copy does not inherit them."""
    key = id(instance)
    if key not in _known:
        _known[key] = Terms(instance)
        weakref.finalize(instance, _known.pop, key, None)
    return _known[key]
