"""Methods `mip` and `two_stage_mip`: HiGHS on the joint model, or on each stage in turn."""

import math
from typing import Any

import numpy as np

from worker.solvers.network.context import Context
from worker.solvers.network.explain.feasibility import examine
from worker.solvers.network.methods.two_stage import Stage, is_slow, solve_in_two_stages
from worker.solvers.network.programs.solving import solve_mixed
from worker.solvers.run import Run


def solve_mip(context: Context) -> None:
    run = context.run

    def improved(flow: np.ndarray) -> None:
        context.offer(flow)
        run.generation(context.best_cost)

    with run.stage("mip"):
        # Only a plan shows whether a penalty swamps the objective, and calls for a narrower gap.
        for _ in range(2):
            gap = context.gap
            options: dict[str, Any] = _options(run) | {"mip_rel_gap": gap}
            solved = solve_mixed(
                context.model, run.budget, start=context.best_flow, on_flow=improved, on_bound=run.prove, **options
            )
            run.prove(solved.bound)
            if not solved.finished:
                run.stop_reason = "time_limit"
            if solved.flow is not None:
                improved(solved.flow)
            if not solved.finished or run.within_gap or context.gap >= gap:
                break
    if (
        context.best_flow is None
        and (found := examine(context, run.budget, infeasible=solved.bound == math.inf)) is not None
    ):
        context.offer(found)


def solve_two_stage_mip(context: Context) -> None:
    solve_in_two_stages(context, _solve_stage)


def _solve_stage(run: Run, stage: Stage) -> np.ndarray | None:
    def improved(flow: np.ndarray) -> None:
        if stage.model.feasible(flow):
            if is_slow(stage.model):
                stage.on_flow(flow)
            run.generation(stage.model.cost(flow))

    start = stage.start if stage.model.feasible(stage.start) else None
    solved = solve_mixed(stage.model, stage.budget, start=start, on_flow=improved, **_options(run))
    if not solved.finished:
        run.stop_reason = "time_limit"
    flow = solved.flow if solved.flow is not None and stage.model.feasible(solved.flow) else start
    if flow is not None:
        run.generation(stage.model.cost(flow))
    return flow


def _options(run: Run) -> dict[str, Any]:
    return {"threads": run.options.threads, "mip_rel_gap": run.options.gap, "random_seed": run.options.seed % 2**31}
