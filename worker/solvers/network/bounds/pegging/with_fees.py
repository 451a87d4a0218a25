"""The volume algorithm on a factory. It suits gates that many demands share: sites, lanes and sources."""

import numpy as np
from scipy import sparse

from worker.solvers.network.bounds.gate_choice import SHUT, GateChoice
from worker.solvers.network.bounds.pegging.fees import FEE, TOLLGATE, sweep_with_fees
from worker.solvers.network.bounds.pegging.prices import Prices
from worker.solvers.network.bounds.volume import Priced, Routed, VolumeRelaxation
from worker.solvers.network.model.conditioning import PROHIBITIVE, without_outliers
from worker.solvers.network.model.flows import Model

MOST_FEES = 20_000_000


class FeeRelaxation(VolumeRelaxation):
    def __init__(self, model: Model) -> None:
        self._prices = prices = Prices(model)
        self._tollgates, packed = np.zeros(len(model.gates), TOLLGATE), prices.packed
        first, self._unit = prices.first(), self._usual_cost()
        supplies = sparse.csr_array((len(model.gates), len(prices.size) - prices.count))
        gates = sparse.hstack([prices.rules.gates, supplies], format="csr")
        priced = Priced(gates, prices.room, prices.size, prices.scales(0.03 * self._unit))
        super().__init__(model, GateChoice(model), priced, self._tollgates["opened"])
        self._centre[: len(first)] = first
        self._fees, self._kept, self._fee_count = np.zeros(1_000, FEE), np.zeros(1_000, FEE), 0

        counts = self.choice.covers.counts[packed.arcs]
        self._counts = sparse.csr_array(counts * np.where(packed.turned, -1, 1)[:, None])
        self._by_count = self._counts.T.tocsr()
        self._counted_anyway = np.where(packed.turned, prices.relaxed.lots["most"], 0) @ counts

    def _usual_cost(self) -> float:
        """Of a usual quantity."""
        pegging, gates = self._prices.pegging, self._prices.relaxed.gates[~self._prices.relaxed.is_source]
        stops = pegging.stops[pegging.demands]
        variable = stops["demand"] @ np.where(np.isfinite(stops["floor"]), stops["floor"], 0)
        fixed = without_outliers(gates["cost"], PROHIBITIVE).sum() / max(len(np.unique(gates["site"])), 1)
        return float((variable + fixed) / max((stops["demand"] / pegging.usual[stops["product"]]).sum(), 1e-9)) or 1.0

    def _save_fees(self) -> list[np.ndarray]:
        return [self._tollgates.copy(), self._prices.pegging.share_ends.copy(), self._fees[: self._fee_count].copy()]

    def _load_fees(self, arrays: list[np.ndarray]) -> None:
        self._tollgates[:], self._prices.pegging.share_ends[:], fees = arrays
        self._fees, self._fee_count = fees.copy(), len(fees)

    def _route(self, prices: np.ndarray, rewards: np.ndarray) -> Routed:
        pegging, gates, packed = self._prices.pegging, self._tollgates, self._prices.packed
        extra = -(self._counts @ rewards)
        if (shut := self.choice.forced == SHUT).any():
            extra[~packed.model.passable(~shut)] = np.inf
        cost = self._prices.apply(prices, extra) - self._counted_anyway @ rewards
        worth = np.maximum(self.model.gates["cost"], gates["income"]) / np.maximum(gates["custom"], 1e-9)
        gates["step"] = self._step * np.minimum(worth + 0.02 * self._unit, 2 * self._unit)
        # Fees at sources are mere noise until a site's demands disagree.
        sources, group = self.model.is_source, self.model.gates["group"][self.model.is_source]
        excess = np.bincount(group, gates["peak"][sources]) - 1
        gates["step"][sources] *= (
            np.maximum(3 * excess, 0.3 * (np.bincount(group, gates["income"][sources]) > 0)).round(3).clip(0, 1)[group]
        )
        gates["income"] = gates["custom"] = gates["peak"] = 0
        wanted = min(3 * self._fee_count // 2 + 20 * len(pegging.demands), MOST_FEES)
        if len(self._kept) < wanted:
            self._kept = np.zeros(min(2 * wanted, MOST_FEES), FEE)
        fees = self._fees[: self._fee_count]
        cost += sweep_with_fees(pegging, gates, fees, self._kept, self._improved, self._memory, self.sweeps)
        self._fees, self._kept, self._fee_count = self._kept, self._fees, int(pegging.share_ends.max(initial=0))
        flow = self._prices.flow()
        return Routed(cost, self._prices.loads(flow), self._by_count @ flow + self._counted_anyway, gates["income"])
