"""The course of a run: a first plan, the two stages, then the joint stage."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from worker.solvers.network.context import Context
from worker.solvers.network.explain.feasibility import first_flow
from worker.solvers.network.methods.auto.factory import FactorySearch
from worker.solvers.network.methods.auto.joint import JointSearch
from worker.solvers.network.methods.two_stage import Stage, plan_in_two_stages
from worker.solvers.network.search.breeding import Breeder
from worker.solvers.network.search.routing.router import Router
from worker.solvers.run import Run

TWO_STAGE_SHARE = 0.08
STAGE_EFFORT = 0.3


def solve_auto(context: Context) -> None:
    if (first := first_flow(context)) is not None:
        (_solve_tiers if context.model.tiered else _solve_factory)(context, first)


def _solve_tiers(context: Context, first: np.ndarray) -> None:
    run = context.run
    context.raise_bound()
    context.offer(first)
    if run.budget.spent:
        return
    budget = run.budget.share(1 if run.repeatable else TWO_STAGE_SHARE)
    two_stage_cost = plan_in_two_stages(context, _anneal_stage, budget, first)
    with run.stage("joint") as stage, ThreadPoolExecutor(run.options.threads) as pool:
        run.generation(context.best_cost)
        if not run.budget.spent:
            JointSearch(context, pool).run()
        stage.objective = context.best_cost
        stage.saving = two_stage_cost - context.best_cost if math.isfinite(two_stage_cost) else None


def _solve_factory(context: Context, first: np.ndarray) -> None:
    """Lots and lines tie distribution to production too closely for the two stages to give a useful start."""
    run = context.run
    context.offer(first)
    with run.stage("joint") as stage, ThreadPoolExecutor(run.options.threads) as pool:
        run.generation(context.best_cost)
        if not run.budget.spent:
            FactorySearch(context, pool).run()
        stage.objective = context.best_cost


def _anneal_stage(run: Run, stage: Stage) -> np.ndarray | None:
    flows = [stage.start]
    if not stage.budget.spent:
        router, effort = Router(stage.model, run.rng), STAGE_EFFORT * run.parameters.effort
        breeder, prices = Breeder(router, effort, by_the_clock=not run.repeatable), np.zeros(len(stage.model.limits))
        if member := breeder.founder(stage.start, prices, 0.1, stage.budget.share(0.7), stage.budget):
            flows.append(member.flow)
    best = min(filter(stage.model.feasible, flows), key=stage.model.cost, default=None)
    run.generation(None if best is None else stage.model.cost(best))
    return best
