"""From any flow, or none, to one that breaks no rule."""

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.model.flows import DUST, NONE, ArcKind, Model
from worker.solvers.network.model.precedence import usual_quantities
from worker.solvers.network.model.room import admitted
from worker.solvers.network.search.lot_sizing.sizer import LotSizer
from worker.solvers.network.search.mrp.foresight import with_origins_in_view
from worker.solvers.network.search.mrp.planning import plan_requirements

TRIAL_ARCS = 20_000
"""In a larger model, the many solves of `construct` take too long."""
WORK_PER_LOOK = 20_000


def feasible_flow(model: Model, start: np.ndarray | None, rng: np.random.Generator, budget: Budget) -> np.ndarray:
    """A flow that keeps the gates of `start` where it can, or else a planner's. It may still break rules."""
    if start is None or not start.any():
        start = _planned(model)
    if model.feasible(start):
        return start
    sizer = LotSizer(model, rng)
    if sizer.start_from(start, budget, stepping=False):
        mend(sizer, budget)
    return sizer.flow()


def _planned(model: Model) -> np.ndarray:
    """By requirements planning, with more caution each time that breaks a rule."""
    if model.feasible(flow := plan_requirements(model)):
        return flow
    cautious = with_origins_in_view(model) if model.hinges_on_sites else model
    if cautious is not model and model.feasible(flow := plan_requirements(cautious)):
        return flow
    return reserved if model.feasible(reserved := plan_requirements(cautious, reserving=True)) else flow


def mend(sizer: LotSizer, budget: Budget, patience: int = 100) -> None:
    """Open what it takes to meet the demand, bring lots to their multiples, and search while that lessens a breach."""
    if not sizer.sound and len(sizer.model.arcs) <= TRIAL_ARCS:
        kept, cost = sizer.open_gates, sizer.cost
        if not construct(sizer, budget, kept) or sizer.cost > cost:
            sizer.set_gates(kept)
            sizer.solve(budget)
    _descend_until_sound(sizer, budget, patience)
    sizer.round_lots(budget)
    _descend_until_sound(sizer, budget, patience)


def _descend_until_sound(sizer: LotSizer, budget: Budget, patience: int) -> None:
    """`patience` is in moves for each decision. The heat lets a little of the breach move elsewhere."""
    patience *= len(sizer.gates) + len(sizer.lots)
    breach, moves = sizer.breach, sizer.moves
    while not sizer.sound and sizer.moves < moves + patience and not budget.spent:
        sizer.anneal(0.02 * sizer.firmest * sizer.money * sizer.breach / (1 + len(sizer.gates) ** 0.5), WORK_PER_LOOK)
        if sizer.breach < 0.99 * breach:
            breach, moves = sizer.breach, sizer.moves


def construct(sizer: LotSizer, budget: Budget, opened: np.ndarray | None = None) -> bool:
    """Add to the `opened` gates, period by period. Multiples are not enforced. False if time ran out.

    A run whose gates are still shut may be used on trial, at its set-up cost spread over half an economic lot. Once it
    is open it costs nothing more, so it takes over later periods for as long as holding is cheaper than their trial.
    """
    model = sizer.model
    opened = np.zeros(len(model.gates), dtype=bool) if opened is None else opened
    trial, period, group = trial_costs(sizer), model.arcs["period"], model.gates["group"]
    opened = within_open_limits(model, np.zeros_like(opened), opened.astype(float))
    while True:
        full = np.bincount(group[opened & (group != NONE)], minlength=len(model.groups)) >= model.groups["room"]
        barred = np.append(full, False)[group] & ~opened
        sizer.set_gates(opened, np.where(model.passable(~barred), trial, np.inf))
        if not sizer.solve(budget):
            return False
        on_trial = sizer.flow() * ~model.passable(opened)
        if not (on_trial >= DUST).any():
            break
        first = period[on_trial >= DUST].min()
        wanted = (on_trial / sizer.unit * (on_trial >= DUST) * (period == first)) @ model.behind
        opened = within_open_limits(model, opened, wanted)
    sizer.set_gates(opened)
    solved = sizer.solve(budget)
    sizer.close_idle_gates(budget)
    return solved


def within_open_limits(model: Model, opened: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The opened gates and the wanted ones, the most wanted first."""
    liking = np.where(opened, np.inf, wanted)
    return (liking > 0) & admitted(model, -liking)


def trial_costs(sizer: LotSizer) -> np.ndarray:
    model, arcs = sizer.model, sizer.model.arcs
    holds = arcs[arcs["kind"] == ArcKind.HOLD]
    total, count = (np.bincount(holds["product"], part, model.product_count) for part in (holds["cost"], None))
    holding, rate = (total / count.clip(1))[arcs["product"]], usual_quantities(model)[arcs["product"]]
    sharers = np.diff(model.behind.tocsc().indptr).clip(1) ** 0.5
    fixed = model.behind @ (model.gates["cost"] / sharers)
    economic = np.sqrt(2 * fixed * rate / holding.clip(1e-12))
    lot = np.minimum(economic.clip(rate / 2, rate * model.period_count), sizer.sizing.arcs["ceiling"] * sizer.unit)
    surplus = holding * model.lots["least"] / rate / 2
    # A set-up time or a least lot is a reason to wait, even where nothing is paid for it.
    return 2 * fixed / lot.clip(DUST) + surplus + holding * (model.behind @ model.restricts > 0)
