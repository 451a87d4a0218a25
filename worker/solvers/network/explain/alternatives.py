"""More plans for a caller who asked for more than the method came across."""

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.context import Context
from worker.solvers.network.explain.feasibility import find_flow
from worker.solvers.network.model.flows import DUST, NONE
from worker.solvers.network.programs.solving import polish
from worker.solvers.network.search.candidate_arcs import shortlist
from worker.solvers.network.search.routing.router import Router

ATTEMPTS_PER_PLAN = 4


def add_alternatives(context: Context, budget: Budget) -> None:
    """Plan without one of the best plan's sites or set-ups at a time, the least used first."""
    run, model, best = context.run, context.model, context.best_flow
    wanted = run.options.alternatives
    if best is None or wanted == 0:
        return
    choices = np.stack([context.site_period, model.arcs["setup"]])
    options = [
        (quantity, kind, number)
        for kind, choice in enumerate(choices)
        for number, quantity in enumerate(np.bincount(choice[choice != NONE], best[choice != NONE]))
        if quantity >= DUST
    ]
    for _, kind, number in sorted(options)[: ATTEMPTS_PER_PLAN * wanted]:
        if budget.spent:
            return
        arcs = np.flatnonzero(choices[kind] != number)
        without = model.restricted(arcs)
        if (found := find_flow(without, best[arcs], run.rng, budget.share(0.3))) is None:
            continue
        router = Router(without, run.rng)
        router.adopt(found)
        router.descend(min(50 * len(arcs), 3_000_000))
        if without.feasible(searched := router.flow()):
            found = searched
        flow = np.zeros(len(best))
        flow[arcs] = polish(without, found, budget, shortlist(router, found))
        context.offer(flow)
