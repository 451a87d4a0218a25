"""Shipments on lanes, and the rules on goods that are used as they arrive."""

import numpy as np

from worker.solvers.network.model.builder.sites import Cell, Sites, cells
from worker.solvers.network.model.flows import NONE, ArcKind, LimitKind
from worker.solvers.network.model.lot_rules import combined
from worker.solvers.network.model.tables import DC, PLANT, RETAILER, SUPPLIER


class Shipping:
    def __init__(self, sites: Sites, demand: np.ndarray) -> None:
        """`demand` has the nodes of demand, by position and period."""
        self.sites, self.tables, self.positions = sites, sites.tables, sites.positions
        direct = np.where((self.positions.site_type == RETAILER)[:, None], demand, NONE)
        entrance = np.where(sites.dock != NONE, sites.dock, sites.available)
        self._entrance = np.where(entrance != NONE, entrance, direct)
        self._topping_up = np.full(demand.shape, NONE, dtype=np.int32)
        if not self.tables.tiered:
            self._add_write_offs()

    def add_shipments(self, kind: ArcKind) -> None:
        """An arc for each lane, product and departure that arrives within the horizon, where it can be taken in."""
        tables, positions, sites = self.tables, self.positions, self.sites
        bought, delivered = positions.sells[positions.origin], positions.site_type[positions.destination] == RETAILER
        chosen = np.select([bought, delivered], [ArcKind.BUY, ArcKind.DELIVER], ArcKind.SHIP) == kind
        lane, origin, destination = positions.lane[chosen], positions.origin[chosen], positions.destination[chosen]
        arrival = np.arange(tables.horizon) + tables.lead_time[lane]
        if kind == ArcKind.BUY:
            arrival += tables.own_lead_time[positions.row[origin]]
        head = self._entrance[destination[:, None], arrival.clip(max=tables.horizon - 1)]
        pair, period = np.nonzero((arrival < tables.horizon) & (head != NONE))
        product = positions.product[origin[pair]]
        order = np.lexsort(
            (period, lane[pair], head[pair, period]) if kind == ArcKind.DELIVER else (product, period, lane[pair])
        )
        pair, period, product = pair[order], period[order], product[order]
        lane, start, end = lane[pair], (origin[pair], period), (destination[pair], arrival[pair, period])

        whole = tables.whole_units[product, period]
        fields = {"lane": lane, "head": head[pair, period], "cost": tables.shipping_cost(lane, product, period)}
        fields |= {"whole": whole} | ({} if tables.tiered else self._lots(kind, start, end, whole))
        if kind == ArcKind.BUY:
            arcs = sites.add_inflows(kind, start, **fields)
        else:
            arcs = sites.add_arcs(kind, start, tail=sites.stock[start], **fields)
        sites.draft.uses.add(arcs, sites.lane_capacity[lane, period], tables.volume[product, period])
        if not tables.tiered:
            self._add_gates(kind, arcs, start, end, fields["least"] > fields["step"])

    def _lots(self, kind: ArcKind, start: Cell, end: Cell, whole: np.ndarray) -> dict[str, np.ndarray]:
        tables, term = self.tables, self.sites.term
        ends = ((start, kind == ArcKind.BUY), (end, self.positions.site_type[end[0]] == DC))
        minimums = [term(tables.min_lot, cell) * applies for cell, applies in ends]
        return combined(minimums, [*(term(tables.lot_multiple, cell) * applies for cell, applies in ends), whole])

    def _add_gates(self, kind: ArcKind, arcs: np.ndarray, start: Cell, end: Cell, has_least: np.ndarray) -> None:
        sites, draft = self.sites, self.sites.draft
        if kind == ArcKind.BUY:
            setup = sites.setup[start]
            has_least = has_least & ((setup == NONE) | (np.bincount(setup + 1)[setup + 1] > 1))
        draft.needs.add(arcs, draft.gates.add_where(has_least, **sites.place(start)))
        draft.needs.add(arcs, self._topping_up[end])
        stocked = (self.positions.stocks & (self.positions.site_type == PLANT))[end[0]]
        cell = end[0][stocked], end[1][stocked]
        sites.put_on_hand(arcs[stocked], cell)
        draft.needs.add(arcs[stocked], sites.opening_of(cell))

    def add_material_receipts(self) -> None:
        """In a tiered model, where a purchase can always be trimmed to what the receipts leave to buy."""
        sites = self.sites
        due = (sites.passing != NONE) & (sites.receipts > 0)
        limit, cell = sites.add_limits(LimitKind.RECEIPTS, np.where(due, sites.receipts, np.inf)), cells(due)
        sites.draft.uses.add(sites.add_arcs(ArcKind.RECEIPT, cell, head=sites.passing[cell]), limit[cell])

    def _add_write_offs(self) -> None:
        """Materials that come in whole units or lots may be left over. So may receipts, if lanes bring none."""
        sites, positions, tables = self.sites, self.positions, self.tables
        in_lots = (tables.min_lot + tables.lot_multiple).sum(axis=1)[positions.row] > 0
        lumpy = tables.whole_units[positions.product].sum(axis=1) > 0
        lumpy[positions.destination[(in_lots & (positions.site_type == SUPPLIER))[positions.origin]]] = True
        lumpy = (lumpy & (positions.site_type == PLANT))[:, None]
        cell = cells((sites.passing != NONE) & lumpy)
        sites.add_arcs(ArcKind.WRITE_OFF, cell, tail=sites.passing[cell])

        due = (sites.passing != NONE) & ~lumpy & (sites.receipts > 0)
        limit, cell = sites.add_limits(LimitKind.RECEIPTS, np.where(due, sites.receipts, np.inf)), cells(due)
        left = sites.add_arcs(ArcKind.WRITE_OFF, cell, tail=sites.passing[cell], most=sites.receipts[cell])
        self._topping_up[cell] = sites.draft.gates.add(len(left), **sites.place(cell))
        sites.draft.uses.add(left, limit[cell])
        sites.draft.gate_uses.add(self._topping_up[cell], limit[cell], sites.receipts[cell])
