"""The arcs worth giving to a linear program that improves a plan, when all would be too many."""

import numpy as np

from worker.solvers.network.model.cost_floors import floors
from worker.solvers.network.model.flows import ArcKind
from worker.solvers.network.search.routing.router import Router

FEW_ARCS = 8_000
MARGIN = 0.04
"""In unit costs: how much dearer than the best way a delivery may be and still make the list."""


def shortlist(router: Router, flow: np.ndarray, opened: np.ndarray | None = None) -> np.ndarray:
    """What the open gates allow, less the unused deliveries that are clearly too dear at the router's tolls."""
    model, limits = router.model, router.net.limits
    allowed = model.passable(model.open_gates(flow) if opened is None else opened)
    if np.count_nonzero(allowed) <= FEW_ARCS:
        return allowed
    tolls = np.where(limits["spill"] > 0, limits["toll"], limits["price"])
    costs = np.where(model.passable(model.open_gates(flow)), model.arcs["cost"] + model.uses @ tolls, np.inf)
    at, through = floors(model, from_stock=False, costs=costs)
    # What only stock can supply has no floor, and stays on the list.
    close = (np.isinf(through) & np.isfinite(costs) & model.nodes["supply"].any()) | (
        through <= at[model.arcs["head"]] + MARGIN * router.unit_cost
    )
    return allowed & ((model.arcs["kind"] != ArcKind.DELIVER) | close | (flow > 0))
