"""Solves a schedule by the method asked for."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from app.problems.schedule.problem import MemeticGaParameters, ScheduleProblem
from app.problems.schedule.schema import ScheduleInstance, SchedulePlan
from worker.solvers.budget import Budget
from worker.solvers.run import Run
from worker.solvers.schedule.identical.auto.annealer import Annealer
from worker.solvers.schedule.identical.auto.breeding import resumed
from worker.solvers.schedule.identical.auto.method import solve_auto
from worker.solvers.schedule.identical.auto.single import TourPopulation
from worker.solvers.schedule.identical.bounds import floor_of
from worker.solvers.schedule.identical.context import Context
from worker.solvers.schedule.identical.diagnosis import explain_no_plan
from worker.solvers.schedule.identical.exact.method import solve_exact
from worker.solvers.schedule.identical.exact.subsets import solve_by_subsets
from worker.solvers.schedule.identical.heuristics import max_penalty, nearest_setup
from worker.solvers.schedule.identical.memetic_ga.breeding import order_crossover
from worker.solvers.schedule.identical.memetic_ga.evolution import Evolution
from worker.solvers.schedule.identical.pricing.relaxation import Relaxation
from worker.solvers.schedule.identical.published import solve_by_rule, solve_memetic_ga
from worker.solvers.schedule.identical.steps import Steps
from worker.solvers.schedule.identical.tables import FREE_TIME, Shop

BOUND_SHARE = 0.1


def _published(method: Callable[[Context], None], context: Context) -> None:
    """The paper's methods prove nothing themselves."""
    run, steps = context.run, context.steps
    method(context)
    if run.objective is None:
        explain_no_plan(context)
    elif math.isfinite(cost := floor_of(steps, run.budget.share(BOUND_SHARE)).cost):
        run.prove(steps.objective(cost))


METHODS: dict[str, Callable[[Context], None]] = {
    "auto": solve_auto,
    "exact": solve_exact,
    "memetic_ga": partial(_published, solve_memetic_ga),
    "nearest_setup": partial(_published, partial(solve_by_rule, nearest_setup)),
    "max_penalty": partial(_published, partial(solve_by_rule, max_penalty)),
}


def solve(instance: ScheduleInstance, starts: list[SchedulePlan], run: Run) -> None:
    context = Context(instance, starts, run)
    if not instance.orders:
        context.keep([], idle := ScheduleProblem().evaluate(instance, SchedulePlan()).objective)
        run.prove(idle)
        return
    for start, plan in zip(starts, context.starts, strict=True):
        if (evaluation := ScheduleProblem().evaluate(instance, start)).feasible:
            context.keep(plan, evaluation.objective)
        elif not context.steps.rank(repaired := resumed(context.steps, plan)).overload:
            context.offer(repaired)
    # For `free_time` the paper's heuristics are themselves the dispatch rules.
    if context.shop.objective != FREE_TIME or run.options.method not in ("nearest_setup", "max_penalty"):
        for plan in context.dispatched[:1]:
            context.offer(plan)
    METHODS[run.options.method](context)


def kernels_for(instance: ScheduleInstance, method: str) -> list[str]:
    """The diagnosis of any method's run anneals and goes through subsets."""
    return ["search", *{"auto": ["tours", "pricing"], "exact": ["tours"], "memetic_ga": ["memetic_ga"]}.get(method, [])]


def _three_orders() -> Steps:
    """They do not fit on one machine, so that no kernel is spared."""
    return Steps.of(Shop(np.ones(3), np.ones(3), np.ones((3, 3)), machines=2, available=5.0, objective=FREE_TIME))


def _warm_up_search() -> None:
    steps, rng, budget = _three_orders(), np.random.default_rng(0), Budget.of(math.inf)
    Annealer(steps, rng).improve([[0, 1], [2]], 10, rng, budget)
    solve_by_subsets(steps, budget)


def _warm_up_pricing() -> None:
    list(Relaxation(_three_orders(), [[0, 1], [2]]).floors(0, np.random.default_rng(0), Budget.of(math.inf)))


def _warm_up_tours() -> None:
    TourPopulation(_three_orders(), np.random.default_rng(0)).advance(Budget.of(math.inf))


def _warm_up_memetic_ga() -> None:
    evolution = Evolution(_three_orders(), MemeticGaParameters(), np.random.default_rng(0))
    evolution.populate([], Budget.of(math.inf))
    evolution.advance()
    genes = np.zeros(1, np.int64)
    order_crossover(genes, genes, 0, 1, genes.copy(), genes.copy())


KERNELS = {
    "search": _warm_up_search,
    "tours": _warm_up_tours,
    "pricing": _warm_up_pricing,
    "memetic_ga": _warm_up_memetic_ga,
}
