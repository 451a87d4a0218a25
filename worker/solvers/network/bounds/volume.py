"""Raises the Lagrangian bound by the volume algorithm (Barahona and Anbil).

Relaxed are the limits, the supplies, and the rule that no part of a demand passes a gate further than the gate is
open. What remains is a cheapest route for each demand, and a choice of the gates whose fees exceed their cost. The
best such bound equals the linear relaxation with those per-demand links, which is far tighter than the plain one.
"""

import math

import numpy as np

from worker.solvers.network.bounds import pricing
from worker.solvers.network.bounds.pricing import REMEMBERED, Pricing
from worker.solvers.network.model.flows import NONE, NodeKind
from worker.solvers.network.search.routing.router import Router

FEES_IN_ALL = 6_000_000
FEES_PER_DEMAND = (32, 256)
WANDERING = range(5, 13)


class Relaxation:
    def __init__(self, router: Router) -> None:
        self.model = model = router.model
        self.net = net = router.net
        self.bound = -math.inf
        self.sweeps = 0
        self._value = self._first_value = -math.inf
        self._dual = _new_pricing(router)
        self._supplied = np.flatnonzero(model.nodes["supply"] > 0)
        self._gated = np.flatnonzero(model.limits["gate"] != NONE)
        self._site_of = np.full(len(model.gates), NONE)
        both = model.arcs[(model.arcs["setup"] != NONE) & (model.arcs["opening"] != NONE)]
        self._site_of[both["setup"]] = both["opening"]
        self._nested = np.flatnonzero(self._site_of != NONE)
        self._members = np.flatnonzero(model.gates["group"] != NONE)

        self._unit = router.unit_cost
        weight = np.ones(len(model.limits))
        weight[net.uses["limit"]] = net.uses["weight"]
        spill = net.limits["spill"]
        self._price_scale = np.where(spill > 0, spill, 0.05 * self._unit) / weight
        # Limits and supplies are priced alike, so they are kept in one vector.
        self._size = np.concatenate([model.limits["capacity"], model.nodes["supply"][self._supplied]])
        self._price_scale = np.append(self._price_scale, np.full(len(self._supplied), 0.25 * self._unit))
        self._centre, self._excess = np.zeros(len(self._size)), np.zeros(len(self._size))
        self._step, self._memory = 1.0, 0.0
        self._improved, self._misses = False, 0

    @property
    def prices(self) -> np.ndarray:
        return self._centre[: len(self.model.limits)]

    @property
    def opened(self) -> np.ndarray:
        """How far each gate is open in the linear relaxation, approximately."""
        return self._dual.tollgates["opened"]

    @property
    def converged(self) -> bool:
        return self._step < 1e-4

    def shares(self) -> np.ndarray:
        shares = np.zeros(len(self.model.gates))
        pricing.greatest_shares(self._dual, shares)
        return shares

    def improve(self) -> None:
        """Try one step from the best point so far."""
        dual, limits, gates = self._dual, len(self.model.limits), self._dual.tollgates
        relative = (self._excess / np.maximum(np.abs(self._size), 1e-9)).clip(-1, 1)
        trial = (self._centre + self._step * np.maximum(self._price_scale, 0.15 * self._centre) * relative).clip(min=0)
        dual.prices[:], dual.supply_prices[self._supplied] = trial[:limits], trial[limits:]
        worth = np.maximum(self.model.gates["cost"], gates["income"]) / np.maximum(gates["custom"], 1e-9)
        gates["step"] = self._step * np.minimum(worth + 0.02 * self._unit, 2 * self._unit)
        value = pricing.sweep(self.net, dual, self._improved, self._memory, self.sweeps, len(self._supplied) > 0)

        gate_of = self.model.limits["gate"][self._gated]
        rent = np.bincount(gate_of, (trial * self._size)[self._gated], minlength=len(gates))
        reduced = self.model.gates["cost"] - gates["income"] - rent
        opened = self._choose_gates(reduced)
        available = self._size.copy()
        available[self._gated] *= opened[gate_of]
        value += self.model.constant + (self.model.gates["cost"] - gates["income"]) @ opened
        value -= trial[:limits] @ available[:limits]

        excess = np.concatenate([dual.loads, dual.stops["drawn"][self._supplied]]) - available
        self._excess += (1 - self._memory) * (excess - self._excess)
        gates["opened"] += (1 - self._memory) * (opened - gates["opened"])
        self.sweeps += 1
        self._judge(float(value), trial)

    def _judge(self, value: float, trial: np.ndarray) -> None:
        """Move to a better trial and step further; after several worse ones, step shorter."""
        if self.sweeps == 1:
            self._first_value = value
        self.bound = max(self.bound, value)
        # Where many routes tie, no single direction gains. A few steps taken regardless break the ties.
        stuck = self.sweeps in WANDERING and self.bound <= self._first_value
        self._improved = value > self._value or stuck
        if self._improved:
            self._value, self._centre = value, trial
            self._step, self._misses = min(self._step * 1.05, 4.0), 0
        else:
            self._misses += 1
            if self._misses >= 4 + self.sweeps // 100:
                self._step, self._misses = self._step * 0.7, 0
        self._memory = 1 - max(0.1 / (1 + self.sweeps / 100), 0.01)

    def _choose_gates(self, reduced: np.ndarray) -> np.ndarray:
        """The gates that pay for themselves, within the open limits. A set-up needs its site."""
        nested, site = self._nested, self._site_of[self._nested]
        worth = reduced + np.bincount(site, reduced[nested].clip(max=0), minlength=len(reduced))
        opened = worth < 0
        group = self.model.gates["group"]
        members = self._members[np.lexsort((worth[self._members], group[self._members]))]
        rank = np.arange(len(members)) - np.searchsorted(group[members], group[members])
        opened[members] &= rank < self.model.groups["room"][group[members]]
        opened[nested] &= opened[site]
        return opened


def _new_pricing(router: Router) -> Pricing:
    net = router.net
    nodes = net.nodes
    level = np.append(nodes["period"] * len(NodeKind) + nodes["kind"], np.iinfo(np.int32).max)
    product = np.append(np.where(nodes["kind"] == NodeKind.MATERIAL, NONE, nodes["product"]), np.iinfo(np.int32).max)
    sinks = np.flatnonzero(nodes["demand"] > 0)
    slots = min(int(np.clip(FEES_IN_ALL // max(len(sinks), 1), *FEES_PER_DEMAND)), len(net.gates))
    stops = np.zeros(len(nodes), pricing.STOP)
    stops["gated"][net.arcs["head"][(net.arcs["setup"] != NONE) | (net.arcs["opening"] != NONE)]] = True
    return Pricing(
        order=np.lexsort((level[net.arcs["head"]], product[net.arcs["head"]])),
        sinks=sinks,
        legs=np.zeros(len(net.arcs), pricing.LEG),
        stops=stops,
        tollgates=np.zeros(len(net.gates), pricing.TOLLGATE),
        fees=np.zeros((len(sinks), slots), pricing.FEE),
        fee_counts=np.zeros(len(sinks), np.int32),
        routes=np.zeros((len(sinks), REMEMBERED + 1), np.int32),
        trail=np.zeros((2, nodes["period"].max(initial=0) + REMEMBERED), np.int32),
        prices=np.zeros(len(net.limits)),
        supply_prices=np.zeros(len(nodes)),
        loads=np.zeros(len(net.limits)),
    )
