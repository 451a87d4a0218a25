"""Raises the Lagrangian bound on a factory by subgradient steps.

Priced are the limits and the supplies; shared out is the cost of each gate. What remains is a cheapest route for each
demand. The best such bound is at least that of the (l,S) inequalities on echelon stock.
"""

import math

import numpy as np

from worker.solvers.network.bounds.pegging.prices import Prices
from worker.solvers.network.bounds.pegging.shares import shift_shares, sweep
from worker.solvers.network.bounds.pegging.state import SHARE
from worker.solvers.network.model.flows import Model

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
        self.model, self._pricing = model, Prices(model)
        self._pegging, self._rules = self._pricing.pegging, self._pricing.rules
        self.bound = -math.inf
        self.sweeps = 0
        self.opened = np.zeros(len(model.gates))
        """How far each gate is open in the linear relaxation, approximately."""
        self._by_rule = self._rules.gates.T.tocsr()
        self._shares, self._kept, self._count = np.zeros(1_000, SHARE), np.zeros(1_000, SHARE), 0
        self._step, self._misses = 1.0, 0
        self._prices, self._scale = self._pricing.first(), self._pricing.scales()
        self._pricing.forget_model()
        self._excess, self._gain = np.zeros(len(self._prices)), np.ones(len(self._prices))

    @property
    def prices(self) -> np.ndarray:
        return self._prices[: len(self.model.limits)]

    @property
    def converged(self) -> bool:
        return self._step < LAST_STEP

    def improve(self) -> None:
        """Take one step."""
        pricing, gates, prices = self._pricing, self._pegging.gates, self._prices
        prices += PRICE_STEP * self._step * self._gain * self._scale * self._excess
        value = pricing.apply(prices) - prices @ pricing.room
        cost = self.model.gates["cost"] + self._rules.gates @ prices[: pricing.count]
        value += cost.clip(max=0).sum() + self._route_demands(cost.clip(min=0))
        opened = np.where(cost < 0, 1, np.where(gates["total"] > 0, gates["used"], gates["level"]))
        excess = pricing.loads(pricing.flow()) - pricing.room
        excess[: pricing.count] += self._by_rule @ opened
        self._steer((excess / pricing.size).clip(-LARGEST_EXCESS, LARGEST_EXCESS))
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
        free = np.where(excess > 0, self._prices < self._pricing.dearest, self._prices > self._pricing.cheapest)
        onward = excess * before > 0
        self._gain = (self._gain * np.where(onward & free, GROWTH, np.where(free, DAMPING, 1))).clip(1, 1e6)

    def _judge(self, value: float) -> None:
        self._misses += 1
        if value > self.bound:
            self._misses *= value < self.bound + 1e-5 * abs(value)
            self.bound = value
        if self._misses >= PATIENCE:
            self._step, self._misses = self._step * SHRINKING, 0
