"""Method `mip`: HiGHS on the joint model."""

import math

import numpy as np

from worker.solvers.network.context import Context
from worker.solvers.network.exact import solve_mixed


def solve_mip(context: Context) -> None:
    run = context.run

    def improved(flow: np.ndarray) -> None:
        context.offer(flow)
        run.generation(context.best_cost)

    with run.stage("mip"):
        solved = solve_mixed(
            context.model,
            run.budget,
            start=context.best_flow,
            on_flow=improved,
            on_bound=run.prove,
            threads=run.options.threads,
            mip_rel_gap=run.options.gap,
            random_seed=run.options.seed % 2**31,
        )
        run.prove(solved.bound)
        context.proved_infeasible = solved.bound == math.inf
        if solved.flow is not None:
            improved(solved.flow)
