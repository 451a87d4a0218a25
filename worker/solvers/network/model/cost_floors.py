"""The least that goods can cost at each place and time."""

import numpy as np

from worker.solvers.compiled import kernel
from worker.solvers.network.model.flows import NONE, Model, NodeKind


def floors(model: Model, *, from_stock: bool, costs: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The cheapest cost per unit at each node, and through each arc, with free gates and no limits but those of 0."""
    arcs, nodes = model.arcs, model.nodes
    shut = model.uses @ (model.limits["capacity"] <= 0) > 0
    through = np.where(shut, np.inf, arcs["cost"] if costs is None else costs)
    at = np.append(np.where(from_stock & (nodes["supply"] > 0), 0, np.inf), 0)
    level = (nodes["period"] * len(NodeKind) + nodes["kind"])[arcs["head"]]
    level[arcs["head"] == NONE] = level.max(initial=0) + 1
    bill = model.ingredients
    tail, head = (np.ascontiguousarray(arcs[end], dtype=np.int64) for end in ("tail", "head"))
    starts, materials = bill.indptr.astype(np.int64), bill.indices.astype(np.int64)
    _relax(np.argsort(level, kind="stable"), tail, head, starts, materials, bill.data, through, at)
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
