"""Improving a repaired plan, with a price on every row that departs from the old one."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from worker.solvers.network.context import Context
from worker.solvers.network.methods.auto.joint import SUBMIP_ARCS
from worker.solvers.network.methods.replan.inertia import Inertia
from worker.solvers.network.model.flows import Model
from worker.solvers.network.programs.solving import solve_mixed
from worker.solvers.network.search.breeding import Breeder, Member
from worker.solvers.network.search.factory.evolution import FactoryEvolution
from worker.solvers.network.search.partition_crossover import merge
from worker.solvers.network.search.routing.router import Router

EXACT_SHARE, EXACT_NODES = 0.3, 200
FOUNDER_SHARE, FOUNDER_HEAT = 0.5, 0.2
PRICING_SHARE = 0.1
"""For the relaxation, whose prices on capacities guide the annealing."""
FOCUS = 0.7
"""The share of children that anneal periods which the repair had to touch."""
CALMING_SECONDS_PER_ROW = 3e-5


def search(context: Context, inertia: Inertia, whole_cost: Callable[[np.ndarray], float]) -> np.ndarray:
    run, model, best = context.run, inertia.reluctant_model(), inertia.repaired
    calming = min(0.05 + CALMING_SECONDS_PER_ROW * np.count_nonzero(best), 0.25 * run.budget.remaining)
    with run.reserving(calming):
        finished = False
        if len(model.arcs) <= SUBMIP_ARCS:
            budget = run.budget.share(1 if run.repeatable else EXACT_SHARE)
            solved = solve_mixed(model, budget, start=best, mip_rel_gap=run.options.gap, mip_max_nodes=EXACT_NODES)
            if solved.flow is not None and model.feasible(solved.flow):
                best, finished = solved.flow, solved.finished
        if not finished and not model.tiered and not run.budget.spent:
            best = _evolve_factory(context, model, best, whole_cost)
        elif not finished and model.nodes["demand"].any() and not run.budget.spent:
            breeder = Breeder(Router(model, run.rng), run.parameters.effort, by_the_clock=not run.repeatable)
            best = _evolve(context, inertia, breeder, best, whole_cost)
    return inertia.worthwhile(inertia.calmed(best, run.budget))


def _evolve_factory(
    context: Context, model: Model, best: np.ndarray, whole_cost: Callable[[np.ndarray], float]
) -> np.ndarray:
    """Ends early once many children in a row have failed."""
    run, stalled = context.run, 0
    seconds = None if run.repeatable else run.budget.remaining
    evolution = FactoryEvolution(model, best, run.rng.spawn(run.options.threads), run.parameters.effort, seconds)
    with ThreadPoolExecutor(run.options.threads) as pool:
        for _ in run.generations():
            before = evolution.cost
            evolution.breed(pool, run.budget)
            stalled = (stalled + 1) * (evolution.cost == before)
            run.generation(context.best_cost, whole_cost(evolution.best))
            if stalled > 20 + evolution.decisions // 10:
                break
    return evolution.best


def _evolve(
    context: Context, inertia: Inertia, breeder: Breeder, best: np.ndarray, whole_cost: Callable[[np.ndarray], float]
) -> np.ndarray:
    """Ends early once as many children in a row have failed as there are sites and set-ups to move."""
    run, model, stalled = context.run, breeder.model, 0
    pricing = run.budget.share(PRICING_SHARE * (len(model.limits) > 0 and not run.repeatable))
    while not (pricing.spent or context.relaxation.converged):
        context.raise_bound()
    prices = context.relaxation.prices
    disturbed = model.arcs["period"][inertia.changed(inertia.repaired)]
    for number in run.generations():
        if number == 1:
            cooling = run.budget.share(1 if run.repeatable else FOUNDER_SHARE)
            child = breeder.founder(best, prices, FOUNDER_HEAT, cooling, run.budget)
        else:
            around = int(run.rng.choice(disturbed)) if len(disturbed) and run.rng.random() < FOCUS else None
            child = breeder.child(Member(best, model.cost(best), prices), None, run.budget, around)
        stalled += 1
        if child is not None and model.cost(merged := merge(model, best, child.flow)) < model.cost(best) * (1 - 1e-9):
            best, prices, stalled = merged, child.prices, 0
        run.generation(context.best_cost, whole_cost(best))
        if stalled > 20 + len(breeder.router.gates):
            break
    return best
