"""The nodes, gates and limits of sites, and the stock that they hold."""

from typing import Any

import numpy as np

from worker.solvers.network.model.builder.draft import Draft
from worker.solvers.network.model.builder.positions import Positions
from worker.solvers.network.model.flows import DUST, NONE, ArcKind, LimitKind, NodeKind
from worker.solvers.network.model.tables import PLANT, Tables

Cell = tuple[np.ndarray, np.ndarray]
"""Positions and periods."""


class Sites:
    """Its arrays are by site or by position, and by period. They hold numbers of records, or NONE."""

    def __init__(self, draft: Draft, tables: Tables, positions: Positions, makes: np.ndarray) -> None:
        self.draft, self.tables, self.positions = draft, tables, positions
        self._periods = np.arange(tables.horizon)
        self._by_site = {"site": np.arange(tables.facilities)[:, None], "period": self._periods}
        self._by_position = {"site": positions.site[:, None], "product": positions.product[:, None]}
        self._by_position["period"] = self._periods

        receipts, row, stocks = tables.receipts, positions.row, positions.stocks[:, None]
        self.receipts = np.zeros((len(positions), tables.horizon))
        self.receipts[positions.at(receipts["site"], receipts["product"]), receipts["period"]] = receipts["quantity"]
        soft = np.isfinite(tables.safety_stock_cost[row])
        self._reserved = tables.safety_stock[row] * (stocks & ~soft)
        self._target = tables.safety_stock[row] * (stocks & soft & (tables.safety_stock_cost[row] > 0))
        self._certain = (np.column_stack([tables.initial_stock[row], self._reserved[:, :-1]]) + self.receipts) * stocks
        """What is on hand whatever the plan."""
        self._has_inflow = makes | (positions.sells | positions.receives)[:, None]

        below_target = np.where(self._target > 0, tables.safety_stock_cost[row], 0) * self._target
        holding = self._total(tables.holding_cost[row] * self._reserved + below_target)
        self.constants = self._add_gates() + holding.sum(axis=1)
        self._add_limits()
        self._add_nodes()

    def _total(self, by_position: np.ndarray) -> np.ndarray:
        totals = np.zeros((len(self.tables.sites), self.tables.horizon))
        np.add.at(totals, self.positions.site, by_position)
        return totals[: self.tables.facilities]

    def _add_gates(self) -> np.ndarray:
        """A site gets no gate in a period in which it is open in any case. Returns each site's cost for those."""
        tables, draft, site_type = self.tables, self.draft, self.tables.site_type[: self.tables.facilities]
        self.always_open = always = (tables.status == "open") | (self._total(self._certain) >= DUST)
        optional = ~always & (tables.status != "closed")
        types = np.arange(len(tables.max_open))[:, None]
        by_type = types == site_type
        room = tables.max_open - by_type @ always.astype(float)
        crowded = room < by_type @ optional.astype(float)
        group = draft.groups.add_where(crowded, site_type=types, period=self._periods, room=room)[site_type]
        gated = optional & ((tables.fixed_cost > 0) | (group != NONE))
        self.opening = draft.gates.add_where(gated, **self._by_site, cost=tables.fixed_cost, group=group)
        cost = tables.setup_cost[self.positions.row]
        self.setup = draft.gates.add_where(self._has_inflow & (cost > 0), **self._by_position, cost=cost)
        return (tables.fixed_cost * always).sum(axis=1)

    def add_limits(self, kind: LimitKind, capacity: np.ndarray, **place: Any) -> np.ndarray:
        """Where the capacity is finite; by position, unless a place is given."""
        place = place or self._by_position
        return self.draft.limits.add_where(np.isfinite(capacity), kind=kind, capacity=capacity, **place)

    def _add_limits(self) -> None:
        tables, row, add = self.tables, self.positions.row, self.add_limits
        free = tables.capacity - self._total(tables.capacity_use[row] * self._certain)
        free[(free < 0) & (free > -1e-9 * tables.capacity - 1e-12)] = 0
        self._capacity = add(LimitKind.CAPACITY, free, **self._by_site, gate=self.opening)
        self._inflow_capacity = add(
            LimitKind.INFLOW_CAPACITY, tables.inflow_capacity, **self._by_site, gate=self.opening
        )
        self._max_inflow = add(LimitKind.MAX_INFLOW, np.where(self._has_inflow, tables.max_inflow[row], np.inf))
        lanes = {"lane": np.arange(len(tables.lanes))[:, None], "period": self._periods}
        self.lane_capacity = add(
            LimitKind.LANE_CAPACITY, tables.lane_capacity, **lanes, gate=self.opening[tables.origin]
        )
        stuck = self._total(self._certain)
        closed = np.where(tables.status == "closed", -stuck * (stuck >= DUST), np.inf)
        self._closed = add(LimitKind.CLOSED, closed, **self._by_site)
        least = tables.min_inflow[row]
        self._min_inflow = add(LimitKind.MIN_INFLOW, np.where(least > 0, -least, np.inf))
        most = np.where(self.positions.stocks[:, None], tables.max_stock[row] - self._reserved, np.inf)
        self._max_stock = add(LimitKind.MAX_STOCK, most)

    def _add_nodes(self) -> None:
        positions = self.positions

        def add(wanted: np.ndarray, **fields: Any) -> np.ndarray:
            return self.draft.nodes.add_where(
                np.broadcast_to(wanted, self.receipts.shape), **self._by_position, **fields
            )

        supply = 0 if self.tables.tiered else self.receipts
        self.passing = add(positions.passes[:, None], kind=NodeKind.MATERIAL, supply=supply)
        self.dock = add(positions.receives[:, None], kind=NodeKind.DOCK)
        spare = (self._certain - self._reserved).round(9)
        kind = np.where(positions.site_type == PLANT, NodeKind.PLANT, NodeKind.DC)[:, None]
        self.stock = add(positions.stocks[:, None], kind=kind, supply=spare.clip(min=0))
        self.reserve = add(spare < 0, kind=NodeKind.RESERVE, demand=-spare)
        self.available = np.maximum(self.stock, self.passing)
        """Where a site takes the goods from that it uses or serves."""

    def place(self, cell: Cell) -> dict[str, np.ndarray]:
        return {"site": self.positions.site[cell[0]], "product": self.positions.product[cell[0]], "period": cell[1]}

    def term(self, by_row: np.ndarray, cell: Cell) -> np.ndarray:
        return by_row[self.positions.row[cell[0]], cell[1]]

    def opening_of(self, cell: Cell) -> np.ndarray:
        return self.opening[self.positions.site[cell[0]], cell[1]]

    def add_arcs(self, kind: ArcKind | np.ndarray, cell: Cell, **fields: Any) -> np.ndarray:
        return self.draft.add_arcs(len(cell[0]), kind=kind, **self.place(cell), **fields)

    def put_on_hand(self, arcs: np.ndarray, cell: Cell) -> None:
        site = self.positions.site[cell[0]], cell[1]
        self.draft.uses.add(arcs, self._capacity[site], self.term(self.tables.capacity_use, cell))
        self.draft.uses.add(arcs, self._closed[site])

    def add_inflows(self, kind: ArcKind, cell: Cell, done: Cell | None = None, **fields: Any) -> np.ndarray:
        """Goods that are on hand at once, or when they are `done`."""
        tables, uses, site = self.tables, self.draft.uses, (self.positions.site[cell[0]], cell[1])
        cost = fields.pop("cost", 0.0) + self.term(tables.unit_cost, cell)
        arcs = self.add_arcs(
            kind, cell, cost=cost, **{"setup": self.setup[cell], "opening": self.opening[site]} | fields
        )
        self.put_on_hand(arcs, cell if done is None else done)
        if done is not None:
            later = done[1] > cell[1]
            uses.add(arcs[later], self._closed[site][later])
            self.draft.needs.add(arcs[later], self.opening_of(done)[later])
        uses.add(arcs, self._inflow_capacity[site], self.term(tables.capacity_use, cell))
        uses.add(arcs, self._max_inflow[cell])
        uses.add(arcs, self._min_inflow[cell], -1.0)
        return arcs

    def add_receiving(self) -> None:
        cell = cells(self.dock != NONE)
        self.add_inflows(ArcKind.RECEIVE, cell, tail=self.dock[cell], head=self.stock[cell])

    def add_holding(self) -> None:
        cell = cells(self.stock != NONE)
        self._hold(ArcKind.HOLD, cell, cost=self.term(self.tables.holding_cost, cell))
        cell = cells(self._target > 0)
        cost = self.term(self.tables.holding_cost, cell) - self.term(self.tables.safety_stock_cost, cell)
        self._hold(ArcKind.BUFFER, cell, cost=cost, most=self._target[cell])

    def _hold(self, kind: ArcKind, cell: Cell, **fields: Any) -> None:
        last = cell[1] == self.tables.horizon - 1
        after = cell[0], cell[1] + ~last
        head, opening = np.where(last, NONE, self.stock[after]), np.where(last, NONE, self.opening_of(after))
        held = self.add_arcs(kind, cell, tail=self.stock[cell], head=head, opening=opening, **fields)
        self.put_on_hand(held[~last], (after[0][~last], after[1][~last]))
        self.draft.uses.add(held, self._max_stock[cell])


def cells(wanted: np.ndarray) -> Cell:
    position, period = np.nonzero(wanted)
    return position, period
