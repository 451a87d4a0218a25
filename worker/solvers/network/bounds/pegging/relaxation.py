"""Raises the Lagrangian bound on a factory by subgradient steps.

Priced are the limits and the supplies; shared out is the cost of each gate. What remains is a cheapest route for each
demand. The best such bound is at least that of the (l,S) inequalities on echelon stock.
"""

import math

import numpy as np

from worker.solvers.network.bounds.pegging.packing import pack
from worker.solvers.network.bounds.pegging.routes import find_floors, find_outlets
from worker.solvers.network.bounds.pegging.shares import shift_shares, sweep
from worker.solvers.network.bounds.pegging.state import NONE, SHARE
from worker.solvers.network.model.flows import ArcKind, Model

MOST_SHARES = 20_000_000
MEMORY = 0.9
"""A step follows the average of the subgradients, in which each earlier one fades by this much."""
PATIENCE, SHRINKING, LAST_STEP = 20, 0.8, 2e-3
"""After this many sweeps without a better bound the step, at first 1, shrinks."""
PRICE_STEP, GROWTH, DAMPING = 0.5, 1.1, 0.9
LARGEST_EXCESS = 20
"""In a rule's own size. A closer limit would bias the average wherever one demand is larger than a capacity."""


class PeggingRelaxation:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._pegging, self._rules, self._relaxed, nodes = pack(model)
        supplies = self._relaxed.nodes["supply"][nodes]
        self.bound = -math.inf
        self.sweeps = 0
        self.opened = np.zeros(len(model.gates))
        """How far each gate is open in the linear relaxation, approximately."""
        self._supplied = np.flatnonzero(supplies > 0)
        self._supplies = supplies[self._supplied]
        self._by_rule = self._rules.legs.T.tocsr(), self._rules.gates.T.tocsr()
        self._shares, self._kept, self._count = np.zeros(1_000, SHARE), np.zeros(1_000, SHARE), 0
        self._step, self._misses = 1.0, 0

        # Rules and supplies are priced alike, so they are kept in one vector.
        self._size = np.append(self._rules.size, self._supplies).clip(1e-9)
        self._prices, self._excess = np.zeros(len(self._size)), np.zeros(len(self._size))
        self._scale, self._gain = self._price_scales(), np.ones(len(self._size))
        self._dearest = self._dearest_prices()
        self._pegging.stops["supply_price"] = np.inf
        self._price_legs()
        find_floors(self._pegging)
        floors = self._pegging.stops["floor"][self._supplied]
        self._prices[len(self._rules.room) :] = np.where(np.isfinite(floors), floors, 0)

    @property
    def prices(self) -> np.ndarray:
        return self._prices[: len(self.model.limits)]

    @property
    def converged(self) -> bool:
        return self._step < LAST_STEP

    def _price_scales(self) -> np.ndarray:
        """A first guess at how far each price has to move: what it costs to hold the goods concerned for a period."""
        model, usual, rules = self._relaxed, self._pegging.usual, self._rules
        arcs, size = model.arcs, len(usual)
        holds = arcs[arcs["kind"] == ArcKind.HOLD]
        total, count = (np.bincount(holds["product"], part, size) for part in (holds["cost"], None))
        worth = total / count.clip(1) * usual
        typical = np.mean(costs) if len(costs := np.append(worth[worth > 0], model.gates["cost"])) else 0.0
        worth = np.append(np.maximum(worth, 0.05 * typical or 1.0), 0)
        use = abs(rules.legs).T @ np.append(usual, 0)[arcs["product"]]
        by_rule = (rules.legs != 0).T @ worth[arcs["product"]] / use.clip(1e-300)
        by_gate = (
            (rules.gates != 0).T @ (model.gates["cost"] + worth.mean()) / abs(rules.gates).sum(axis=0).clip(1e-300)
        )
        product = self._pegging.stops["product"][self._supplied]
        return np.append(np.where(use > 0, by_rule, by_gate), worth[product] / usual[product])

    def _dearest_prices(self) -> np.ndarray:
        """A limit is worth no more than overtime, if there is plenty of that."""
        model, dearest = self._relaxed, np.full(len(self._size), np.inf)
        overtime = np.flatnonzero(model.arcs["product"] == NONE)
        uses = model.uses[overtime].tocoo()
        arc = overtime[uses.row]
        plenty = self._pegging.legs["ceiling"][arc] > self._size[uses.col]
        dearest[uses.col[plenty]] = (model.arcs["cost"][arc] / -uses.data)[plenty]
        return dearest

    def _price_legs(self) -> float:
        """A leg that needs no goods, or lies on a cycle, is taken in full if it pays."""
        legs = self._pegging.legs
        cost = self._relaxed.arcs["cost"] + self._rules.legs @ self._prices[: len(self._rules.room)]
        paying = np.flatnonzero(cost < 0)
        paying = paying[(legs["circular"][paying] > 0) | (self._relaxed.arcs["product"][paying] == NONE)]
        value = float(cost[paying] @ legs["ceiling"][paying])
        cost[paying] = 0
        legs["cost"], legs["flow"], legs["surplus"] = cost, 0, 0
        legs["flow"][paying] = legs["ceiling"][paying]
        find_outlets(self._pegging)
        return value

    def improve(self) -> None:
        """Take one step."""
        pegging, rules, count = self._pegging, self._rules, len(self._rules.room)
        stops, gates, prices = pegging.stops, pegging.gates, self._prices
        prices += PRICE_STEP * self._step * self._gain * self._scale * self._excess
        prices[:count] = prices[:count].clip(0, self._dearest[:count])
        value = self._relaxed.constant + self._price_legs() - prices[:count] @ rules.room
        prices[count:] = np.maximum(prices[count:], stops["outlet"][self._supplied])
        stops["supply_price"][self._supplied], stops["drawn"] = prices[count:], 0
        value += find_floors(pegging) - prices[count:] @ self._supplies

        cost = self._relaxed.gates["cost"] + rules.gates @ prices[:count]
        value += cost.clip(max=0).sum() + self._route_demands(cost.clip(min=0))
        opened = np.where(cost < 0, 1, np.where(gates["total"] > 0, gates["used"], gates["level"]))
        flow = pegging.legs["flow"] + pegging.legs["surplus"]
        excess = self._by_rule[0] @ flow + self._by_rule[1] @ opened - rules.room
        excess = (np.append(excess, stops["drawn"][self._supplied] - self._supplies) / self._size).clip(
            -LARGEST_EXCESS, LARGEST_EXCESS
        )
        self._steer(excess)
        self.sweeps += 1
        self.opened += (opened - self.opened) * max(2 / (self.sweeps + 1), 0.03)
        self._judge(float(value))

    def _route_demands(self, gate_costs: np.ndarray) -> float:
        pegging, gates = self._pegging, self._pegging.gates
        gates["cost"] = gate_costs
        gates["total"] = gates["used"] = gates["next_custom"] = gates["next_pressure"] = 0
        shift_shares(pegging, self._shares[: self._count], self._step)
        wanted = min(3 * self._count // 2 + 20 * len(pegging.demands), MOST_SHARES)
        if len(self._kept) < wanted:
            self._kept = np.zeros(min(2 * wanted, MOST_SHARES), SHARE)
        value = sweep(pegging, self._shares[: self._count], self._kept, MEMORY, self.sweeps)
        self._shares, self._kept, self._count = self._kept, self._shares, int(pegging.share_ends.max(initial=0))
        gates["custom"], gates["level"] = (
            gates["next_custom"],
            gates["next_pressure"] / gates["next_custom"].clip(1e-300),
        )
        return value

    def _steer(self, excess: np.ndarray) -> None:
        """A price that keeps moving one way gathers speed, and one that turns loses it."""
        before = self._excess
        self._excess = MEMORY * before + (1 - MEMORY) * excess
        floor = np.append(np.zeros(len(self._rules.room)), self._pegging.stops["outlet"][self._supplied])
        free = np.where(excess > 0, self._prices < self._dearest, self._prices > floor)
        onward = excess * before > 0
        self._gain = (self._gain * np.where(onward & free, GROWTH, np.where(free, DAMPING, 1))).clip(1, 1e6)

    def _judge(self, value: float) -> None:
        self._misses += 1
        if value > self.bound:
            self._misses *= value < self.bound + 1e-5 * abs(value)
            self.bound = value
        if self._misses >= PATIENCE:
            self._step, self._misses = self._step * SHRINKING, 0
