"""The capacities that bind in a plan, and what one more unit of each would save."""

from typing import Any

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.highs import savings
from worker.solvers.network.context import Context
from worker.solvers.network.explain.naming import RULES, Names
from worker.solvers.network.model.flows import LimitKind
from worker.solvers.network.programs.formulation import flow_program
from worker.solvers.network.search.candidate_arcs import FEW_ARCS, shortlist

MOST_LISTED = 100


def binding_capacities(context: Context, flow: np.ndarray, budget: Budget) -> dict[str, Any]:
    """Savings are those of the linear program with the plan's sites and set-ups; null if it did not finish in time."""
    model, limits = context.model, context.model.limits
    loads, capacity = model.loads(flow), limits["capacity"]
    allowed = model.passable(model.open_gates(flow))
    given = ~np.isin(limits["kind"], (LimitKind.CLOSED, LimitKind.RECEIPTS))
    in_reach = allowed @ model.uses > 0
    binding = np.flatnonzero(given & in_reach & (capacity - loads <= _slack(context, flow)))

    found: dict[int, tuple[float, bool]] = {}
    if len(binding) > 0 and not budget.spent:
        if np.count_nonzero(allowed) > 10 * FEW_ARCS:
            context.router.adopt(flow)
            allowed = shortlist(context.router, flow)
        program, rows = flow_program(model, np.flatnonzero(allowed))
        row_limits = rows - len(model.nodes)
        by_row = savings(program, np.flatnonzero(np.isin(row_limits, binding)), MOST_LISTED, budget) or {}
        found = {int(row_limits[row]): saving for row, saving in by_row.items()}

    names = Names(context.tables)

    def entry(number: int) -> dict[str, Any]:
        limit, (saving, exact) = limits[number], found.get(number, (None, False))
        message = f"{names.limit(limit)} is used up"
        if saving is not None:
            message += f"; one more unit would save {'' if exact else 'about '}{saving:.6g}"
        rule, where = RULES[limit["kind"]], names.place(limit)
        return {"rule": rule, "where": where, "saving": saving and round(saving, 9), "exact": exact, "message": message}

    ranked = sorted(binding.tolist(), key=lambda number: (-found.get(number, (0.0, False))[0], limits["kind"][number]))
    return {"binding": [entry(number) for number in ranked[:MOST_LISTED]], "binding_count": len(binding)}


def _slack(context: Context, flow: np.ndarray) -> np.ndarray:
    """How much of each limit may be free while it still counts as full: rounding, or less than a whole unit takes."""
    model = context.model
    whole = model.uses[np.flatnonzero(model.arcs["whole"] & (flow > 0))].tocoo()
    smallest = np.full(len(model.limits), np.inf)
    np.minimum.at(smallest, whole.col, whole.data)
    return np.where(np.isfinite(smallest), smallest * (1 - 1e-6), 1e-6 * (1 + model.limits["capacity"]))
