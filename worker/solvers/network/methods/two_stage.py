"""Planning distribution first and production second, whatever solves each stage."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.context import Context
from worker.solvers.network.explain.feasibility import find_flow, first_flow
from worker.solvers.network.model.flows import Model
from worker.solvers.network.model.stages import FactoryStages, Stages
from worker.solvers.run import Run

DISTRIBUTION_SHARE = 0.5
SERVABILITY_SHARE = 0.2


@dataclass(frozen=True)
class Stage:
    model: Model
    budget: Budget
    start: np.ndarray
    """A flow to start from, which need not be feasible."""
    on_flow: Callable[[np.ndarray], object]
    """To be told of feasible flows that improve on those before."""


StageSolver = Callable[[Run, Stage], np.ndarray | None]


def solve_in_two_stages(context: Context, solve: StageSolver) -> None:
    if (first := first_flow(context)) is not None:
        if is_slow(context.model):
            context.offer(first)
        plan_in_two_stages(context, solve, context.run.budget, first)


def is_slow(model: Model) -> bool:
    """Whether a stage may take so long that any plan is worth saving meanwhile, though the stages did not make it."""
    return len(model.arcs) > 5_000


def plan_in_two_stages(context: Context, solve: StageSolver, budget: Budget, joint: np.ndarray) -> float:
    """Starts from a feasible flow on the joint model, and returns the cost of the plan that the stages end with."""
    run, stages = context.run, (Stages if context.model.tiered else FactoryStages)(context.tables, context.model)

    def run_stage(name: str, stage: Stage) -> np.ndarray | None:
        with run.stage(name) as record:
            flow = solve(run, stage) if len(stage.start) > 0 or stage.model.tiered else stage.start
            record.objective = None if flow is None else stage.model.cost(flow)
        return flow

    for cut_out in (stages.distribution, stages.servable_distribution):
        model, numbers = cut_out()
        preview = partial(_preview, context, numbers)
        flow = run_stage("distribution", Stage(model, budget.share(DISTRIBUTION_SHARE), joint[numbers], preview))
        if flow is None:
            continue
        planned = _placed(np.zeros(len(joint)), numbers, flow)
        upstream, numbers = stages.production(planned)
        served = find_flow(upstream, planned[numbers], run.rng, budget.share(SERVABILITY_SHARE))
        if served is not None:
            break
        if (repaired := completed(context, planned)) is not None:
            joint = repaired
    else:
        return context.offer(joint)

    def complete(flow: np.ndarray) -> float:
        return context.offer(_placed(planned, numbers, flow))

    cost = complete(served)
    flow = run_stage("production", Stage(upstream, budget.share(1), served, complete))
    return cost if flow is None else complete(flow)


def _placed(joint: np.ndarray, numbers: np.ndarray, flow: np.ndarray) -> np.ndarray:
    joint = joint.copy()
    joint[numbers] = flow
    return joint


def completed(context: Context, wanted: np.ndarray) -> np.ndarray | None:
    """A feasible joint flow that keeps as much of a partial one as greedy routing can; none for a factory."""
    if not context.model.tiered:
        return None
    router = context.router
    router.adopt(wanted)
    flow = router.flow()
    return flow if router.model.feasible(flow) else None


def _preview(context: Context, numbers: np.ndarray, flow: np.ndarray) -> None:
    """Complete a distribution plan, so that a run that ends early still has a whole one."""
    joint = completed(context, _placed(np.zeros(len(context.model.arcs)), numbers, flow))
    if joint is not None:
        context.offer(joint)
