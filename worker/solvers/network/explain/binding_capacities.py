"""The capacities that bind in a plan, and what one more unit of each would save."""

from typing import Any

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.highs import savings
from worker.solvers.network.context import Context
from worker.solvers.network.explain.naming import RULES, Names
from worker.solvers.network.model.flows import NONE, ArcKind, LimitKind
from worker.solvers.network.programs.formulation import flow_program
from worker.solvers.network.search.candidate_arcs import FEW_ARCS, shortlist
from worker.solvers.network.search.lot_sizing.sizer import LotSizer

MOST_LISTED = 100
SIMPLEX_ARCS = 100_000
"""In a larger factory, the prices of the relaxation stand in for savings."""


def binding_capacities(context: Context, flow: np.ndarray, budget: Budget) -> dict[str, Any]:
    """Savings are those of the linear program with the plan's sites and set-ups; null if it did not finish in time."""
    model, limits = context.model, context.model.limits
    loads, capacity = model.loads(flow), limits["capacity"]
    opened = model.open_gates(flow)
    allowed = model.passable(opened)
    given = ~np.isin(limits["kind"], (LimitKind.CLOSED, LimitKind.RECEIPTS))
    trips = model.arcs["kind"] == ArcKind.TRIP
    in_reach = (allowed & ~trips) @ model.reach > 0
    binding = np.flatnonzero(given & in_reach & (capacity - loads <= _slack(context, flow)))

    found: dict[int, tuple[float, bool]] = {}
    if not model.tiered and len(model.arcs) > SIMPLEX_ARCS:
        prices = context.relaxation.prices if context.is_relaxed else np.zeros(0)
        found = {number: (float(prices[number]), False) for number in binding.tolist() if len(prices) > 0}
    elif len(binding) > 0 and not budget.spent and not model.tiered and np.count_nonzero(allowed) > FEW_ARCS:
        sizer = LotSizer(model, context.run.rng)
        if sizer.start_from(flow, budget, stepping=False):
            prices = sizer.prices[len(model.nodes) :]
            found = {number: (max(float(prices[number]), 0.0), False) for number in binding.tolist()}
    elif len(binding) > 0 and not budget.spent:
        if np.count_nonzero(allowed) > 10 * FEW_ARCS:
            context.router.adopt(flow)
            allowed = shortlist(context.router, flow)
        program, rows = flow_program(model, np.flatnonzero(allowed), opened=opened)
        program.lower[:] = (model.lots["least"] * (model.lot_gate != NONE))[allowed]
        program.lower[trips[allowed]] = program.upper[trips[allowed]] = flow[trips & allowed]
        row_limits = rows - len(model.nodes)
        by_row = savings(program, np.flatnonzero(np.isin(row_limits, binding)), MOST_LISTED, budget) or {}
        found = {int(row_limits[row]): saving for row, saving in by_row.items()}

    names = Names(context.tables)

    def entry(number: int) -> dict[str, Any]:
        limit, (saving, exact) = limits[number], found.get(number, (None, False))
        least = limit["kind"] in (LimitKind.MIN_INFLOW, LimitKind.MIN_LOAD)
        state, unit = ("is just met", "one unit less") if least else ("is used up", "one more unit")
        message = f"{names.limit(limit)} {state}"
        if saving is not None:
            message += f"; {unit} would save {'' if exact else 'about '}{saving:.6g}"
        rule, where = RULES[limit["kind"]], names.place(limit)
        return {"rule": rule, "where": where, "saving": saving and round(saving, 9), "exact": exact, "message": message}

    ranked = sorted(binding.tolist(), key=lambda number: (-found.get(number, (0.0, False))[0], limits["kind"][number]))
    return {"binding": [entry(number) for number in ranked[:MOST_LISTED]], "binding_count": len(binding)}


def _slack(context: Context, flow: np.ndarray) -> np.ndarray:
    """How much of each limit may be free while it still counts as full: rounding, or less than a lot's step takes."""
    model = context.model
    stepped = np.flatnonzero((model.steps > 0) & (flow > 0) & ~model.gives_room)
    whole = model.uses[stepped].tocoo()
    smallest = np.full(len(model.limits), np.inf)
    np.minimum.at(smallest, whole.col, np.abs(whole.data) * model.steps[stepped][whole.row])
    return np.where(np.isfinite(smallest), smallest * (1 - 1e-6), 2 * model.tolerances(flow))
