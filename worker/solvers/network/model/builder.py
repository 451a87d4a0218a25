"""Builds the flow model from an instance's tables."""

from typing import Any

import numpy as np
from scipy import sparse

from worker.solvers.network.model.flows import (
    ARC,
    DUST,
    GATE,
    GROUP,
    LIMIT,
    NODE,
    NONE,
    ArcKind,
    LimitKind,
    Model,
    NodeKind,
    records,
    spans,
)
from worker.solvers.network.model.tables import DC, PLANT, RETAILER, SUPPLIER, Tables

Index = tuple[np.ndarray, ...]


def build_model(tables: Tables) -> Model:
    return _Builder(tables).build()


def _tie_limits_to_setups(model: Model) -> None:
    """A limit that only the arcs behind one set-up use gives no room without it, which tightens every relaxation."""
    uses = model.uses.tocoo()
    setup = model.arcs["setup"][uses.row]
    some = np.full(len(model.limits), NONE)
    some[uses.col] = setup
    alone = (some != NONE) & (np.bincount(uses.col, setup != some[uses.col], minlength=len(some)) == 0)
    model.limits["gate"][alone] = some[alone]


class _Pile:
    """Records, numbered as they are added."""

    def __init__(self, dtype: np.dtype) -> None:
        self._parts = [np.zeros(0, dtype)]
        self.count = 0

    def add(self, count: int, **fields: Any) -> np.ndarray:
        self._parts.append(records(self._parts[0].dtype, count, **fields))
        self.count += count
        return np.arange(self.count - count, self.count)

    def add_where(self, wanted: np.ndarray, axes: tuple[str, ...], **fields: Any) -> np.ndarray:
        """Add a record for each wanted cell of an array, and return the array of their numbers."""
        index = np.nonzero(wanted)
        cells = {name: np.broadcast_to(value, wanted.shape)[index] for name, value in fields.items()}
        numbers = np.full(wanted.shape, NONE)
        numbers[index] = self.add(len(index[0]), **dict(zip(axes, index, strict=True)), **cells)
        return numbers

    def array(self) -> np.ndarray:
        return np.concatenate(self._parts, dtype=self._parts[0].dtype)


class _Entries:
    def __init__(self) -> None:
        self._parts = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]

    def add(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray | float) -> None:
        values = np.broadcast_to(values, rows.shape)
        kept = (columns != NONE) & (values > 0)
        self._parts.append((rows[kept], columns[kept], values[kept]))

    def matrix(self, shape: tuple[int, int]) -> sparse.csr_array:
        rows, columns, values = (np.concatenate(part) for part in zip(*self._parts, strict=True))
        return sparse.csr_array((values, (rows, columns)), shape=shape)


_CELL = ("site", "product", "period")
_SITE = ("site", "period")


class _Builder:
    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.nodes, self.arcs, self.limits = _Pile(NODE), _Pile(ARC), _Pile(LIMIT)
        self.gates, self.groups = _Pile(GATE), _Pile(GROUP)
        self.uses, self.ingredients = _Entries(), _Entries()
        self.site_type = tables.site_type[: tables.shape[0]]
        plants, dcs = (self.site_type == PLANT)[:, None], (self.site_type == DC)[:, None]

        self.can_stock = dcs | (plants & ~tables.is_material)
        stock_before = np.concatenate([tables.initial_stock[:, :, None], tables.safety_stock[:, :, :-1]], axis=2)
        self.certain = (stock_before + tables.receipts) * self.can_stock[:, :, None]
        """What is on hand whatever the plan."""
        self.makes = plants & tables.offers & ~tables.is_material
        self.sells = (self.site_type == SUPPLIER)[:, None] & tables.offers & tables.is_material
        involved = (self.certain + tables.safety_stock).any(axis=2) & self.can_stock
        self.receives = dcs & (self.makes | (plants & involved)).any(axis=0)
        self.stocks = self.makes | self.receives | involved

    def build(self) -> Model:
        constants = self._add_gates() + (self.tables.holding_cost * self.tables.safety_stock).sum(axis=(1, 2))
        self._add_limits()
        self._add_nodes()
        self._add_stock_arcs()
        self._add_material_arcs()
        self._add_demand_arcs()
        model = Model(
            self.nodes.array(),
            self.arcs.array(),
            self.limits.array(),
            self.gates.array(),
            self.groups.array(),
            self.uses.matrix((self.arcs.count, self.limits.count)),
            self.ingredients.matrix((self.arcs.count, self.nodes.count)),
            self.always_open,
            constants,
        )
        _tie_limits_to_setups(model)
        return model

    def _over_time(self, wanted: np.ndarray) -> np.ndarray:
        return np.broadcast_to(wanted[:, :, None], self.tables.shape)

    def _add_gates(self) -> np.ndarray:
        """A site gets no gate in a period in which it is open in any case. Returns each site's cost for those."""
        tables = self.tables
        self.always_open = always = (tables.status == "open") | (self.certain.sum(axis=1) >= DUST)
        optional = ~always & (tables.status != "closed")
        by_type = np.arange(len(tables.max_open))[:, None] == self.site_type
        room = tables.max_open - by_type @ always.astype(float)
        group = self.groups.add_where(room < by_type @ optional.astype(float), ("site_type", "period"), room=room)
        group = group[self.site_type]
        gated = optional & ((tables.fixed_cost > 0) | (group != NONE))
        self.opening = self.gates.add_where(gated, _SITE, cost=tables.fixed_cost, group=group)
        self.has_inflow = self._over_time(self.makes | self.sells | self.receives)
        self.setup = self.gates.add_where(self.has_inflow & (tables.setup_cost > 0), _CELL, cost=tables.setup_cost)
        return (tables.fixed_cost * always).sum(axis=1)

    def _add_limits(self) -> None:
        tables = self.tables

        def add(kind: LimitKind, capacity: np.ndarray, axes: tuple[str, ...], **fields: Any) -> np.ndarray:
            return self.limits.add_where(np.isfinite(capacity), axes, kind=kind, capacity=capacity, **fields)

        free = tables.capacity - (tables.capacity_use * self.certain).sum(axis=1)
        free[(free < 0) & (free > -1e-9 * tables.capacity - 1e-12)] = 0
        self.capacity = add(LimitKind.CAPACITY, free, _SITE, gate=self.opening)
        self.inflow_capacity = add(LimitKind.INFLOW_CAPACITY, tables.inflow_capacity, _SITE, gate=self.opening)
        self.max_inflow = add(LimitKind.MAX_INFLOW, np.where(self.has_inflow, tables.max_inflow, np.inf), _CELL)
        self.lane_capacity = add(
            LimitKind.LANE_CAPACITY, tables.lane_capacity, ("lane", "period"), gate=self.opening[tables.origin]
        )
        stuck = self.certain.sum(axis=1)
        self.closed = add(
            LimitKind.CLOSED, np.where(tables.status == "closed", -stuck * (stuck >= DUST), np.inf), _SITE
        )

    def _add_nodes(self) -> None:
        tables = self.tables
        needs = np.zeros(tables.shape[:2], dtype=bool)
        for product, material, quantity in tables.bill:
            needs[:, material] |= self.makes[:, product] & (quantity > 0)
        self.material = self.nodes.add_where(self._over_time(needs), _CELL, kind=NodeKind.MATERIAL)
        self.dock = self.nodes.add_where(self._over_time(self.receives), _CELL, kind=NodeKind.DOCK)
        spare = (self.certain - tables.safety_stock).round(9)
        kind = np.where(self.site_type == PLANT, NodeKind.PLANT, NodeKind.DC)[:, None, None]
        self.stock = self.nodes.add_where(self._over_time(self.stocks), _CELL, kind=kind, supply=spare.clip(min=0))
        rises = self._over_time(self.stocks) & (spare < 0)
        self.reserve = self.nodes.add_where(rises, _CELL, kind=NodeKind.RESERVE, demand=-spare)
        demand = tables.demand
        place = {axis: demand[axis] for axis in _CELL}
        self.demand = self.nodes.add(len(demand), kind=NodeKind.DEMAND, demand=demand["quantity"], **place)

    def _add_arcs(self, kind: ArcKind | np.ndarray, cell: Index, **fields: Any) -> np.ndarray:
        return self.arcs.add(len(cell[0]), kind=kind, **dict(zip(_CELL, cell, strict=True)), **fields)

    def _put_on_hand(self, arcs: np.ndarray, cell: Index) -> None:
        site, _, period = cell
        self.uses.add(arcs, self.capacity[site, period], self.tables.capacity_use[cell])
        self.uses.add(arcs, self.closed[site, period], 1.0)

    def _add_inflows(self, kind: ArcKind, cell: Index, cost: np.ndarray | float = 0.0, **fields: Any) -> np.ndarray:
        site, _, period = cell
        cost = cost + self.tables.unit_cost[cell]
        gates = {"setup": self.setup[cell], "opening": self.opening[site, period]}
        arcs = self._add_arcs(kind, cell, cost=cost, **gates, **fields)
        self._put_on_hand(arcs, cell)
        self.uses.add(arcs, self.inflow_capacity[site, period], self.tables.capacity_use[cell])
        self.uses.add(arcs, self.max_inflow[cell], 1.0)
        return arcs

    def _departures(self, origin_type: int) -> Index:
        """Lane, departure and arrival of every trip from such a site that ends within the horizon."""
        tables = self.tables
        arrival = np.arange(tables.shape[2]) + tables.lead_time
        lane, period = np.nonzero(
            (tables.site_type[tables.origin] == origin_type)[:, None] & (arrival < tables.shape[2])
        )
        return lane, period, arrival[lane, period]

    def _add_lane_arcs(
        self, kind: ArcKind, lane: np.ndarray, product: np.ndarray, period: np.ndarray, head: Any
    ) -> None:
        tables = self.tables
        cell = tables.origin[lane], product, period
        cost = tables.shipping_cost(lane, product, period)
        fields = {"lane": lane, "head": head, "cost": cost, "whole": tables.whole_units[product, period]}
        if kind == ArcKind.BUY:
            arcs = self._add_inflows(kind, cell, **fields)
        else:
            arcs = self._add_arcs(kind, cell, tail=self.stock[cell], **fields)
        self.uses.add(arcs, self.lane_capacity[lane, period], tables.volume[product, period])

    def _connect(self, kind: ArcKind, origin_type: int, sent: np.ndarray, heads: np.ndarray) -> None:
        """Add an arc for each trip and each product that its origin sends and its destination has a node for."""
        lane, period, arrival = self._departures(origin_type)
        origin, destination = self.tables.origin[lane], self.tables.destination[lane]
        trip, product = np.nonzero(sent[origin] & (heads[:, :, 0] != NONE)[destination])
        self._add_lane_arcs(kind, lane[trip], product, period[trip], heads[destination[trip], product, arrival[trip]])

    def _add_stock_arcs(self) -> None:
        tables = self.tables
        cell = np.nonzero(self._over_time(self.makes))
        made = self._add_inflows(ArcKind.MAKE, cell, head=self.stock[cell], whole=tables.whole_units[cell[1:]])
        for item, material, quantity in tables.bill:
            own = cell[1] == item
            self.ingredients.add(made[own], self.material[cell[0][own], material, cell[2][own]], quantity)
        self._connect(ArcKind.SHIP, PLANT, self.stocks, self.dock)
        cell = np.nonzero(self.dock != NONE)
        self._add_inflows(ArcKind.RECEIVE, cell, tail=self.dock[cell], head=self.stock[cell])

        site, product, period = cell = np.nonzero(self.stock != NONE)
        last = period == tables.shape[2] - 1
        after = site, product, np.where(last, period, period + 1)
        head, opening = np.where(last, NONE, self.stock[after]), np.where(last, NONE, self.opening[site, after[2]])
        cost = tables.holding_cost[cell]
        held = self._add_arcs(ArcKind.HOLD, cell, tail=self.stock[cell], head=head, opening=opening, cost=cost)
        self._put_on_hand(held[~last], tuple(axis[~last] for axis in after))

    def _add_material_arcs(self) -> None:
        self._connect(ArcKind.BUY, SUPPLIER, self.sells, self.material)
        due = (self.material != NONE) & (self.tables.receipts > 0)
        limit = self.limits.add_where(due, _CELL, kind=LimitKind.RECEIPTS, capacity=self.tables.receipts)
        cell = np.nonzero(due)
        self.uses.add(self._add_arcs(ArcKind.RECEIPT, cell, head=self.material[cell]), limit[cell], 1.0)

    def _add_demand_arcs(self) -> None:
        tables, demand = self.tables, self.tables.demand
        periods = tables.shape[2]
        lane, period, arrival = self._departures(DC)
        stop = tables.destination[lane] * periods + arrival
        order = np.argsort(stop, kind="stable")
        wanted = demand["site"].astype(np.int64) * periods + demand["period"]
        first, last = np.searchsorted(stop[order], wanted), np.searchsorted(stop[order], wanted, side="right")
        trip, row = order[spans(first, last - first)], np.repeat(np.arange(len(demand)), last - first)
        stocked = self.stocks[tables.origin[lane[trip]], demand["product"][row]]
        trip, row = trip[stocked], row[stocked]
        self._add_lane_arcs(ArcKind.DELIVER, lane[trip], demand["product"][row], period[trip], self.demand[row])

        row = np.flatnonzero(tables.site_type[demand["site"]] != RETAILER)
        row = row[self.stocks[demand["site"][row], demand["product"][row]]]
        cell = tuple(demand[axis][row] for axis in _CELL)
        self._add_arcs(ArcKind.SERVE, cell, tail=self.stock[cell], head=self.demand[row])
        cell = np.nonzero(self.reserve != NONE)
        self._add_arcs(ArcKind.SERVE, cell, tail=self.stock[cell], head=self.reserve[cell])
        row = np.flatnonzero(np.isfinite(demand["shortage_cost"]))
        cell = tuple(demand[axis][row] for axis in _CELL)
        self._add_arcs(ArcKind.SHORTAGE, cell, head=self.demand[row], cost=demand["shortage_cost"][row])
