"""The methods of Lee and Lee's paper."""

import math
from collections.abc import Callable

import numpy as np

from worker.solvers.schedule.identical.auto.breeding import completed
from worker.solvers.schedule.identical.context import Context
from worker.solvers.schedule.identical.heuristics import is_whole, max_penalty, nearest_setup
from worker.solvers.schedule.identical.memetic_ga.evolution import GENERATIONS, Evolution
from worker.solvers.schedule.identical.steps import Plan, Steps


def solve_by_rule(rule: Callable[[Steps], Plan], context: Context) -> None:
    run = context.run
    with run.stage(run.options.method):
        if is_whole(context.steps, plan := rule(context.steps)):
            context.offer(plan)
        run.generation(run.objective)


def solve_memetic_ga(context: Context) -> None:
    run, steps = context.run, context.steps
    with run.stage("memetic_ga"):
        seeds = [completed(steps.passable(), start, steps.machines) for start in context.starts]
        for rule in (nearest_setup, max_penalty):
            if is_whole(steps, plan := rule(steps)):
                context.offer(plan)
                seeds.append(plan)
        evolution = Evolution(steps, run.parameters, run.rng)
        if evolution.populate(seeds, run.budget):
            _evolve(context, evolution)


def _evolve(context: Context, evolution: Evolution) -> None:
    run, record = context.run, math.inf
    for _ in run.generations(GENERATIONS):
        evolution.advance()
        if evolution.costs.min() < record:
            record = evolution.costs.min()
            context.offer(evolution.plan(int(evolution.costs.argmin())))
        run.generation(run.objective, context.steps.objective(float(evolution.costs.mean())))
    for member in np.argsort(evolution.costs)[: 10 * run.options.alternatives].tolist():
        context.offer(evolution.plan(member))
