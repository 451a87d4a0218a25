"""Iterative refinement: large quantities come out of a solver right to a share of their size, but not to a unit."""

from dataclasses import replace

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.highs import optimise
from worker.solvers.network.model.flows import NONE, Model
from worker.solvers.network.programs.formulation import flow_program

REACH = 1e4
"""In the largest error: how far a quantity may be moved."""


def refined(model: Model, flow: np.ndarray, budget: Budget) -> np.ndarray | None:
    """A feasible flow next to one that nearly is, with the same gates and multiples; or None."""
    if model.feasible(flow):
        return flow
    opened = model.open_gates(flow)
    corrected = (_corrected(model, flow, opened, arcs, budget) for arcs in (flow > 0, model.passable(opened)))
    return next((one for one in corrected if one is not None), None)


def _corrected(
    model: Model, flow: np.ndarray, opened: np.ndarray, allowed: np.ndarray, budget: Budget
) -> np.ndarray | None:
    arcs = np.flatnonzero(allowed)
    program, present = flow_program(model, arcs, opened=opened)[0], flow[arcs]
    loads = program.matrix @ present
    row_lower, row_upper = program.row_lower - loads, program.row_upper - loads
    error = max(row_lower.max(initial=0), -row_upper.min(initial=0))
    if not 0 < error <= 1e-5 * present.max(initial=0):
        return None
    least = (model.lots["least"] * (model.lot_gate != NONE))[arcs]
    lower, upper = (
        ((end - present) / error).clip(-REACH, REACH) * (model.steps[arcs] == 0) for end in (least, program.upper)
    )
    rows = {"row_lower": (row_lower / error).clip(min=-1e12), "row_upper": (row_upper / error).clip(max=1e12)}
    if (change := optimise(replace(program, lower=lower, upper=upper, offset=0.0, **rows), budget).values) is None:
        return None
    flow = flow.copy()
    flow[arcs] = (present + error * change).clip(min=0)
    return flow if model.feasible(flow) else None
