"""The course of method `auto`."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.context import Context, Scope
from worker.solvers.network.explain.feasibility import first_flow
from worker.solvers.network.methods.auto.apart import Apart
from worker.solvers.network.methods.auto.conditioned import Conditioned, conditioned
from worker.solvers.network.methods.auto.factory import FactorySearch
from worker.solvers.network.methods.auto.joint import JointSearch
from worker.solvers.network.methods.auto.large_factory import LargeFactorySearch, is_large
from worker.solvers.network.methods.two_stage import Stage, plan_in_two_stages
from worker.solvers.network.model.components import independent_parts
from worker.solvers.network.search.breeding import Breeder
from worker.solvers.network.search.routing.router import Router
from worker.solvers.run import Run

TWO_STAGE_SHARE = 0.08
STAGE_EFFORT = 0.3
MOST_PARTS = 32
PENALTY_BOUND_SHARE, SOFTENED_SHARE = 0.15, 0.8
"""Of the time. After the second, a plan that may pay needless penalties is searched at their true cost."""


def solve_auto(context: Context) -> None:
    """In a factory, lots and lines tie distribution to production too closely for two stages to give a start."""
    run, two_stage_cost = context.run, math.inf
    if (first := first_flow(context)) is None:
        return
    context.offer(first)
    if context.model.tiered:
        context.raise_bound()
        if run.budget.spent:
            return
        budget = run.budget.share(1 if run.repeatable else TWO_STAGE_SHARE)
        two_stage_cost = plan_in_two_stages(context, _anneal_stage, budget, first)
    with run.stage("joint") as stage:
        run.generation(context.best_cost)
        if not run.budget.spent and (view := conditioned(context)) is not None:
            _search_conditioned(context, view, run.budget)
        elif not run.budget.spent:
            _search_parts(context, run.budget)
        generations = run.repeatable and not run.budget.spent
        run.stop_reason = "completed" if run.within_gap else "max_generations" if generations else "time_limit"
        stage.objective = context.best_cost
        stage.saving = two_stage_cost - context.best_cost if math.isfinite(two_stage_cost) else None


def _search_conditioned(context: Context, view: Conditioned, budget: Budget) -> None:
    repeatable, whole = context.run.repeatable, budget.share(1)
    view.bound_penalties(budget.share(1 if repeatable else PENALTY_BOUND_SHARE))

    def ends() -> bool:
        return budget.spent or (not repeatable and whole.progress > SOFTENED_SHARE and view.evades)

    _search_parts(view, replace(whole, cancelled=ends))
    if not (budget.spent or context.within_gap or (repeatable and not view.within_gap)):
        _search_parts(context, budget)


def _search_parts(scope: Scope, budget: Budget) -> None:
    most = MOST_PARTS if scope.run.repeatable else min(MOST_PARTS, scope.threads * (2 + budget.remaining))
    if len(parts := independent_parts(scope.model, most)) > 1:
        Apart(scope, parts).run(_search, budget)
    else:
        _search(scope, budget)


def _search(scope: Scope, budget: Budget) -> None:
    model = scope.model
    with ThreadPoolExecutor(scope.threads) as pool:
        if model.tiered:
            JointSearch(scope, pool).run(budget)
        elif is_large(model, None if scope.run.repeatable else budget.remaining):
            LargeFactorySearch(scope, pool, budget).run(budget)
        else:
            FactorySearch(scope, pool, budget).run(budget)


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
