"""The routing kernels as an object, speaking in flows on the model's own arcs."""

import copy
from functools import cached_property

import numpy as np

from worker.solvers.chance import new_stream
from worker.solvers.network.model.conditioning import OUTLIER, without_outliers
from worker.solvers.network.model.flows import NONE, ArcKind, Model
from worker.solvers.network.model.room import admitted
from worker.solvers.network.search.routing import upkeep
from worker.solvers.network.search.routing.bundles import Bundles
from worker.solvers.network.search.routing.packing import pack
from worker.solvers.network.search.routing.search import anneal
from worker.solvers.network.search.routing.state import Routing


def unmet_penalty(model: Model) -> float:
    """A cost per unit above that of any route, even one that opens all its gates for a small demand."""
    steps = model.nodes["period"].max(initial=0) + 6
    per_unit = model.arcs["cost"].max(initial=0) * (1 + model.ingredients.sum(axis=1).max(initial=0))
    return float(1 + 2 * steps * (per_unit + model.gates["cost"].max(initial=0) / _least_demand(model)))


def _least_demand(model: Model) -> float:
    demand = model.nodes["demand"]
    return float(demand[demand > 0].min(initial=1))


class Router:
    """Holds one flow. Mandatory demand may be left unmet in it, at a prohibitive cost."""

    def __init__(self, model: Model, rng: np.random.Generator, unit_cost: float | None = None) -> None:
        self.model, self.rng = model, rng
        self.periods = int(model.nodes["period"].max(initial=0)) + 1
        self.penalty = unmet_penalty(model)
        self._elastic = model.elastic(self.penalty)
        self._bundles = Bundles(self._elastic)
        self.net, self.numbers = pack(self._elastic, self._bundles.kept, self._bundles.spill)
        self._balance = self._elastic.balance[self.numbers]
        self._unmet = np.flatnonzero(self._elastic.arcs["kind"][self.numbers] == ArcKind.UNMET)
        self.totals["overload_cost"] = self.penalty / self.net.uses["weight"].min(initial=1)
        self.unit_cost = self.totals["unit_cost"] = unit_cost or self._rough_unit_cost()
        """Gives prices and tolerances their scale."""
        self.net.gates["scale"] = self._gate_scales()
        self.totals["top_rate"] = 1 / _least_demand(model)
        self.net.stream[:] = new_stream(rng)
        self.gates = np.flatnonzero(self.net.gates["last_arc"] > self.net.gates["first_arc"])
        """Those that have an arc behind them."""

    def _gate_scales(self) -> np.ndarray:
        """What is at stake at each gate: the mean cost of those like it, or their part of the running costs."""
        count, mean = np.bincount(self._gate_kinds)[self._gate_kinds], self._mean_gate_costs
        return np.where(mean > 0, mean, 0.5 * self.unit_cost * self.model.nodes["demand"].sum() / count)

    @cached_property
    def _gate_kinds(self) -> np.ndarray:
        kind = np.zeros(len(self.model.gates), dtype=int)
        for field in ("setup", "opening"):
            arcs = self.model.arcs[(self.model.arcs[field] != NONE) & (self.model.arcs["kind"] != ArcKind.HOLD)]
            kind[arcs[field]] = 2 * arcs["kind"] + (field == "setup")
        return kind

    @cached_property
    def _mean_gate_costs(self) -> np.ndarray:
        kinds, mean = self._gate_kinds, np.zeros(len(self.model.gates))
        for kind in np.unique(kinds):
            mean[kinds == kind] = without_outliers(self.model.gates["cost"][kinds == kind]).mean()
        return mean

    def _rough_unit_cost(self) -> float:
        nodes, arcs, gates = self.net.nodes, self.net.arcs, self.model.gates
        sinks = nodes[nodes["demand"] > 0]
        # The second way into a node, where there is one, shows what is at stake if the first is free.
        second = arcs["floor"][np.minimum(sinks["first_in"] + 1, sinks["last_in"] - 1)]
        floor = np.where(second < self.penalty, second, arcs["floor"][sinks["first_in"]])
        first = arcs["floor"][sinks["first_in"]]
        floor = np.where(floor > OUTLIER * np.where(first > 0, first, np.inf), first, without_outliers(floor))
        variable = sinks["demand"] @ np.where(floor < self.penalty, floor, 0)
        fixed = self.net.gates["cost"].clip(max=OUTLIER * self._mean_gate_costs).sum()
        fixed /= max(len(np.unique(gates["site"])), 1)
        return float((variable + fixed) / max(sinks["demand"].sum(), 1e-9)) or 1.0

    def fork(self, rng: np.random.Generator) -> "Router":
        """A router of its own for another thread."""
        other = copy.copy(self)
        scratch = {name: np.zeros(getattr(self.net, name).shape, self.net.stack.dtype) for name in ("journal", "stack")}
        other.net = Routing(
            *(scratch[name] if name in scratch else part.copy() for name, part in self.net._asdict().items())
        )
        other.rng = rng
        other.net.stream[:] = new_stream(rng)
        return other

    @property
    def totals(self) -> np.void:
        return self.net.totals[0]

    @property
    def cost(self) -> float:
        """With the penalties for unmet demand and for overloads."""
        return float(self.model.constant + self.totals["cost"])

    @property
    def open_gates(self) -> np.ndarray:
        return self.net.gates["users"] > 0

    @property
    def unmet(self) -> float:
        return float(self.net.arcs["flow"][self._unmet].sum())

    @property
    def unmet_periods(self) -> np.ndarray:
        arcs = self.net.arcs[self._unmet]
        return self.net.nodes["period"][arcs["head"][arcs["flow"] > 0]]

    def overloaded(self, capacity: np.ndarray) -> np.ndarray:
        limits = self.net.limits
        return (limits["load"] > capacity * (1 + 1e-7) + 1e-7) & (limits["spill"] == 0)

    @property
    def sound(self) -> bool:
        """Whether all demand is met and no limit is passed."""
        crowded = (self.net.groups["open"] > self.net.groups["room"]).any()
        return not (self.unmet > 0 or crowded or self.overloaded(self.model.limits["capacity"]).any())

    def flow(self) -> np.ndarray:
        flow = np.zeros(len(self._elastic.arcs))
        flow[self.numbers] = self.net.arcs["flow"]
        return self._bundles.unfold(flow)[: len(self.model.arcs)]

    def snapshot(self) -> tuple[np.ndarray, np.ndarray]:
        flow = self.net.arcs["flow"]
        used = np.flatnonzero(flow)
        return used, flow[used]

    def restore(self, snapshot: tuple[np.ndarray, np.ndarray]) -> None:
        flow = np.zeros(len(self.net.arcs))
        flow[snapshot[0]] = snapshot[1]
        upkeep.load(self.net, flow)

    def route(self, opened: np.ndarray, boldness: float) -> bool:
        """Route all demand afresh through the opened gates, opening others as `boldness` allows; see `refill`."""
        return self._mend(np.zeros(len(self.net.arcs)), opened, boldness)

    def adopt(self, flow: np.ndarray, boldness: float = 0.01) -> bool:
        """Take over a flow, keeping as much of it as the rules allow and routing the rest."""
        whole = np.zeros(len(self._elastic.arcs))
        whole[: len(flow)] = flow
        whole[: len(flow)] *= self.model.passable(admitted(self.model, -(flow @ self.model.behind)))
        packed, lot = self._bundles.fold(whole)[self.numbers], self.net.arcs["lot"].astype(float)
        packed[lot > 0] = np.floor(packed[lot > 0] / lot[lot > 0] + 1e-6) * lot[lot > 0]
        if not self.model.feasible(flow):
            packed[self.net.arcs["head"] == NONE] = 0
        return self._mend(packed, self.model.open_gates(whole[: len(flow)]), boldness)

    def _mend(self, packed: np.ndarray, opened: np.ndarray, boldness: float) -> bool:
        upkeep.load(self.net, packed)
        excess = packed @ self._balance + self.net.nodes["supply"] - self.net.nodes["demand"]
        return upkeep.mend(self.net, excess, opened, boldness)

    def mend(self) -> None:
        """Bring the loads within the limits."""
        upkeep.mend(self.net, np.zeros(len(self.net.nodes)), self.open_gates, 0.01)

    def meet_demand(self, boldness: float) -> None:
        """Route the unmet demand, opening gates for it."""
        packed = self.net.arcs["flow"].copy()
        packed[self._unmet] = 0
        self._mend(packed, self.open_gates, boldness)

    def descend(self, work: int, gates: np.ndarray | None = None) -> None:
        """Make the moves that pay, on these gates or on all."""
        anneal(self.net, self.gates if gates is None else gates, 0.0, work, 0.0, 1.0)

    def rebalance(self) -> None:
        upkeep.rebalance(self.net, 0, self.periods - 1)
