"""Settling a stretch of periods by a linear program.

Routing only ever adds to what is there. A linear program can also take scarce stock or room from one demand and give it
to another, so it removes the overloads and the unmet demand that routing cannot.
"""

from collections.abc import Iterator

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.model.flows import NONE, during
from worker.solvers.network.programs.formulation import Stretch
from worker.solvers.network.programs.solving import solve_flows
from worker.solvers.network.search.candidate_arcs import shortlist
from worker.solvers.network.search.routing.router import Router

MOST_ARCS, OVERLAP = 40_000, 2
"""The simplex method slows down more than in proportion, so a long stretch is solved in pieces."""


def troubled_periods(router: Router) -> np.ndarray:
    return np.append(
        router.net.limits["period"][router.overloaded(router.model.limits["capacity"])], router.unmet_periods
    )


def settle(router: Router, periods: np.ndarray, reach: int, budget: Budget) -> np.ndarray | None:
    """The router's flow, solved exactly within `reach` of these periods, or None if no part of that worked.

    Set-ups may be added at open sites, at a deterrent price.
    """
    model, flow = router.model, router.flow()
    opened = model.open_gates(flow)
    usable = opened | (model.gates["product"] != NONE)
    allowed, arc_period = shortlist(router, flow, usable), model.arcs["period"]
    if len(short := router.unmet_periods) > 0:
        near = _within(short, reach, router.periods)[arc_period]
        allowed |= near & model.passable(usable | (model.gates["group"] == NONE))
    deterrent = np.append(model.gates["cost"] * ~opened, 0) * router.totals["top_rate"]
    extra = deterrent[model.arcs["setup"]] + deterrent[model.arcs["opening"]]

    settled = None
    sizes = np.bincount(arc_period[allowed], minlength=router.periods)
    for first, last in _stretches(_within(periods, reach, router.periods), sizes):
        arcs = allowed & during(model.arcs, first, last)
        if (
            solved := solve_flows(model, arcs, budget, stretch=Stretch(flow, first, last), extra=extra).flow
        ) is not None:
            settled = flow = solved
    return settled


def _within(periods: np.ndarray, reach: int, horizon: int) -> np.ndarray:
    return (np.abs(np.arange(horizon)[:, None] - np.unique(periods)) <= reach).any(axis=1)


def _stretches(wanted: np.ndarray, sizes: np.ndarray) -> Iterator[tuple[int, int]]:
    """Runs of the wanted periods, cut into overlapping pieces where they have too many arcs."""
    first = 0
    while first < len(wanted):
        if not wanted[first]:
            first += 1
            continue
        last = first
        while last + 1 < len(wanted) and wanted[last + 1]:
            if last - first >= 2 * OVERLAP and sizes[first : last + 2].sum() > MOST_ARCS:
                yield first, last
                first = last + 1 - OVERLAP
            last += 1
        yield first, last
        first = last + 1
