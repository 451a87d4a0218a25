"""Finding any feasible flow, or the least that must stay unmet."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from worker.solvers.budget import Budget
from worker.solvers.network.context import Context
from worker.solvers.network.diagnosis import Shortfall, contradictions, diagnose
from worker.solvers.network.exact import solve_flows, solve_mixed
from worker.solvers.network.floors import floors
from worker.solvers.network.model import ARC, DUST, NONE, ArcKind, Model, incidence, records
from worker.solvers.network.plans import receipts_first
from worker.solvers.network.routing.router import Router

SEARCH_ROUNDS = 10
OVERLOAD_COST = 1e4
"""Against 1 for a unit of unmet demand: a limit is passed only where stock that is there in any case forces it."""


def first_flow(context: Context) -> np.ndarray | None:
    """A feasible flow on the joint model: the best start, repaired if need be. Without one, the run is told why."""
    if context.best_flow is not None:
        return context.best_flow
    budget = context.run.budget
    if not contradictions(context.tables, context.model):
        flow = _route(context.router, context.starts[-1] if context.starts else None, budget.share(0.2))
        if flow is not None:
            return flow
    return examine(context, budget)


def find_flow(model: Model, start: np.ndarray, rng: np.random.Generator, budget: Budget) -> np.ndarray | None:
    """A feasible flow on any model, if one can be found in time."""
    if model.feasible(start):
        return start
    router = Router(model, rng)
    flow = _route(router, start, budget.share(0.3))
    return _least_shortfall(router, budget).flow if flow is None else flow


def examine(context: Context, budget: Budget, *, infeasible: bool = False) -> np.ndarray | None:
    """Return a feasible flow, or tell the run why there is none. `infeasible` if that is proved already."""
    if diagnosis := contradictions(context.tables, context.model):
        context.run.give_up(diagnosis, proved=True)
        return None
    verdict = _least_shortfall(context.router, budget)
    if verdict.shortfall is not None:
        shortfall = replace(verdict.shortfall, proved=verdict.shortfall.proved or infeasible)
        context.run.give_up(diagnose(context.tables, context.model, shortfall), proved=shortfall.proved)
    return verdict.flow


def _checked(model: Model, flow: np.ndarray) -> np.ndarray | None:
    flow = receipts_first(model, flow[: len(model.arcs)])
    return flow if model.feasible(flow) else None


def _route(router: Router, start: np.ndarray | None, budget: Budget) -> np.ndarray | None:
    """Route greedily, then search for as long as that meets more demand."""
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
    return _checked(router.model, router.flow())


@dataclass(frozen=True)
class _Verdict:
    flow: np.ndarray | None = None
    shortfall: Shortfall | None = None


def _least_shortfall(router: Router, budget: Budget) -> _Verdict:
    """Minimise the unmet demand with HiGHS: first without open limits and whole units, then with them."""
    model, elastic = router.model, _only_shortfall_costs(router.model)
    everything = np.ones(len(elastic.arcs), dtype=bool)
    solved = solve_flows(elastic, everything, budget.share(0.8))
    if solved.flow is None:
        return _unfinished(router)
    if solved.bound > 10 * DUST:
        return _Verdict(shortfall=_shortfall(model, elastic, solved.flow, solved.prices, proved=True, least=True))
    router.adopt(solved.flow[: len(model.arcs)])
    for flow in (router.flow(), solved.flow):
        if (checked := _checked(model, flow)) is not None:
            return _Verdict(checked)

    solved = solve_mixed(elastic, budget.share(0.9), mip_rel_gap=1e-4)
    if solved.flow is None:
        return _unfinished(router, proved=solved.bound > 10 * DUST)
    if (checked := _checked(model, solved.flow)) is not None:
        return _Verdict(checked)
    prices = solve_flows(elastic, elastic.passable(elastic.open_gates(solved.flow)), budget).prices
    shortfall = _shortfall(model, elastic, solved.flow, prices, proved=solved.bound > 10 * DUST, least=solved.finished)
    return _Verdict(shortfall=replace(shortfall, discrete=True))


def _only_shortfall_costs(model: Model) -> Model:
    """All is free but unmet demand and overloads. An overload is an arc of no route that gives a limit more room."""
    arcs, gates = model.arcs.copy(), model.gates.copy()
    arcs["cost"], gates["cost"] = 0, 0
    free = replace(model, arcs=arcs, gates=gates, site_constants=np.zeros(0))
    elastic = free.with_gates_open(gates["group"] == NONE).elastic(1.0)
    if not model.nodes["supply"].any():
        return elastic
    held = np.unique(model.uses[np.flatnonzero(arcs["kind"] == ArcKind.HOLD)].indices)
    limits = elastic.limits.copy()
    limits["gate"][held] = NONE
    extended = elastic.extended(records(ARC, len(held), kind=ArcKind.UNMET, product=0, cost=OVERLOAD_COST))
    uses = sparse.vstack([elastic.uses, -incidence(held, len(limits))], format="csr")
    return replace(extended, uses=uses, limits=limits)


def _shortfall(
    model: Model, elastic: Model, flow: np.ndarray, prices: np.ndarray | None, *, proved: bool, least: bool
) -> Shortfall:
    unmet_arcs = (elastic.arcs["kind"] == ArcKind.UNMET) & (elastic.arcs["head"] != NONE)
    unmet = np.bincount(elastic.arcs["head"][unmet_arcs], flow[unmet_arcs], minlength=len(model.nodes))
    return Shortfall(flow[: len(model.arcs)], unmet, prices, proved=proved, least=least)


def _unfinished(router: Router, *, proved: bool = False) -> _Verdict:
    """HiGHS ran out of time, so the greedy routing's shortfall has to do."""
    model = router.model
    if not router.net.arcs["flow"].any():
        router.route(np.zeros(len(model.gates), dtype=bool), 0.3 / router.periods)
    flow = router.flow()
    if (checked := _checked(model, flow)) is not None:
        return _Verdict(checked)
    unmet = (model.nodes["demand"] - flow @ model.balance).clip(min=0) * (model.nodes["demand"] > 0)
    proved = proved or bool((floors(model, from_stock=True)[0][unmet >= DUST] == math.inf).any())
    return _Verdict(shortfall=Shortfall(flow, unmet, None, proved=proved, least=False))
