"""More plans for a caller who asked for more than the method came across."""

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.context import Context
from worker.solvers.network.explain.feasibility import find_flow
from worker.solvers.network.model.flows import DUST, NONE, Model
from worker.solvers.network.programs.solving import polish
from worker.solvers.network.search.candidate_arcs import shortlist
from worker.solvers.network.search.lot_sizing.sizer import LotSizer
from worker.solvers.network.search.routing.router import Router

ATTEMPTS_PER_PLAN, OFFERS_PER_PLAN = 12, 4
"""Many a site or set-up cannot be done without."""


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
    offered = 0
    for _, kind, number in sorted(options)[: ATTEMPTS_PER_PLAN * wanted]:
        if budget.spent or offered == OFFERS_PER_PLAN * wanted:
            return
        arcs = np.flatnonzero(choices[kind] != number)
        without = model.restricted(arcs)
        if (found := find_flow(without, best[arcs], run.rng, budget.share(0.3))) is None:
            continue
        flow = np.zeros(len(best))
        flow[arcs] = (_rerouted if model.tiered else _resized)(without, found, run.rng, budget)
        context.offer(flow)
        offered += 1


def _rerouted(model: Model, flow: np.ndarray, rng: np.random.Generator, budget: Budget) -> np.ndarray:
    router = Router(model, rng)
    router.adopt(flow)
    router.descend(min(50 * len(flow), 3_000_000))
    if model.feasible(searched := router.flow()):
        flow = searched
    return polish(model, flow, budget, shortlist(router, flow))


def _resized(model: Model, flow: np.ndarray, rng: np.random.Generator, budget: Budget) -> np.ndarray:
    sizer = LotSizer(model, rng)
    if sizer.start_from(flow, budget, stepping=True):
        sizer.anneal(0, min(5_000 * len(flow), 10_000_000))
    searched = sizer.best_flow()
    return searched if searched is not None and model.feasible(searched) else flow
