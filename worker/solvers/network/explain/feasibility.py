"""Finding any feasible flow, or saying why there is none."""

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.context import Context
from worker.solvers.network.explain.diagnosis import contradictions, diagnose
from worker.solvers.network.explain.shortfall import Shortfall, checked, least_factory_shortfall, least_shortfall
from worker.solvers.network.model.cost_floors import floors
from worker.solvers.network.model.flows import Model
from worker.solvers.network.search.factory.first_plan import feasible_flow
from worker.solvers.network.search.mrp.planning import plan_requirements
from worker.solvers.network.search.period_lp import settle, troubled_periods
from worker.solvers.network.search.routing.router import Router

SEARCH_ROUNDS = 10


def first_flow(context: Context) -> np.ndarray | None:
    """A feasible flow on the joint model: the best start, repaired if need be. Without one, the run is told why."""
    if context.best_flow is not None:
        return context.best_flow
    budget = context.run.budget
    if not contradictions(context.tables, context.model):
        model, start = context.model, context.starts[-1] if context.starts else None
        if not model.tiered:
            attempt = feasible_flow(model, start, context.run.rng, budget.share(0.4))
            return attempt if model.feasible(attempt) else examine(context, budget, attempt=attempt)
        if (flow := _route(context.router, start, budget.share(0.2))) is not None:
            return flow
    return examine(context, budget)


def find_flow(model: Model, start: np.ndarray, rng: np.random.Generator, budget: Budget) -> np.ndarray | None:
    """A feasible flow on any model, if one can be found in time."""
    if model.feasible(start):
        return start
    if model.tiered:
        router = Router(model, rng)
        flow = _route(router, start, budget.share(0.3))
        found = least_shortfall(router, budget) if flow is None else flow
    else:
        found = least_factory_shortfall(model, feasible_flow(model, start, rng, budget.share(0.4)), rng, budget)
    return None if isinstance(found, Shortfall) else found


def examine(
    context: Context, budget: Budget, *, infeasible: bool = False, attempt: np.ndarray | None = None
) -> np.ndarray | None:
    """Return a feasible flow, or tell the run why there is none. `infeasible` if that is proved already."""
    tables, model = context.tables, context.model
    if diagnosis := contradictions(tables, model):
        context.run.give_up(diagnosis, proved=True)
        return None
    if model.tiered:
        found = least_shortfall(context.router, budget)
    else:
        attempt = plan_requirements(model) if attempt is None else attempt
        found = least_factory_shortfall(model, attempt, context.run.rng, budget)
    if not isinstance(found, Shortfall):
        return found
    out_of_reach = np.isinf(floors(model, from_stock=True)[0][model.nodes["demand"] > 1e-5]).any()
    proved = bool(infeasible or found.proved or out_of_reach)
    context.run.give_up(diagnose(tables, model, found, proved=proved), proved=proved)
    return None


def _route(router: Router, start: np.ndarray | None, budget: Budget) -> np.ndarray | None:
    """Route greedily, search for as long as that meets more demand, and settle the periods still in trouble."""
    if start is not None and start.any():
        router.adopt(start)
    else:
        router.route(np.zeros(len(router.net.gates), dtype=bool), 0.3 / router.periods)
    for _ in range(SEARCH_ROUNDS):
        unmet = router.unmet
        if unmet == 0 or budget.spent:
            break
        router.descend(100_000 + 5 * len(router.net.arcs))
        router.meet_demand(0.01)
        if router.unmet > 0.9 * unmet:
            break
    for reach in (1, 4):
        troubled = troubled_periods(router)
        if len(troubled) > 0 and (settled := settle(router, troubled, reach, budget)) is not None:
            router.adopt(settled)
    return checked(router.model, router.flow())
