"""One bit per site, product and period: whether the site takes in the product then."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.bounds.tiered.relaxation import Relaxation
from worker.solvers.network.model.flows import GATE, NONE, ArcKind, Model, records
from worker.solvers.network.programs.solving import polish
from worker.solvers.network.search.candidate_arcs import shortlist
from worker.solvers.network.search.routing.router import Router

REGENERATION_BOLDNESS = 0.1


@dataclass(frozen=True)
class Individual:
    bits: np.ndarray
    """A row for each site and product, a column for each period."""
    cost: float
    feasible: bool
    snapshot: Any
    """What its encoding needs to give its flow back."""


def with_a_gate_per_inflow(model: Model) -> Model:
    """Inflows that have no set-up cost get a free gate, so that every bit is a gate."""
    arcs = model.arcs.copy()
    lacking = np.isin(arcs["kind"], (ArcKind.BUY, ArcKind.MAKE, ArcKind.RECEIVE)) & (arcs["setup"] == NONE)
    axes = ("site", "product", "period")
    cells, gate = np.unique(np.array([arcs[axis][lacking] for axis in axes]), axis=1, return_inverse=True)
    arcs["setup"][lacking] = len(model.gates) + gate
    added = records(GATE, cells.shape[1], **dict(zip(axes, cells, strict=True)))
    return replace(model, arcs=arcs, gates=np.concatenate([model.gates, added], dtype=GATE))


class Encoding:
    """A 1 takes in all that the site passes on until its next 1, as far as the capacities allow."""

    def __init__(self, model: Model, rng: np.random.Generator) -> None:
        self._given = model
        self.model = model = with_a_gate_per_inflow(model)
        self.router = Router(model, rng)
        inflows = model.arcs[model.arcs["setup"] != NONE]
        rows, row = np.unique(np.array([inflows["site"], inflows["product"]]), axis=1, return_inverse=True)
        self.site, self.product = rows
        shape = (rows.shape[1], self.router.periods)
        self.gate, self.stock, self.site_gate = np.full(shape, NONE), np.full(shape, NONE), np.full(shape, NONE)
        self.gate[row, inflows["period"]] = inflows["setup"]
        self.site_gate[row, inflows["period"]] = inflows["opening"]
        self.exists = self.gate != NONE
        self.kind = np.zeros(shape[0], dtype=int)
        self.kind[row] = inflows["kind"]

        holds = model.arcs[model.arcs["kind"] == ArcKind.HOLD]
        row_of = {pair: number for number, pair in enumerate(zip(*rows.tolist(), strict=True))}
        row = np.array([row_of.get(pair, NONE) for pair in holds[["site", "product"]].tolist()], dtype=int)
        cell = row[row != NONE], holds["period"][row != NONE]
        self.stock[cell] = holds["tail"][row != NONE]
        self.holding_cost = np.zeros(shape)
        self.holding_cost[cell] = holds["cost"][row != NONE]
        self.setup_cost = np.where(self.exists, np.append(model.gates["cost"], 0)[self.gate], np.inf)
        gates = model.gates[self.router.gates]
        self._costly_gates = self.router.gates[(gates["cost"] > 0) | (gates["group"] >= 0)]

    def relaxation(self) -> Relaxation:
        return Relaxation(self.router)

    def chances(self, relaxation: Relaxation) -> np.ndarray:
        return np.append(relaxation.shares(), 0)[self.gate]

    def adopt(self, flow: np.ndarray) -> None:
        self.router.adopt(flow)

    def decode(self, bits: np.ndarray) -> None:
        """Route the demand as the bits allow. Where they cannot serve it, regenerate: switch on what it takes."""
        gates, on = self.model.gates, bits & self.exists
        opened = np.append((gates["product"] == NONE) & (gates["group"] == NONE), False)
        opened[self.gate[on]] = opened[self.site_gate[on]] = True
        self.router.route(opened[:-1], 0.0)
        if self.router.unmet > 0:
            self.router.meet_demand(REGENERATION_BOLDNESS)

    def requirements(self) -> np.ndarray:
        """What each site passes on or serves in each period of the decoded plan, beyond its own supplies."""
        net = self.router.net
        leaving = net.nodes["hold"][net.arcs["tail"]] != np.arange(len(net.arcs))
        passed = np.bincount(net.arcs["tail"][leaving] + 1, net.arcs["flow"][leaving], minlength=len(net.nodes) + 1)
        passed[0] = 0
        supply = np.append(0, net.nodes["supply"])
        needed = np.maximum.accumulate((passed - supply)[self.stock + 1].cumsum(axis=1).clip(min=0), axis=1)
        return np.diff(needed, axis=1, prepend=0)

    def optimise(self, passes: float) -> None:
        self.router.descend(int(passes * len(self.router.net.arcs)), self._costly_gates)
        self.router.rebalance()

    def flow_of(self, individual: Individual) -> np.ndarray:
        self.router.restore(individual.snapshot)
        return self.router.flow()

    def polished(self, flow: np.ndarray, budget: Budget) -> np.ndarray:
        self.router.adopt(flow)
        return polish(self._given, flow, budget, shortlist(self.router, flow))

    def individual(self) -> Individual:
        """The decoded plan, with just the bits that it uses."""
        router = self.router
        bits = np.append(router.open_gates, False)[self.gate]
        return Individual(bits, router.cost, router.sound, router.snapshot())
