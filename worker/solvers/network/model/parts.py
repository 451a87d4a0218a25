"""Some arcs of a factory as a small model of their own, while the others keep what they carry."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from worker.solvers.network.model.flows import NONE, ArcKind, FactoryRules, Model


class Part(NamedTuple):
    model: Model
    """Its costs are those of the whole."""
    arcs: np.ndarray
    """Their numbers in the whole model."""

    def within(self, whole: np.ndarray, own: np.ndarray) -> np.ndarray:
        flow = whole.copy()
        flow[self.arcs] = own
        return flow


def part_of(model: Model, flow: np.ndarray, chosen: np.ndarray) -> Part:
    """The chosen arcs, with the overtime of their limits. Nodes, limits, gates and products are renumbered."""
    assert model.factory is not None
    touched = chosen @ model.reach > 0
    arcs = np.flatnonzero(chosen | ((model.arcs["kind"] == ArcKind.OVERTIME) & (model.reach @ touched > 0)))
    held = flow.copy()
    held[arcs] = 0
    opened, own = model.open_gates(held), model.restricted(arcs)
    assert own.factory is not None
    free = np.unique(own.behind.indices)
    free, used = free[~opened[free]], np.flatnonzero(touched)
    met = np.unique(np.concatenate([own.arcs["tail"], own.arcs["head"], own.ingredients.indices]))
    met = met[met != NONE]

    nodes, limits, gates, groups = model.nodes[met], model.limits[used], model.gates[free], model.groups.copy()
    spare = ((held @ model.balance)[met] + nodes["supply"] - nodes["demand"]).round(9)
    spare[np.abs(spare) < 1e-7] = 0
    nodes["supply"], nodes["demand"] = spare.clip(min=0), (-spare).clip(min=0)
    limits["capacity"] -= model.loads(held)[used]
    limits["capacity"][np.abs(limits["capacity"]) < 1e-9] = 0
    group = model.gates["group"][opened]
    groups["room"] -= np.bincount(group[group != NONE], minlength=len(groups)).astype(np.int32)

    records, products = own.arcs, np.unique(own.arcs["product"][own.arcs["product"] != NONE])
    products = np.union1d(products, nodes["product"])
    for numbers, kept, count in (
        ((records["tail"], records["head"]), met, len(model.nodes)),
        ((records["setup"], records["opening"], limits["gate"]), free, len(model.gates)),
        ([table["product"] for table in (records, nodes, limits, gates)], products, model.product_count),
    ):
        new = np.full(count + 1, NONE)
        new[kept] = np.arange(len(kept))
        for column in numbers:
            column[:] = new[np.where(column < count, column, NONE)]
    gate_uses = sparse.csr_array(model.gate_uses[free][:, used])
    rules = FactoryRules(own.factory.lots, own.factory.needs[:, free], gate_uses, own.factory.recipes)
    uses, ingredients, constant = own.uses[:, used], own.ingredients[:, met], np.array([model.cost(held)])
    return Part(
        Model(nodes, records, limits, gates, groups, uses, ingredients, model.always_open, constant, rules), arcs
    )
