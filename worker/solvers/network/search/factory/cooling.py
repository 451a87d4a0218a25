"""The course of one annealing: find the heat at which enough losses are accepted, cool from there, and quench."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.search.lot_sizing.sizer import LotSizer

UPHILL_RATE = 0.035
"""The share of moves that lose and are kept, at the heat that is called warm."""
WARMING, ROUNDING, QUENCHING = 0.15, 0.55, 0.95
"""Where in its course an annealing stops seeking that heat, begins to enforce multiples, and stops accepting losses."""
COOLING = 8
WORK_PER_LOOK = 200_000
SAMPLES = 30
HOTTEST = 1.5
"""In what the plan costs for each gate. Where most moves break a limit, no heat would reach the rate."""


class Course(NamedTuple):
    moves: int
    work: float
    """It ends after these moves or this work, or by the clock if it is given a time."""
    warmth: float = 1.0
    """Its first heat, as a share of the warm one. Only at 1 is that measured anew."""
    time: Budget | None = None
    adapts: bool = True
    """If not, the warm heat is taken as given."""


def cool(
    sizer: LotSizer, course: Course, warm: float, budget: Budget, on_progress: Callable[[], object] = lambda: None
) -> float:
    """`warm` is what the last annealing found, or 0. Returns what this one finds."""
    if warm == 0:
        sizer.anneal(0, WORK_PER_LOOK)
        losses = sizer.losses(SAMPLES)
        warm = 0.3 * float(np.quantile(losses, 0.25)) if len(losses) > 0 else sizer.money
    moves, work, progress = sizer.moves, sizer.work, 0.0
    made, lost = sizer.moves, sizer.uphill
    while progress < 1 and not budget.spent:
        if progress >= ROUNDING and not sizer.stepping:
            sizer.round_lots(budget)
        cooled = COOLING ** (max(progress - WARMING, 0) / (QUENCHING - WARMING))
        sizer.anneal(warm * course.warmth / cooled * (progress < QUENCHING), WORK_PER_LOOK)
        wanted, seen = UPHILL_RATE * (sizer.moves - made), sizer.uphill - lost
        if progress < WARMING and course.adapts and course.warmth == 1 and max(wanted, seen) >= 8:
            warm *= ((wanted + 2) / (seen + 2)) ** 0.5
            warm = min(warm, HOTTEST * abs(sizer.cost - sizer.model.least_cost) / max(len(sizer.gates), 1) or warm)
            made, lost = sizer.moves, sizer.uphill
        if progress < WARMING:
            # Or it would only give back what it started from.
            sizer.forget_best()
        clock = 0.0 if course.time is None else course.time.progress
        progress = max((sizer.moves - moves + 1) / course.moves, (sizer.work - work) / course.work, clock)
        on_progress()
    if not sizer.stepping:
        sizer.round_lots(budget)
    return warm
