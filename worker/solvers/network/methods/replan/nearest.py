"""Linear programs that price each arc's departure from an old flow."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from worker.solvers.budget import Budget
from worker.solvers.highs import Program, optimise
from worker.solvers.network.explain.shortfall import checked
from worker.solvers.network.model.flows import DUST, ArcKind, Model
from worker.solvers.network.programs.formulation import flow_program


class Aim(NamedTuple):
    """By arc: the cost of a unit more than the old flow, and of a unit less."""

    more: np.ndarray
    less: np.ndarray


def decided(model: Model) -> np.ndarray:
    """The arcs that are a plan's shipments and production."""
    return model.is_shipment | (model.arcs["kind"] == ArcKind.MAKE)


def nearest(model: Model, allowed: np.ndarray, old: np.ndarray, aims: list[Aim], budget: Budget) -> np.ndarray | None:
    """The flow on the allowed arcs that is best by the first aim, among those by the second, and so on."""
    old = np.where(model.arcs["whole"], np.floor(old + DUST), old)
    kept, added = np.flatnonzero(allowed & (old > 0)), np.flatnonzero(allowed)
    arcs = np.concatenate([kept, added])
    program = replace(flow_program(model, arcs)[0], offset=0.0)
    program.upper[: len(kept)] = old[kept]
    costs = [np.concatenate([-aim.less[kept], aim.more[added]]) for aim in aims]
    whole = model.arcs["whole"][arcs]
    for integer in (program.integer, whole)[: 1 + bool(whole.any())]:
        if (values := in_turn(replace(program, integer=integer), costs, budget)) is None:
            return None
        flow = tidied(np.bincount(arcs, values, minlength=len(old)), old)
        if (feasible := checked(model, flow)) is not None:
            return feasible
    return None


def tidied(flow: np.ndarray, old: np.ndarray) -> np.ndarray:
    flow = flow.round(8).clip(min=0)
    for tidy in (flow.round(2), old):
        flow = np.where(np.abs(flow - tidy) < DUST / 4, tidy, flow)
    return flow


def in_turn(
    program: Program, costs: list[np.ndarray], budget: Budget, values: np.ndarray | None = None, **options: Any
) -> np.ndarray | None:
    """Each cost is minimised among the solutions that are best by those before. `values` is one to start from."""
    for number, cost in enumerate(costs):
        share = budget.share(1 / (len(costs) - number)) if program.integer.any() else budget
        answer = optimise(replace(program, cost=cost), share, start=values, mip_rel_gap=1e-6, **options)
        if answer.values is None or (answer.status != "optimal" and not program.integer.any()):
            break
        values = answer.values
        program = replace(
            program,
            matrix=sparse.vstack([program.matrix, sparse.csr_array(cost[None])], format="csc"),
            row_lower=np.append(program.row_lower, -np.inf),
            row_upper=np.append(program.row_upper, answer.objective + 1e-9 + 1e-13 * abs(answer.objective)),
        )
    return values
