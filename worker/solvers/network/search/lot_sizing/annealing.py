"""Simulated annealing. The loss that a move may bring is drawn first, so that the simplex method can give up early."""

import math

import numpy as np

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import kernel, routine
from worker.solvers.network.search.lot_sizing.gates import is_open
from worker.solvers.network.search.lot_sizing.moves import move_gate, resize
from worker.solvers.network.search.lot_sizing.multiples import release_around_changes, settle
from worker.solvers.network.search.lot_sizing.state import SOME, Sizing
from worker.solvers.references import by_reference
from worker.solvers.simplex.basis import commit, refresh, undo
from worker.solvers.simplex.dual import refresh_if_due, solve
from worker.solvers.simplex.state import SOLVED, Lp

WORK_PER_MOVE = 60
RESIZING = 0.4
"""How often a lot in multiples is drawn, against a gate."""


@kernel
def solve_anew(program: Lp, fresh: bool, pivots: int) -> int:
    """`fresh` after any change to the program's arrays."""
    lp = by_reference(program)
    if fresh:
        refresh(lp)
    outcome = solve(lp, math.inf, pivots)
    commit(lp)
    return outcome


@routine
def _keep(lp: Lp, sizing: Sizing) -> None:
    totals = sizing.totals[0]
    for entry in range(lp.totals[0].saved):
        number = lp.journal[entry].column
        if lp.columns[number].value != lp.journal[entry].value and not sizing.is_noted[number]:
            sizing.is_noted[number] = True
            sizing.noted[totals.noted] = number
            totals.noted += 1
        if totals.first_elastic <= number < totals.first_gate:
            totals.breach += lp.columns[number].value - lp.journal[entry].value
    commit(lp)
    if totals.breach <= SOME and lp.totals[0].objective < totals.best:
        for entry in range(totals.noted):
            number = sizing.noted[entry]
            sizing.best[number], sizing.is_noted[number] = lp.columns[number].value, False
        totals.best, totals.noted = lp.totals[0].objective, 0


@routine
def _draw_move(lp: Lp, sizing: Sizing, gates: np.ndarray, lots: np.ndarray) -> bool:
    sizing.totals[0].changed = 0
    if len(lots) > 0 and (len(gates) == 0 or uniform(sizing.stream) < RESIZING * len(lots) / len(gates)):
        return resize(lp, sizing, lots[below(sizing.stream, len(lots))])
    gate = gates[below(sizing.stream, len(gates))]
    if not is_open(lp, sizing, gate) and uniform(sizing.stream) < 0.5:
        gate = gates[below(sizing.stream, len(gates))]
    made = move_gate(lp, sizing, gate)
    if sizing.totals[0].stepping:
        release_around_changes(lp, sizing)
    return made


@kernel
def anneal(program: Lp, arrays: Sizing, gates: np.ndarray, lots: np.ndarray, heat: float, work: int) -> None:
    """Move these gates and resize these lots until the work is done."""
    lp, sizing = by_reference(program), by_reference(arrays)
    totals = lp.totals[0]
    end = totals.work + work
    while totals.work < end:
        if refresh_if_due(lp) or totals.listed > 0:
            solve(lp, math.inf, 100_000)
            _keep(lp, sizing)
        before = totals.objective
        totals.work += WORK_PER_MOVE
        cutoff = before - heat * math.log(1 - uniform(sizing.stream)) + 1e-9
        if _draw_move(lp, sizing, gates, lots) and settle(lp, sizing, cutoff) == SOLVED:
            sizing.totals[0].uphill += totals.objective > before + 1e-4
            _keep(lp, sizing)
        else:
            undo(lp)
        sizing.totals[0].moves += 1


@kernel
def sample_losses(program: Lp, arrays: Sizing, gates: np.ndarray, lots: np.ndarray, losses: np.ndarray) -> None:
    """What some moves would cost. None is kept."""
    lp, sizing = by_reference(program), by_reference(arrays)
    for sample in range(len(losses)):
        before = lp.totals[0].objective
        made = _draw_move(lp, sizing, gates, lots) and settle(lp, sizing, 1e300) == SOLVED
        losses[sample] = lp.totals[0].objective - before if made else 0.0
        undo(lp)
