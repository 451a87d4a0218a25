"""What is left to plan once a part of a flow is settled."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from worker.solvers.network.model.flows import NONE, ArcKind, Model, NodeKind
from worker.solvers.network.model.parts import part_of


class Remainder(NamedTuple):
    model: Model
    arcs: np.ndarray
    """Their numbers in the whole model."""
    settled: np.ndarray

    def part_of(self, flow: np.ndarray) -> np.ndarray:
        return (flow - self.settled)[self.arcs].round(9).clip(min=0)

    def whole(self, part: np.ndarray) -> np.ndarray:
        flow = self.settled.copy()
        flow[self.arcs] += part
        return flow


def remainder_of(model: Model, flow: np.ndarray, frozen: int, fixed: np.ndarray) -> Remainder:
    """The frozen periods and the fixed arcs stay as the flow has them, and so does what follows from that."""
    fixed = fixed | (model.arcs["period"] < frozen)
    if not fixed.any():
        return Remainder(model, np.arange(len(flow)), np.zeros(len(flow)))
    if not model.tiered:
        part = part_of(model, flow, ~fixed)
        return Remainder(part.model, part.arcs, part.within(flow, np.zeros(len(part.arcs))))
    settled = _with_consequences(model, flow, flow * fixed)
    nodes, limits, groups = model.nodes.copy(), model.limits.copy(), model.groups.copy()
    spare = (settled @ model.balance + nodes["supply"] - nodes["demand"]).round(9)
    spare[(nodes["period"] < frozen) | (np.abs(spare) < 1e-7)] = 0
    is_stock = np.isin(nodes["kind"], (NodeKind.PLANT, NodeKind.DC))
    nodes["supply"], nodes["demand"] = spare.clip(min=0) * is_stock, (-spare).clip(min=0) * (nodes["demand"] > 0)
    limits["capacity"] = (limits["capacity"] - model.loads(settled)).clip(min=0)
    opened, group = model.open_gates(settled), model.gates["group"]
    groups["room"] -= np.bincount(group[opened & (group != NONE)], minlength=len(groups)).astype(np.int32)
    served = np.append((model.nodes["demand"] > 0) & (nodes["demand"] == 0), False)
    arcs = np.flatnonzero(~fixed & ~served[model.arcs["head"]])
    rest = replace(model.restricted(arcs), nodes=nodes, limits=limits, groups=groups)
    return Remainder(rest.with_gates_open(opened), arcs, settled)


def _with_consequences(model: Model, flow: np.ndarray, settled: np.ndarray) -> np.ndarray:
    """A DC receives what is on its way to it, and a plant, which holds no materials, uses them as they arrive."""
    arcs, periods = model.arcs, model.nodes["period"].max(initial=0) + 1
    receiving = arcs["kind"] == ArcKind.RECEIVE
    settled[receiving] += (settled @ model.balance)[arcs["tail"][receiving]].round(9).clip(min=0)
    place = (model.nodes["site"].astype(np.int64) * periods + model.nodes["period"])[arcs["head"]]
    supplied = np.isin(place, place[(arcs["kind"] == ArcKind.BUY) & (settled > 0)])
    return np.where(supplied & np.isin(arcs["kind"], (ArcKind.BUY, ArcKind.RECEIPT, ArcKind.MAKE)), flow, settled)
