"""An instance as arrays, with defaults and overrides applied."""

import weakref
from collections.abc import Sequence
from math import inf, nan
from operator import attrgetter
from typing import get_args

import numpy as np

from app.problems.network.evaluator.sparse import Floats, Ints, Mask, Sparse, distinct, matches
from app.problems.network.evaluator.terms.index import Index, Numbering
from app.problems.network.evaluator.terms.recipes import Bills, Routings
from app.problems.network.evaluator.terms.table import Table, numbers
from app.problems.network.schema import NetworkInstance, SiteQuantity, SiteType

OPTIONAL, OPEN, CLOSED = 0, 1, 2
_STATUS = {"optional": OPTIONAL, "open": OPEN, "closed": CLOSED}
SITE_TYPES: Numbering[str] = Numbering(get_args(SiteType))


class Terms:
    def __init__(self, instance: NetworkInstance) -> None:
        self.index = Index(instance)
        self.bills = Bills(self.index, instance.bill_of_materials)
        self.routings = Routings(self.index, instance.resource_use)
        self._read_products(instance)
        self._read_sites(instance)
        self._read_site_products(instance)
        self._read_lanes(instance)
        self._read_resources(instance)
        self._read_demand(instance)
        self.receipts = Sparse.total(*self._quantities(instance.receipts))

    def _read_products(self, instance: NetworkInstance) -> None:
        products = self.index.products
        table = Table(self.index, instance.products, lambda row: products.number[row.id])
        self.volume = table.term("volume", 1)
        self.whole_units = table.term("whole_units", 0)

        self.is_material = np.isin(np.arange(len(products)), self.bills.material)
        self.is_raw = self.is_material & ~np.isin(np.arange(len(products)), self.bills.product)

    def _read_sites(self, instance: NetworkInstance) -> None:
        index = self.index
        self.is_supplier = index.site_type == "supplier"
        self.is_plant = index.site_type == "plant"
        self.is_dc = index.site_type == "dc"
        self.is_retailer = index.site_type == "retailer"

        table = Table(index, instance.sites, lambda row: index.sites.number[row.id])
        grid = np.arange(index.facilities)[:, None], np.arange(index.horizon)
        self.fixed_cost = table.term("fixed_cost", 0).at(*grid)
        self.capacity = table.term("capacity", inf).at(*grid)
        self.inflow_capacity = table.term("inflow_capacity", inf).at(*grid)
        self.status = table.term("status", OPTIONAL, _STATUS).at(*grid)
        self.listed_only = table.term("listed_only", 0).ever(np.arange(len(index.sites)))
        self.single_source = table.term("single_source", 0).ever(np.arange(len(index.sites)))

        limits = Table(index, instance.open_limits, lambda row: SITE_TYPES.number[row.type])
        self.max_open = limits.term("max_open", inf).at(np.arange(len(SITE_TYPES))[:, None], np.arange(index.horizon))

    def _read_site_products(self, instance: NetworkInstance) -> None:
        table = Table(self.index, instance.site_products, lambda row: self.index.position(row.site, row.product))
        self.listed = distinct(table.keys)
        self.unit_cost = table.term("unit_cost", 0)
        self.setup_cost = table.term("setup_cost", 0)
        self.holding_cost = table.term("holding_cost", 0)
        self.capacity_use = table.term("capacity_use", 1)
        self.max_inflow = table.term("max_inflow", inf)
        self.initial_stock = table.term("initial_stock", 0)
        self.safety_stock = table.term("safety_stock", 0)
        self.safety_stock_cost = table.term("safety_stock_cost", nan)
        self.max_stock = table.term("max_stock", inf)
        self.min_inflow = table.term("min_inflow", 0)
        self.lead_time = table.term("lead_time", 0)
        self.min_lot = table.term("min_lot", 0)
        self.lot_multiple = table.term("lot_multiple", 0)
        self._makes = table.term("makes", nan)

        sites, products = np.divmod(self.listed, len(self.index.products))
        made = self.is_plant[sites] & self._makes.ever(self.listed, self._makes_by_default(products))
        entry, row = self.bills.rows_of(self.listed[made])
        used = sites[made][entry] * len(self.index.products) + self.bills.material[row]
        self._accepted = distinct(self.listed, used)

    def _read_lanes(self, instance: NetworkInstance) -> None:
        index = self.index
        self.origin = index.sites.encode(lane[0] for lane in index.lanes.names)
        self.destination = index.sites.encode(lane[1] for lane in index.lanes.names)

        table = Table(index, instance.lanes, lambda row: index.lanes.number[row.lane])
        self.lane_cost = table.term("unit_cost", 0)
        self.lane_capacity = table.term("capacity", inf)
        self.lane_lead_time = table.term("lead_time", 0)
        self.trip_cost = table.term("trip_cost", 0)
        self.trip_capacity = table.term("trip_capacity", inf)
        self.min_load = table.term("min_load", 0)

        self.lane_product_cost = Table(
            index,
            instance.lane_costs,
            lambda row: index.lanes.number[row.lane] * len(index.products) + index.products.number[row.product],
        ).term("unit_cost", nan)

    def _read_resources(self, instance: NetworkInstance) -> None:
        table = Table(self.index, instance.resources, lambda row: self.index.resources.number[row.id])
        self.resource_capacity = table.term("capacity", inf)
        self.resource_cost = table.term("unit_cost", 0)
        self.overtime_cost = table.term("overtime_cost", 0)
        self.max_overtime = table.term("max_overtime", 0)

    def _read_demand(self, instance: NetworkInstance) -> None:
        cells, quantities = self._quantities(instance.demand)
        self.demand = Sparse.total(cells, quantities)

        order = np.argsort(cells, kind="stable")
        firsts = np.searchsorted(cells[order], self.demand.keys)

        def strictest(field: str, default: float | None, choose: np.ufunc) -> Sparse:
            values = numbers(list(map(attrgetter(field), instance.demand)), inf if default is None else default)
            return Sparse(self.demand.keys, choose.reduceat(values[order], firsts))

        # What is not allowed has an infinite cost, so the highest cost of a cell's rows settles both cases.
        self.shortage_cost = strictest("shortage_cost", instance.shortage_cost, np.maximum)
        self.backlog_cost = strictest("backlog_cost", instance.backlog_cost, np.maximum)
        self.max_delay = strictest("max_delay", None, np.minimum)

    def _quantities(self, rows: Sequence[SiteQuantity]) -> tuple[Ints, Floats]:
        index = self.index
        cells = index.cells(
            index.sites.encode(map(attrgetter("site"), rows)),
            index.products.encode(map(attrgetter("product"), rows)),
            index.periods.encode(map(attrgetter("period"), rows)),
        )
        return cells, np.fromiter(map(attrgetter("quantity"), rows), np.float64)

    def makes(self, positions: Ints, periods: Ints) -> Mask:
        """What `makes` says, for a plant that has a row."""
        return self._makes.at(positions, periods, self._makes_by_default(positions % len(self.index.products))) > 0

    def _makes_by_default(self, products: Ints) -> Floats:
        return np.where(self.is_raw[products], 0.0, 1.0)

    def passes_through(self, positions: Ints) -> Mask:
        """Where goods are used as they arrive and never on hand: at retailers, and materials at plants with no row."""
        sites, products = np.divmod(positions, len(self.index.products))
        materials = self.is_plant[sites] & self.is_material[products]
        materials[materials] = ~np.isin(positions[materials], self.listed)
        return self.is_retailer[sites] | materials

    def turns_away(self, positions: Ints) -> Mask:
        """Where no lane may bring the product."""
        refused = (self.is_plant | self.listed_only)[positions // len(self.index.products)]
        refused[refused] = ~np.isin(positions[refused], self._accepted)
        return refused

    def writes_off(self, positions: Ints) -> Mask:
        """For materials that pass through plants: whether lanes may bring more than is used."""
        count, sites = len(self.index.products), len(self.index.sites)
        wanted, entries = np.unique(positions, return_inverse=True)
        plants, materials = np.divmod(wanted, count)
        in_lots = self.min_lot.ever(self.listed) | self.lot_multiple.ever(self.listed)
        suppliers, sold = np.divmod(self.listed[in_lots & self.is_supplier[self.listed // count]], count)
        entry, offer = matches(materials, sold)
        has_lane = np.isin(suppliers[offer] * sites + plants[entry], self.origin * sites + self.destination)
        allowed = self.whole_units.ever(materials)
        allowed[entry[has_lane]] = True
        return allowed[entries]


_known: dict[int, Terms] = {}


def terms_of(instance: NetworkInstance) -> Terms:
    """Kept as long as the instance lives; beside it, so that a changed copy does not inherit them."""
    key = id(instance)
    if key not in _known:
        _known[key] = Terms(instance)
        weakref.finalize(instance, _known.pop, key, None)
    return _known[key]
