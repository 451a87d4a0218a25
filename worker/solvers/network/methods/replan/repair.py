"""A feasible flow near an old one. First comes the least penalised shortage, and next the frozen periods."""

from dataclasses import replace

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.context import Context
from worker.solvers.network.explain.feasibility import first_flow
from worker.solvers.network.explain.shortfall import LP_ARCS, MIP_ARCS
from worker.solvers.network.methods.replan.nearest import Aim, decided, nearest
from worker.solvers.network.methods.replan.nearest_lots import nearest_in_lots
from worker.solvers.network.model.flows import DUST, NONE, ArcKind, Model
from worker.solvers.network.programs.solving import solve_mixed
from worker.solvers.network.search.lot_sizing.sizer import LotSizer

BROKEN_PROMISE = 3.0
"""In a frozen period, changing a row by a unit counts this much more than a unit in a new row."""
DOUBLINGS = 10
"""A change counts double for each period nearer, but the weights stay within a range that HiGHS can tell apart."""
STEADINESS = 10.0
"""In unit costs: what a repair pays to leave a unit as it was."""
MOVES_PER_GATE = 20


def repair(context: Context, old: np.ndarray, frozen: int, penalised: np.ndarray) -> np.ndarray | None:
    model = context.model
    intact = model.feasible(old)
    if intact and not old[penalised].any():
        return old
    if (routed := first_flow(context)) is None:
        return None
    aims = [Aim(1.0 * penalised, -1.0 * penalised)] * bool(penalised.any())
    aims += [_holding(model, old, frozen)] if frozen else []
    flow = (_repair_routes if model.tiered else _repair_lots)(context, old, routed, penalised, aims)
    return old if intact and flow[penalised].sum() > old[penalised].sum() - DUST else flow


def _repair_lots(
    context: Context, old: np.ndarray, routed: np.ndarray, penalised: np.ndarray, aims: list[Aim]
) -> np.ndarray:
    """First with the gates and multiples that the search chose; then, in a small model, with any."""
    model, budget = context.model, context.run.budget
    if routed[penalised].any():
        routed = _with_less_shortage(context, routed, budget.share(0.2))
    aims, anything = [*aims, _steady_and_cheap(model, old, routed, penalised)], np.ones(len(old), dtype=bool)
    flow = nearest_in_lots(model, anything, old, aims, routed, budget.share(0.4), free=False)
    if len(model.arcs) <= MIP_ARCS and old.any():
        flow = nearest_in_lots(model, anything, old, aims, flow, budget.share(0.5), free=True)
    return flow


def _with_less_shortage(context: Context, flow: np.ndarray, budget: Budget) -> np.ndarray:
    """A descent in which the gates in use are free, and a new one costs a hundredth of the plan's other costs more."""
    model, gates = context.model, context.model.gates.copy()
    ordinary = model.cost(flow * (model.arcs["kind"] != ArcKind.SHORTAGE))
    gates["cost"] = (gates["cost"] + abs(ordinary) / 100) * ~model.open_gates(flow)
    sizer = LotSizer(replace(model, gates=gates), context.run.rng)
    if sizer.start_from(flow, budget, stepping=True):
        while sizer.moves < MOVES_PER_GATE * len(sizer.gates) and not budget.spent:
            sizer.anneal(0, 200_000)
    found = sizer.best_flow()
    return found if found is not None and model.feasible(found) else flow


def _repair_routes(
    context: Context, old: np.ndarray, routed: np.ndarray, penalised: np.ndarray, aims: list[Aim]
) -> np.ndarray:
    model, budget = context.model, context.run.budget
    opened = _gates_to_use(context, old, routed, penalised)
    used = (old >= DUST) | (routed >= DUST) | ~decided(model)
    choices = [_widened(model, used, routed * penalised) & model.passable(opened)] * bool(aims)
    choices.append(used & model.passable(_with_room(model, routed, old)))
    aims.append(_steady_and_cheap(model, old, routed, penalised))
    found = (nearest(model, allowed, old, aims, budget.share(0.6)) for allowed in choices)
    return next((flow for flow in found if flow is not None), routed)


def _holding(model: Model, old: np.ndarray, frozen: int) -> Aim:
    """The nearer a period, the less notice its partners get, and the more a change counts."""
    period, span = model.arcs["period"], min(frozen, model.arcs["period"].max(initial=0) + 1)
    weight = decided(model) * (period < frozen) * 2.0 ** ((span - period).clip(min=0) * min(1, DOUBLINGS / span))
    return Aim(weight * np.where(old >= DUST, BROKEN_PROMISE, 1.0), weight * BROKEN_PROMISE)


def _steady_and_cheap(model: Model, old: np.ndarray, routed: np.ndarray, penalised: np.ndarray) -> Aim:
    """Goods that nobody needs any longer are not made just to keep a row."""
    arcs, cost = model.arcs, model.arcs["cost"] * ~penalised
    demand = model.nodes["demand"][model.nodes["demand"] > 0]
    lot = demand.mean() if len(demand) else 1.0
    weight = STEADINESS * (model.cost(routed * ~penalised) / max(demand.sum(), lot) or 1.0)
    opening = model.behind @ (model.gates["cost"] * ~model.open_gates(np.maximum(old, routed))) / lot
    leftover = (arcs["kind"] == ArcKind.HOLD) & (arcs["head"] == NONE)
    change = weight * decided(model)
    return Aim(cost + opening + change + 20 * weight * leftover, change - cost)


def _gates_to_use(context: Context, old: np.ndarray, routed: np.ndarray, penalised: np.ndarray) -> np.ndarray:
    """Where open limits bind, the least shortage may need other sites than routing chose."""
    model = context.model
    if len(model.groups) > 0 and routed[penalised].any() and len(model.arcs) <= MIP_ARCS:
        arcs, gates = model.arcs.copy(), model.gates.copy()
        arcs["cost"], gates["cost"] = penalised, 0
        free = replace(model, arcs=arcs, gates=gates, site_constants=np.zeros(0))
        flow = solve_mixed(free.with_gates_open(gates["group"] == NONE), context.run.budget.share(0.3)).flow
        if flow is not None and model.feasible(flow) and flow[penalised].sum() < routed[penalised].sum() - DUST:
            routed = flow
    return _with_room(model, routed, old)


def _with_room(model: Model, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """As many gates as the open limits allow: those of one flow, then those of another, then any."""
    group, usable = model.gates["group"], np.ones(len(model.gates), dtype=bool)
    members = np.flatnonzero(group != NONE)
    liking = (2 * model.open_gates(first) + model.open_gates(second))[members]
    members = members[np.lexsort((-liking, group[members]))]
    rank = np.arange(len(members)) - np.searchsorted(group[members], group[members])
    usable[members] = rank < model.groups["room"][group[members]]
    return usable


def _widened(model: Model, used: np.ndarray, short: np.ndarray) -> np.ndarray:
    """Every arc if HiGHS can take them all. Otherwise those of as many short products as fit, the shortest first."""
    if len(model.arcs) <= LP_ARCS:
        return np.ones(len(used), dtype=bool)
    product, allowed = model.arcs["product"], used
    lacking = np.bincount(product, short)
    for number in np.argsort(-lacking)[: np.count_nonzero(lacking)]:
        wider = allowed | (product == number) | (model.arcs["kind"] == ArcKind.BUY)
        if np.count_nonzero(wider & ~used) > LP_ARCS:
            break
        allowed = wider
    return allowed
