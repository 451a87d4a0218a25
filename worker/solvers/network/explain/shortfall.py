"""The least demand that must stay unmet: a feasible flow if that is none, or else the evidence for a diagnosis."""

from dataclasses import dataclass, replace

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.bounds.tiered.relaxation import Relaxation
from worker.solvers.network.model.conditioning import with_only_costs
from worker.solvers.network.model.flows import ARC, DUST, LOT, NONE, ArcKind, LimitKind, Model, incidence, records
from worker.solvers.network.model.plans import receipts_first
from worker.solvers.network.programs.solving import solve_flows, solve_mixed
from worker.solvers.network.search.annealer import Annealer, Schedule
from worker.solvers.network.search.factory.first_plan import feasible_flow
from worker.solvers.network.search.routing.router import Router

LP_ARCS, MIP_ARCS = 100_000, 12_000
"""Beyond these sizes HiGHS is slow, so the relaxation and the search go first."""
SWEEPS = 150
SOME = 10 * DUST
OVERLOAD_COST = 1e4
"""Against 1 for a unit of unmet demand: a limit is passed only where stock that is there in any case forces it."""
BROKEN_PROMISE_COST = 100.0
"""For a unit below a `min_inflow`."""


@dataclass(frozen=True)
class Shortfall:
    flow: np.ndarray
    unmet: np.ndarray
    """By node."""
    bound: float
    """No flow leaves less unmet, counting overloads. Above 0, it proves that there is no plan."""
    prices: np.ndarray | None
    """By limit: how much more demand one more unit would let through."""
    discrete: bool
    """Whether open limits, whole units, lot rules and set-up times were taken into account."""
    hopeless: bool = False
    """There would be no plan even if nothing were demanded, as when stock needs a site that may not open."""

    @property
    def proved(self) -> bool:
        return self.hopeless or self.bound > SOME


def checked(model: Model, flow: np.ndarray) -> np.ndarray | None:
    flow = receipts_first(model, flow[: len(model.arcs)])
    return flow if model.feasible(flow) else None


def least_shortfall(router: Router, budget: Budget) -> np.ndarray | Shortfall:
    """Try without open limits and whole units first, so that they are not blamed for what capacities cause."""
    model, size = router.model, len(router.model.arcs)
    steps = [(_by_relaxation, False)] * (size > LP_ARCS) + [(_by_linear_program, False)] * (size <= LP_ARCS)
    steps += [(_by_relaxation, True)] * (size > MIP_ARCS) + [(_by_linear_program, False)] * (size > LP_ARCS)
    steps += [(_by_mixed_program, True)]
    if not router.net.arcs["flow"].any():
        router.route(router.open_gates, 0.3 / router.periods)
    known = _shortfall(model, router.flow(), 0.0, None, discrete=True)
    for step, discrete in steps:
        if budget.spent or (found := step(model, router.rng, budget.share(0.6), discrete)) is None:
            continue
        if found.proved:
            return replace(known, hopeless=True) if found.hopeless else found
        if found.unmet.sum() <= SOME:
            router.adopt(found.flow)
            for flow in (router.flow(), found.flow):
                if (feasible := checked(model, flow)) is not None:
                    return feasible
        if discrete:
            known = found
    return known if (feasible := checked(model, known.flow)) is None else feasible


def least_factory_shortfall(
    model: Model, attempt: np.ndarray, rng: np.random.Generator, budget: Budget
) -> np.ndarray | Shortfall:
    """Try without set-up times, lot rules and open limits first. `attempt` is the best flow so far."""
    if model.feasible(attempt):
        return attempt
    known = _shortfall(model, attempt, 0.0, None, discrete=True)
    for step, discrete in ((_by_linear_program, False), (_by_mixed_program, True)):
        if budget.spent or (found := step(model, rng, budget.share(0.6), discrete)) is None:
            continue
        if found.proved:
            return replace(known, hopeless=True) if found.hopeless else found
        if model.feasible(found.flow):
            return found.flow
        if found.unmet.sum() <= SOME and model.feasible(
            flow := feasible_flow(model, found.flow, rng, budget.share(0.3))
        ):
            return flow
        known = found if discrete else known
    return known


def _by_linear_program(model: Model, rng: np.random.Generator, budget: Budget, discrete: bool) -> Shortfall | None:
    elastic = _with_overloads(_only_shortfall_costs(model, discrete))
    solved = solve_flows(elastic, np.ones(len(elastic.arcs), dtype=bool), budget)
    return (
        None if solved.flow is None else _shortfall(model, solved.flow, solved.bound, solved.prices, discrete=discrete)
    )


def _by_mixed_program(model: Model, rng: np.random.Generator, budget: Budget, discrete: bool) -> Shortfall | None:
    elastic = _with_overloads(_only_shortfall_costs(model, discrete))
    solved = solve_mixed(elastic, budget, mip_rel_gap=1e-4)
    if solved.flow is None:
        nothing = _shortfall(model, np.zeros(len(model.arcs)), 0.0, None, discrete=discrete)
        return replace(nothing, hopeless=True) if solved.bound == np.inf else None
    opened = elastic.open_gates(solved.flow)
    prices = solve_flows(elastic, elastic.passable(opened), Budget.of(1), opened=opened).prices
    return _shortfall(model, solved.flow, solved.bound, prices, discrete=discrete)


def _by_relaxation(model: Model, rng: np.random.Generator, budget: Budget, discrete: bool) -> Shortfall | None:
    router = Router(_only_shortfall_costs(model, discrete), rng, unit_cost=1.0)
    relaxation, bounding = Relaxation(router), budget.share(0.6)
    while relaxation.sweeps < SWEEPS and not bounding.spent:
        relaxation.improve()
    router.route(relaxation.opened > 0.5, 1.0)
    annealer, schedule = Annealer(router, by_the_clock=True), Schedule(0, router.periods - 1, 0.05, 20.0, 0.3, 0.0)
    annealer.begin(relaxation.prices)
    annealer.cool(schedule, budget.share(0.5))
    flow = annealer.finish(schedule, budget, np.inf)
    prices = relaxation.prices * (relaxation.prices > 0.3 * relaxation.prices.max(initial=0))
    return _shortfall(model, router.flow() if flow is None else flow, relaxation.bound, prices, discrete=discrete)


def _only_shortfall_costs(model: Model, discrete: bool) -> Model:
    free = with_only_costs(model, np.zeros(len(model.arcs)))
    if not discrete:
        free = free.with_gates_open(model.restricts)
        free.arcs["whole"] = False
        if factory := free.factory:
            lots = records(LOT, len(free.arcs), most=factory.lots["most"], recipe=factory.lots["recipe"])
            free = replace(free, factory=factory._replace(lots=lots))
    return free.elastic(1.0)


def _with_overloads(model: Model) -> Model:
    """An overload is an arc of no route, which gives a limit on stock more room, or lets a least inflow be missed."""
    limits = model.limits.copy()
    promised = np.flatnonzero(limits["kind"] == LimitKind.MIN_INFLOW)
    held = np.unique(model.uses[np.flatnonzero(model.arcs["kind"] == ArcKind.HOLD)].indices)
    eased = np.append(promised, held if model.nodes["supply"].any() else held[:0])
    if len(eased) == 0:
        return model
    limits["gate"][eased] = NONE
    cost = np.where(np.arange(len(eased)) < len(promised), BROKEN_PROMISE_COST, OVERLOAD_COST)
    overloads = records(ARC, len(eased), kind=ArcKind.UNMET, product=0 if model.tiered else NONE, period=0, cost=cost)
    return replace(model.extended(overloads, -incidence(eased, len(limits))), limits=limits)


def _shortfall(model: Model, flow: np.ndarray, bound: float, prices: np.ndarray | None, *, discrete: bool) -> Shortfall:
    flow, demand = flow[: len(model.arcs)], model.nodes["demand"]
    unmet = (demand - flow @ model.balance).round(7).clip(0, demand)
    return Shortfall(flow, unmet, bound, prices, discrete)
