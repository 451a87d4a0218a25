"""Lots in multiples and whole units: an arc that falls between two steps is held to one side, as in branching."""

import math

import numpy as np

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, kernel, routine
from worker.solvers.network.search.lot_sizing.gates import close_emptied, curb_opened, reset_bounds, uncurb
from worker.solvers.network.search.lot_sizing.state import NONE, Sizing
from worker.solvers.references import by_reference
from worker.solvers.simplex.basis import commit, set_bounds
from worker.solvers.simplex.dual import solve
from worker.solvers.simplex.state import CUT_OFF, FEASIBLE, SOLVED, Lp

PIVOTS = 2_000
"""A move that takes more is given up."""
BRANCHINGS = 24
RELEASED_PERIODS, RELEASED_KIN = 4, 0.2
"""A move frees its product's lots for two periods each way and up to this many more, and this share of its kin's."""
UPWARD = 0.3
"""Added to the chance that a lot is first rounded up: too much is more often feasible than too little."""


@inlined
def _is_off_step(lp: Lp, sizing: Sizing, arc: int) -> bool:
    step, value = sizing.arcs[arc].step, lp.columns[arc].value
    return step > 0 and abs(value - step * math.floor(value / step + 0.5)) > 2 * FEASIBLE


@routine
def release(lp: Lp, sizing: Sizing, product: int, first: int, last: int) -> None:
    """Let a product's lots in these periods take any size again."""
    for entry in range(sizing.products[product].first_stepped, sizing.products[product].last_stepped):
        if first <= sizing.arcs[sizing.lists[entry]].period <= last:
            reset_bounds(lp, sizing, sizing.lists[entry])


@routine
def _release_trips(lp: Lp, sizing: Sizing, period: int) -> None:
    """Some or all, in this period and those beside it."""
    share, starts = 1.3 * uniform(sizing.stream), sizing.trip_starts
    for entry in range(starts[max(period - 1, 0)], starts[min(period + 2, len(starts) - 1)]):
        if uniform(sizing.stream) < share:
            reset_bounds(lp, sizing, sizing.trips[entry])


@routine
def release_around_changes(lp: Lp, sizing: Sizing) -> None:
    if sizing.totals[0].changed == 0:
        return
    reach, before = 2 + below(sizing.stream, RELEASED_PERIODS), NONE
    if len(sizing.trips) > 0:
        _release_trips(lp, sizing, sizing.arcs[sizing.changed[0]].period)
    for entry in range(min(sizing.totals[0].changed, 16)):
        arc = sizing.arcs[sizing.changed[entry]]
        if arc.product != before and arc.product != NONE:
            before = arc.product
            release(lp, sizing, arc.product, arc.period - reach, arc.period + reach)
            for kin in range(sizing.products[arc.product].first_kin, sizing.products[arc.product].last_kin):
                if uniform(sizing.stream) < RELEASED_KIN:
                    release(lp, sizing, sizing.lists[kin], arc.period - reach, arc.period + reach)


@routine
def _first_off_step(lp: Lp, sizing: Sizing) -> int:
    """Products before their materials, and then in time."""
    first, least = NONE, 1 << 62
    for entry in range(lp.totals[0].saved):
        number = lp.journal[entry].column
        if number < len(sizing.arcs) and _is_off_step(lp, sizing, number):
            rank = (sizing.arcs[number].level << 31) + sizing.arcs[number].period
            if rank < least:
                first, least = number, rank
    return first


@routine
def _branch(lp: Lp, sizing: Sizing, arc: int, cutoff: float, thorough: bool) -> int:
    """Try one side, and the other if that is cut off. If `thorough`, try both and keep the better."""
    column, step = lp.columns[arc], sizing.arcs[arc].step
    lower, upper, floor = column.lower, column.upper, step * math.floor(column.value / step)
    up = uniform(sizing.stream) < UPWARD + column.value / step % 1
    outcome = CUT_OFF
    for attempt in range(3):
        set_bounds(lp, arc, min(floor + step, upper) if up else lower, upper if up else max(floor, lower))
        outcome = solve(lp, cutoff, PIVOTS)
        if attempt == 0 and outcome == SOLVED and thorough:
            cutoff = lp.totals[0].objective
        elif outcome == SOLVED or (attempt == 1 and not thorough):
            break
        elif attempt == 1:
            cutoff = math.inf
        up = not up
    return outcome


@routine
def settle(lp: Lp, sizing: Sizing, cutoff: float) -> int:
    """Solve after a move, close the gates that it empties, and bring the lots that it changes to their steps."""
    if sizing.totals[0].curbing:
        curb_opened(lp, sizing)
        outcome = solve(lp, cutoff, PIVOTS)
        if outcome != SOLVED:
            return outcome
        uncurb(lp, sizing)
    outcome = solve(lp, cutoff, PIVOTS)
    for _ in range(BRANCHINGS):
        if outcome != SOLVED:
            return outcome
        if close_emptied(lp, sizing):
            outcome = solve(lp, cutoff, PIVOTS)
            continue
        arc = _first_off_step(lp, sizing) if sizing.totals[0].stepping else NONE
        if arc == NONE:
            return SOLVED
        outcome = _branch(lp, sizing, arc, cutoff, cutoff == math.inf)
    return CUT_OFF


@kernel
def round_lots(program: Lp, arrays: Sizing, order: np.ndarray, fix: bool) -> int:
    """Branch on each of these arcs that is off its step, and count them. `fix` keeps it from moving again."""
    lp, sizing, count = by_reference(program), by_reference(arrays), 0
    for arc in order:
        if _is_off_step(lp, sizing, arc):
            count += 1
            _branch(lp, sizing, arc, math.inf, count > 0)
            commit(lp)
        if fix and not _is_off_step(lp, sizing, arc):
            set_bounds(lp, arc, max(lp.columns[arc].value, 0.0), max(lp.columns[arc].value, 0.0))
    return count
