"""The least that goods can cost at each place and time."""

import numpy as np

from worker.solvers.compiled import kernel
from worker.solvers.network.model.flows import NONE, ArcKind, Model, NodeKind
from worker.solvers.network.model.precedence import inputs, precedence


def floors(model: Model, *, from_stock: bool, costs: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The cheapest cost per unit at each node, and through each arc, with free gates and no limits but those of 0."""
    return Floors(model).at(from_stock=from_stock, costs=costs)


class Floors:
    """For several questions to one model."""

    def __init__(self, model: Model) -> None:
        arcs, nodes, self._model = model.arcs, model.nodes, model
        self._shut = model.uses.maximum(0) @ (model.room <= 0) > 0
        step, self._circular = nodes["period"] * len(NodeKind) + nodes["kind"], False
        if not model.tiered:
            step, circular = precedence(model)
            self._circular = bool(circular.any())
        order = np.argsort(np.append(step, step.max(initial=0) + 1)[arcs["head"]], kind="stable")
        indices = arcs["tail"], arcs["head"], model.ingredients.indptr, model.ingredients.indices
        tail, head, starts, materials = (np.ascontiguousarray(part, dtype=np.int64) for part in indices)
        self._graph = order, tail, head, starts, materials, model.ingredients.data

    def at(self, *, from_stock: bool | np.ndarray, costs: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """`from_stock` may say by node where goods are free."""
        free = from_stock & (self._model.nodes["supply"] > 0) if isinstance(from_stock, bool) else from_stock
        own = np.where(self._shut, np.inf, self._model.arcs["cost"] if costs is None else costs)
        at = np.append(np.where(free, 0, np.inf), 0)
        while True:
            before, through = at.copy(), own.copy()
            _relax(*self._graph, through, at)
            if not self._circular or (at == before).all():
                return at[:-1], through


def within_reach(model: Model, allowed: np.ndarray) -> np.ndarray:
    """Those of the allowed arcs that goods can get to, and get away from."""
    arcs = model.arcs
    allowed = allowed & np.isfinite(floors(model, from_stock=True, costs=np.where(allowed, 0, np.inf))[1])
    leads_on = (allowed @ inputs(model) > 0) | (model.nodes["demand"] > 0)
    return allowed & np.append(leads_on, True)[arcs["head"]]


def trip_rates(model: Model) -> np.ndarray:
    """By limit: what a unit of volume costs in full trips, or 0."""
    trips, rates = np.flatnonzero(model.arcs["kind"] == ArcKind.TRIP), np.zeros(len(model.limits))
    uses = model.uses[trips]
    rates[uses.indices] = model.arcs["cost"][trips] / -uses.data
    return rates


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
