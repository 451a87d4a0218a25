"""HiGHS on some of a factory's gates and multiples, with the others held as a plan has them (Helber and Sahling)."""

from dataclasses import replace

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.model.flows import Model
from worker.solvers.network.programs.factory_big_m import factory_ceilings
from worker.solvers.network.programs.formulation import columns_of, mixed_program
from worker.solvers.network.programs.solving import Solved, solve_mixed
from worker.solvers.network.programs.submip import FRUGAL, NODES


def reoptimise(model: Model, flow: np.ndarray, gates: np.ndarray, lots: np.ndarray, budget: Budget) -> Solved:
    """These `gates` are free, and the multiples on these arcs. Its bound holds for no more than that."""
    program = mixed_program(model, np.maximum(factory_ceilings(model, usual=True), flow))
    held, present = program.integer & ~np.append(lots, gates), columns_of(model, flow).round()
    lower, upper = (np.where(held, present, bound) for bound in (program.lower, program.upper))
    program = replace(program, lower=lower, upper=upper)
    return solve_mixed(model, budget, start=flow, program=program, mip_max_nodes=NODES, **FRUGAL)
