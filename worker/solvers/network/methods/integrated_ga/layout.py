"""The arcs of the flow model, arranged as a chromosome's columns are."""

from typing import NamedTuple

import numpy as np

from worker.solvers.network.model.flows import NONE, ArcKind, Model
from worker.solvers.network.model.tables import DC, PLANT, SUPPLIER, Tables


class EchelonArcs(NamedTuple):
    """One echelon's arcs by site, product and period; NONE where goods cannot pass."""

    inflow: np.ndarray
    hold: np.ndarray
    supply: np.ndarray
    """Also by row of sources and by source."""
    amount: np.ndarray
    """By product and row of sources: how much a unit takes."""
    latest_start: np.ndarray


class Layout:
    """Only products in demand get columns. A limit is either 0 or absent here: the method refuses any other."""

    def __init__(self, tables: Tables, model: Model) -> None:
        self._tables, self._arcs, self._nodes = tables, model.arcs, model.nodes
        self._usable = model.uses @ (model.limits["capacity"] <= 0) == 0
        self.products = np.unique(tables.demand["product"])
        self._counts = np.bincount(tables.site_type, minlength=DC + 1).clip(min=1)
        self._rank = np.zeros(len(tables.site_type), dtype=np.int64)
        for site_type in (SUPPLIER, PLANT, DC):
            self._rank[tables.site_type == site_type] = np.arange((tables.site_type == site_type).sum())
        self.plants = self._echelon(PLANT, ArcKind.MAKE, *self._purchases())
        self.dcs = self._echelon(DC, ArcKind.RECEIVE, self._shipments(), np.ones((len(self.products), 1)))
        self.deliveries = self._deliveries()
        """For each demand that can be reached, the arc that serves it."""
        self.reaches_all = len(self.deliveries) == len(tables.demand)

    def cell(self, nodes: np.ndarray) -> tuple[np.ndarray, ...]:
        """Where nodes of the products in demand lie in an echelon's arrays."""
        site, product, period = self._place(nodes)
        return site, np.searchsorted(self.products, product), period

    def _place(self, nodes: np.ndarray) -> tuple[np.ndarray, ...]:
        found = self._nodes[nodes]
        return self._rank[found["site"]], found["product"], found["period"]

    def _of_kind(self, *kinds: ArcKind) -> np.ndarray:
        return np.flatnonzero(np.isin(self._arcs["kind"], kinds) & self._usable)

    def _stocked(self, arcs: np.ndarray, echelon: EchelonArcs) -> np.ndarray:
        """Those of the arcs whose origin can have the product on hand."""
        arcs = arcs[np.isin(self._arcs["product"][arcs], self.products)]
        return arcs[echelon.latest_start[self.cell(self._arcs["tail"][arcs])] != NONE]

    def _cheapest(self, arcs: np.ndarray, index: tuple[np.ndarray, ...], shape: tuple[int, ...]) -> np.ndarray:
        order = np.argsort(self._arcs["cost"][arcs], kind="stable")
        cells, first = np.unique(np.ravel_multi_index(index, shape)[order], return_index=True)
        table = np.full(shape, NONE)
        table.flat[cells] = arcs[order][first]
        return table

    def _lanes(self, arcs: np.ndarray, origin_type: int, destination_type: int) -> np.ndarray:
        """The cheapest mode by destination, product, period of arrival and origin."""
        index = (*self._place(self._arcs["head"][arcs]), self._rank[self._arcs["site"][arcs]])
        shape = (
            self._counts[destination_type],
            len(self._tables.products),
            self._tables.horizon,
            self._counts[origin_type],
        )
        return self._cheapest(arcs, index, shape)

    def _purchases(self) -> tuple[np.ndarray, np.ndarray]:
        bills: dict[int, list[tuple[int, float]]] = {product: [] for product in self.products.tolist()}
        for product, material, quantity in self._tables.bill:
            if product in bills and quantity > 0:
                bills[product].append((material, quantity))
        shape = (len(bills), max([1, *map(len, bills.values())]))
        materials, amounts = np.zeros(shape, dtype=np.int64), np.zeros(shape)
        for number, bill in enumerate(bills.values()):
            for row, (material, quantity) in enumerate(bill):
                materials[number, row], amounts[number, row] = material, quantity
        supply = self._lanes(self._of_kind(ArcKind.BUY), SUPPLIER, PLANT)[:, materials].swapaxes(2, 3)
        return np.where(amounts[:, None, :, None] > 0, supply, NONE), amounts

    def _shipments(self) -> np.ndarray:
        arcs = self._stocked(self._of_kind(ArcKind.SHIP), self.plants)
        return self._lanes(arcs, PLANT, DC)[:, self.products, :, None]

    def _deliveries(self) -> np.ndarray:
        arcs = self._stocked(self._of_kind(ArcKind.DELIVER, ArcKind.SERVE), self.dcs)
        by_node = self._cheapest(arcs, (self._arcs["head"][arcs],), self._nodes.shape)
        return by_node[by_node != NONE]

    def _at_sites(self, site_type: int, kind: ArcKind) -> np.ndarray:
        arcs = self._of_kind(kind)
        arcs = arcs[self._tables.site_type[self._arcs["site"][arcs]] == site_type]
        table, found = (
            np.full((self._counts[site_type], len(self._tables.products), self._tables.horizon), NONE),
            self._arcs[arcs],
        )
        table[self._rank[found["site"]], found["product"], found["period"]] = arcs
        return table[:, self.products]

    def _echelon(self, site_type: int, kind: ArcKind, supply: np.ndarray, amount: np.ndarray) -> EchelonArcs:
        supplied = ((supply != NONE).any(axis=4) | (amount[:, None] == 0)).all(axis=3)
        inflow = np.where(supplied, self._at_sites(site_type, kind), NONE)
        hold = self._at_sites(site_type, ArcKind.HOLD)
        latest, carried = np.empty_like(inflow), np.full(inflow.shape[:2], NONE)
        for period in range(inflow.shape[2]):
            latest[:, :, period] = np.where(inflow[:, :, period] != NONE, period, carried)
            carried = np.where(hold[:, :, period] != NONE, latest[:, :, period], NONE)
        return EchelonArcs(inflow, hold, supply, amount, latest)
