"""The flow nearest to an old one in a factory, where gates take time and lots have rules."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from worker.solvers.budget import Budget
from worker.solvers.highs import Program
from worker.solvers.network.methods.replan.nearest import Aim, in_turn, tidied
from worker.solvers.network.model.flows import DUST, Model, incidence
from worker.solvers.network.programs.factory_big_m import factory_ceilings
from worker.solvers.network.programs.formulation import columns_of, mixed_program, units

NODES = 300


def nearest_in_lots(
    model: Model,
    allowed: np.ndarray,
    old: np.ndarray,
    aims: list[Aim],
    start: np.ndarray,
    budget: Budget,
    *,
    free: bool,
) -> np.ndarray:
    """The best by each aim in turn. Unless `free`, gates and multiples stay as the feasible `start` has them."""
    arcs = np.flatnonzero((allowed & (free | model.passable(model.open_gates(start)))) | (start > 0))
    part, before, present = model.restricted(arcs), old[arcs], start[arcs]
    ceiling = np.maximum(factory_ceilings(part, usual=True), np.maximum(present, np.minimum(before, part.lots["most"])))
    program, values = mixed_program(part, ceiling), columns_of(part, present)
    if not free:
        lower, upper = (np.where(program.integer, values.round(), end) for end in (program.lower, program.upper))
        program = replace(program, lower=lower, upper=upper, integer=np.zeros_like(program.integer))
    kept, unit = np.flatnonzero(before >= DUST), units(part)
    gates = np.zeros(len(part.gates))
    costs = [np.append(np.append(aim.more[arcs], gates) * unit, (aim.more + aim.less)[arcs][kept]) for aim in aims]
    values = np.append(values, (before - present)[kept].clip(min=0))
    found = in_turn(_with_withdrawals(program, kept, before, unit), costs, budget, values, mip_max_nodes=NODES)
    if found is None:
        return start
    flow = np.zeros(len(old))
    flow[arcs] = np.where(part.steps > 0, found[: len(arcs)].round(), found[: len(arcs)]) * unit[: len(arcs)]
    flow[arcs] *= part.passable(found[len(arcs) : len(unit)] > 0.5)
    return flow if model.feasible(flow := tidied(flow, old)) else start


def _with_withdrawals(program: Program, kept: np.ndarray, old: np.ndarray, unit: np.ndarray) -> Program:
    """A column for how much less each of these arcs carries than it did."""
    count, carried = len(kept), incidence(kept, len(unit)) * unit
    return Program(
        cost=np.zeros(len(unit) + count),
        lower=np.append(program.lower, np.zeros(count)),
        upper=np.append(program.upper, old[kept]),
        matrix=sparse.block_array([[program.matrix, None], [carried, sparse.eye_array(count)]], format="csc"),
        row_lower=np.append(program.row_lower, old[kept]),
        row_upper=np.append(program.row_upper, np.full(count, np.inf)),
        integer=np.append(program.integer, np.zeros(count, dtype=bool)),
    )
