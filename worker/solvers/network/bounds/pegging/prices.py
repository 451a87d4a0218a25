"""The prices of rules and supplies, kept in one vector, and what they make of the costs of legs."""

import numpy as np

from worker.solvers.network.bounds.pegging.packing import pack
from worker.solvers.network.bounds.pegging.routes import find_floors, find_outlets
from worker.solvers.network.bounds.pegging.state import NONE
from worker.solvers.network.model.conditioning import PROHIBITIVE, without_outliers
from worker.solvers.network.model.cost_floors import trip_rates
from worker.solvers.network.model.flows import ArcKind, Model


class Prices:
    def __init__(self, model: Model) -> None:
        self.packed = pack(model)
        self.pegging, self.rules, self.relaxed = self.packed[:3]
        supplies = self.relaxed.nodes["supply"][self.packed.nodes]
        self._supplied, self.count = np.flatnonzero(supplies > 0), len(self.rules.room)
        self.room = np.append(self.rules.room, supplies[self._supplied])
        self.size = np.append(self.rules.size, supplies[self._supplied]).clip(1e-9)
        self._by_rule = self.rules.legs.T
        self._constant, self._costs = self.relaxed.constant, np.ascontiguousarray(self.relaxed.arcs["cost"])
        self._free = np.flatnonzero((self.pegging.legs["circular"] > 0) | (self.relaxed.arcs["product"] == NONE))
        self.dearest = self._dearest()

    def forget_model(self) -> None:
        """Once `first` and `scales` are known, its memory can be given back."""
        del self.packed, self.relaxed

    def first(self) -> np.ndarray:
        """Trips are taken to be full, and stock to be worth what it would cost to replace, a target's too."""
        prices, legs, turned = np.zeros(len(self.size)), self.pegging.legs, np.flatnonzero(self.packed.turned)
        prices[: len(self.relaxed.limits)] = trip_rates(self.relaxed)
        self.pegging.stops["supply_price"] = np.inf
        self._price_legs(prices, np.where(self.packed.turned, np.inf, 0))
        find_floors(self.pegging)
        worth, holds = np.append(self.pegging.stops["floor"], 0), legs[["tail", "head", "cost"]]
        holds = holds[(self.relaxed.arcs["kind"] == ArcKind.HOLD) & np.isinf(worth[legs["tail"]])]
        # What cannot be replaced yet is worth what it saves once it could be.
        while (known := np.isfinite(worth[holds["head"]])).any():
            worth[holds["tail"][known]] = (worth[holds["head"]] - holds["cost"])[known].clip(min=0)
            holds = holds[~known]
        worth[np.isinf(worth)] = 0
        prices[self.count :] = worth[self._supplied]
        saving = worth[legs["head"][turned]] - worth[legs["tail"][turned]] - self._costs[turned]
        prices[self.rules.legs.indices[self.rules.legs.indptr[turned + 1] - 1]] = saving.clip(min=0)
        return prices

    @property
    def cheapest(self) -> np.ndarray:
        return np.append(np.zeros(self.count), self.pegging.stops["outlet"][self._supplied])

    def apply(self, prices: np.ndarray, extra: np.ndarray | float = 0.0) -> float:
        """Bring them within their ranges, and ready the legs for a sweep. Returns what is paid outside the routes."""
        stops, count = self.pegging.stops, self.count
        prices[:count] = prices[:count].clip(0, self.dearest[:count])
        value = self._constant + self._price_legs(prices, extra)
        prices[count:] = np.maximum(prices[count:], stops["outlet"][self._supplied])
        stops["supply_price"][self._supplied], stops["drawn"][self._supplied] = prices[count:], 0
        return value + find_floors(self.pegging)

    def flow(self) -> np.ndarray:
        """By leg, after a sweep."""
        return self.pegging.legs["flow"] + self.pegging.legs["surplus"]

    def loads(self, flow: np.ndarray) -> np.ndarray:
        return np.append(self._by_rule @ flow, self.pegging.stops["drawn"][self._supplied])

    def scales(self, least: float = 0.0) -> np.ndarray:
        """A first guess at how far each price has to move: what it costs to hold the goods concerned for a period.

        A usual quantity counts for no less than `least`.
        """
        model, usual, rules = self.relaxed, self.pegging.usual, self.rules
        arcs, size = model.arcs, len(usual)
        holds = arcs[arcs["kind"] == ArcKind.HOLD]
        total, count = (np.bincount(holds["product"], part, size) for part in (holds["cost"], None))
        worth = total / count.clip(1) * usual
        typical = (
            np.mean(without_outliers(costs, PROHIBITIVE))
            if len(costs := np.append(worth[worth > 0], model.gates["cost"]))
            else 0.0
        )
        worth = np.append(np.maximum(worth, max(0.05 * typical, least) or 1.0), 0)
        use = abs(rules.legs).T @ np.append(usual, 0)[arcs["product"]]
        by_rule = (rules.legs != 0).T @ worth[arcs["product"]] / use.clip(1e-300)
        by_gate = (
            (rules.gates != 0).T @ (model.gates["cost"] + worth.mean()) / abs(rules.gates).sum(axis=0).clip(1e-300)
        )
        product = self.pegging.stops["product"][self._supplied]
        return np.append(np.where(use > 0, by_rule, by_gate), worth[product] / usual[product])

    def _dearest(self) -> np.ndarray:
        """A limit is worth no more than overtime or another trip, if there is plenty of that."""
        model, dearest = self.relaxed, np.full(len(self.size), np.inf)
        giving = np.flatnonzero(model.arcs["product"] == NONE)
        uses = model.uses[giving].tocoo()
        arc = giving[uses.row]
        plenty = self.pegging.legs["ceiling"][arc] * -uses.data > self.size[uses.col]
        dearest[uses.col[plenty]] = (model.arcs["cost"][arc] / -uses.data)[plenty]
        return dearest

    def _price_legs(self, prices: np.ndarray, extra: np.ndarray | float) -> float:
        """A leg that needs no goods, or lies on a cycle, is taken in full if it pays."""
        legs = self.pegging.legs
        cost = self._costs + self.rules.legs @ prices[: self.count] + extra
        paying = self._free[cost[self._free] < 0]
        value = float(cost[paying] @ legs["ceiling"][paying])
        noticed = paying[cost[paying] < -1e-12 * self._costs[paying]]
        cost[paying] = 0
        legs["cost"], legs["flow"], legs["surplus"] = cost, 0, 0
        legs["flow"][noticed] = legs["ceiling"][noticed]
        find_outlets(self.pegging)
        return value
