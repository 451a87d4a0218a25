"""The volume algorithm on the arrays of a router."""

import numpy as np
from scipy import sparse

from worker.solvers.network.bounds.gate_choice import SHUT, GateChoice
from worker.solvers.network.bounds.tiered import pricing
from worker.solvers.network.bounds.tiered.pricing import REMEMBERED, Pricing
from worker.solvers.network.bounds.volume import Priced, Routed, VolumeRelaxation
from worker.solvers.network.model.flows import NONE, NodeKind, incidence
from worker.solvers.network.search.routing.router import Router

FEES_IN_ALL = 6_000_000
FEES_PER_DEMAND = (32, 256)


class Relaxation(VolumeRelaxation):
    def __init__(self, router: Router) -> None:
        model, net = router.model, router.net
        self.net, self._dual, self._unit = net, _new_pricing(router), router.unit_cost
        self._supplied, self._constant = np.flatnonzero(model.nodes["supply"] > 0), model.constant
        weight = np.ones(len(model.limits))
        weight[net.uses["limit"]] = net.uses["weight"]
        spill, supplies = net.limits["spill"], model.nodes["supply"][self._supplied]
        scale = np.where(spill > 0, spill, 0.05 * self._unit) / weight
        capacity, gate = model.limits["capacity"], np.append(model.limits["gate"], np.full(len(supplies), NONE))
        size = np.append(capacity, supplies)
        priced = Priced(
            gates=sparse.csr_array(-incidence(gate, len(model.gates)).T * size),
            room=np.append(capacity * (model.limits["gate"] == NONE), supplies),
            size=np.abs(size),
            scale=np.append(scale, np.full(len(supplies), 0.25 * self._unit)),
        )
        super().__init__(model, GateChoice(model), priced, self._dual.tollgates["opened"])
        own = np.flatnonzero(router.numbers < len(model.arcs))
        counts = self.choice.covers.counts[router.numbers[own]]
        counting = np.diff(counts.indptr) > 0
        self._rewarded, self._counts, self._by_count = own[counting], counts[counting], counts[counting].T.tocsr()

    def shares(self) -> np.ndarray:
        shares = np.zeros(len(self.model.gates))
        pricing.greatest_shares(self._dual, shares)
        return shares

    def _save_fees(self) -> list[np.ndarray]:
        dual = self._dual
        return [dual.tollgates.copy(), dual.fee_counts.copy(), dual.fees[:, : dual.fee_counts.max(initial=0)].copy()]

    def _load_fees(self, arrays: list[np.ndarray]) -> None:
        dual = self._dual
        dual.tollgates[:], dual.fee_counts[:], dual.fees[:, : arrays[2].shape[1]] = arrays

    def _route(self, prices: np.ndarray, rewards: np.ndarray) -> Routed:
        dual, limits, gates = self._dual, len(self.model.limits), self._dual.tollgates
        dual.prices[:], dual.supply_prices[self._supplied] = prices[:limits], prices[limits:]
        rewarding = len(self._rewarded) > 0
        if rewarding:
            dual.legs["reward"][self._rewarded] = self._counts @ rewards
        worth = np.maximum(self.model.gates["cost"], gates["income"]) / np.maximum(gates["custom"], 1e-9)
        gates["step"] = self._step * np.minimum(worth + 0.02 * self._unit, 2 * self._unit)
        gates["toll"] = np.where(self.choice.forced == SHUT, np.inf, 0)
        floors_hold = len(self._supplied) == 0 and not rewards.any()
        cost = pricing.sweep(self.net, dual, self._improved, self._memory, self.sweeps, floors_hold)
        return Routed(
            cost + self._constant + prices[limits:] @ self._priced.room[limits:],
            np.concatenate((dual.loads, dual.stops["drawn"][self._supplied])),
            self._by_count @ dual.legs["served"][self._rewarded] if rewarding else np.zeros(len(rewards)),
            gates["income"],
        )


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
