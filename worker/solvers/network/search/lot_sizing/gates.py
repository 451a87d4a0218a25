"""Opening and closing gates, with what follows for the bounds of the arcs behind them."""

from worker.solvers.compiled import inlined, routine
from worker.solvers.network.search.lot_sizing.state import NONE, SOME, Sizing
from worker.solvers.network.search.lot_sizing.tracks import shifted
from worker.solvers.simplex.basis import fix_unpriced, set_bounds
from worker.solvers.simplex.state import Lp

CURB = 1.2


@inlined
def is_open(lp: Lp, sizing: Sizing, gate: int) -> bool:
    return lp.columns[sizing.totals[0].first_gate + gate].value > 0.5


@routine
def reset_bounds(lp: Lp, sizing: Sizing, number: int) -> None:
    """To what its gates allow, whatever rounding had made of them."""
    arc, passable = sizing.arcs[number], True
    for entry in range(arc.first_gate, arc.last_gate):
        passable &= is_open(lp, sizing, sizing.lists[entry])
    set_bounds(lp, number, arc.least * passable, arc.ceiling * passable)


@inlined
def note_change(sizing: Sizing, arc: int) -> None:
    if sizing.totals[0].changed < len(sizing.changed):
        sizing.changed[sizing.totals[0].changed] = arc
        sizing.totals[0].changed += 1


@routine
def set_gate(lp: Lp, sizing: Sizing, gate: int, opened: bool) -> None:
    if is_open(lp, sizing, gate) != opened:
        fix_unpriced(lp, sizing.totals[0].first_gate + gate, 1.0 * opened)
        for entry in range(sizing.gates[gate].first_arc, sizing.gates[gate].last_arc):
            arc = sizing.lists[entry]
            before = lp.columns[arc].upper
            reset_bounds(lp, sizing, arc)
            if lp.columns[arc].upper != before:
                note_change(sizing, arc)


@routine
def curb_opened(lp: Lp, sizing: Sizing) -> None:
    """A new lot is tried at about the size of its neighbours: from its ceiling, it takes more pivots."""
    for entry in range(sizing.totals[0].changed):
        number = sizing.changed[entry]
        arc, column = sizing.arcs[number], lp.columns[number]
        if column.value == column.upper > column.lower and not arc.holds:
            arc.curbed_in = lp.totals[0].move
            size = max(_next_lot(lp, sizing, number, -1), _next_lot(lp, sizing, number, 1), 1.0)
            set_bounds(lp, number, column.lower, min(column.upper, max(column.lower, arc.step, CURB * size)))


@routine
def _next_lot(lp: Lp, sizing: Sizing, arc: int, way: int) -> float:
    other = shifted(sizing, arc, way)
    for _ in range(6):
        if other == NONE:
            break
        if SOME < lp.columns[other].value < sizing.arcs[other].ceiling:
            return lp.columns[other].value
        other = shifted(sizing, other, way)
    return 0.0


@routine
def uncurb(lp: Lp, sizing: Sizing) -> None:
    for entry in range(sizing.totals[0].changed):
        if sizing.arcs[sizing.changed[entry]].curbed_in == lp.totals[0].move:
            reset_bounds(lp, sizing, sizing.changed[entry])


@routine
def open_arc(lp: Lp, sizing: Sizing, arc: int) -> None:
    for entry in range(sizing.arcs[arc].first_gate, sizing.arcs[arc].last_gate):
        set_gate(lp, sizing, sizing.lists[entry], arc >= 0)


@routine
def _is_idle(lp: Lp, sizing: Sizing, gate: int) -> bool:
    for entry in range(sizing.gates[gate].first_arc, sizing.gates[gate].last_arc):
        column = lp.columns[sizing.lists[entry]]
        if column.upper > 0 and max(column.value, column.lower) > SOME:
            return False
    return is_open(lp, sizing, gate)


@routine
def close_idle_gates(lp: Lp, sizing: Sizing, arc: int) -> bool:
    """Those of this arc that nothing passes."""
    closed = False
    for entry in range(sizing.arcs[arc].first_gate, sizing.arcs[arc].last_gate):
        if _is_idle(lp, sizing, sizing.lists[entry]):
            set_gate(lp, sizing, sizing.lists[entry], arc < 0)
            closed = True
    return closed


@routine
def close_gate(lp: Lp, sizing: Sizing, gate: int) -> None:
    """And the gates that only served with it."""
    first = sizing.totals[0].changed
    set_gate(lp, sizing, gate, gate < 0)
    for entry in range(first, sizing.totals[0].changed):
        close_idle_gates(lp, sizing, sizing.changed[entry])


@routine
def close_emptied(lp: Lp, sizing: Sizing) -> bool:
    """The gates that the move has left without flow."""
    closed = False
    for entry in range(lp.totals[0].saved):
        saved = lp.journal[entry]
        if saved.column < len(sizing.arcs) and (saved.value > SOME or saved.upper == 0):
            column = lp.columns[saved.column]
            if column.value <= SOME and column.upper > 0:
                closed |= close_idle_gates(lp, sizing, saved.column)
    return closed
