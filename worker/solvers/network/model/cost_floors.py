"""The least that goods can cost at each place and time."""

import numpy as np

from worker.solvers.compiled import kernel
from worker.solvers.network.model.flows import NONE, Model, NodeKind
from worker.solvers.network.model.precedence import precedence


def floors(model: Model, *, from_stock: bool, costs: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The cheapest cost per unit at each node, and through each arc, with free gates and no limits but those of 0."""
    arcs, nodes = model.arcs, model.nodes
    shut = model.uses.maximum(0) @ (model.room <= 0) > 0
    own = np.where(shut, np.inf, arcs["cost"] if costs is None else costs)
    at = np.append(np.where(from_stock & (nodes["supply"] > 0), 0, np.inf), 0)
    step = nodes["period"] * len(NodeKind) + nodes["kind"] if model.tiered else precedence(model).step
    order = np.argsort(np.append(step, step.max(initial=0) + 1)[arcs["head"]], kind="stable")
    bill = model.ingredients
    tail, head = (np.ascontiguousarray(arcs[end], dtype=np.int64) for end in ("tail", "head"))
    starts, materials = bill.indptr.astype(np.int64), bill.indices.astype(np.int64)
    while True:
        before, through = at.copy(), own.copy()
        _relax(order, tail, head, starts, materials, bill.data, through, at)
        if model.tiered or (at == before).all():
            return at[:-1], through


@kernel
def _relax(
    order: np.ndarray,
    tail: np.ndarray,
    head: np.ndarray,
    starts: np.ndarray,
    materials: np.ndarray,
    quantities: np.ndarray,
    through: np.ndarray,
    at: np.ndarray,
) -> None:
    for arc in order:
        through[arc] += at[tail[arc]]
        for entry in range(starts[arc], starts[arc + 1]):
            through[arc] += quantities[entry] * at[materials[entry]]
        if head[arc] != NONE:
            at[head[arc]] = min(at[head[arc]], through[arc])
