"""The methods of Lee and Lee's paper."""

import math

import numpy as np

from worker.solvers.schedule.identical.auto.breeding import resumed
from worker.solvers.schedule.identical.context import Context
from worker.solvers.schedule.identical.dispatch import Rule, adapted
from worker.solvers.schedule.identical.heuristics import max_penalty, nearest_setup
from worker.solvers.schedule.identical.memetic_ga.evolution import GENERATIONS, Evolution
from worker.solvers.schedule.identical.tables import FREE_TIME

SEEDING_SHARE = 0.25


def solve_by_rule(rule: Rule, context: Context) -> None:
    run = context.run
    with run.stage(run.options.method):
        for plan in adapted(rule, context.steps, run.budget)[:1]:
            context.offer(plan)
        run.generation(run.objective)


def solve_memetic_ga(context: Context) -> None:
    run, steps = context.run, context.steps
    with run.stage("memetic_ga"):
        seeds = [resumed(steps, start) for start in context.starts]
        for rule in (nearest_setup, max_penalty):
            for plan in adapted(rule, steps, run.budget.share(SEEDING_SHARE))[:1]:
                context.offer(plan)
                seeds.append(plan)
        if steps.shop.objective != FREE_TIME:
            seeds += context.dispatched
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
