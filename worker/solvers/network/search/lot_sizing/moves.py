"""The moves. Each changes some gates, often with those that feed them in a bill or compete with them for a line."""

import numpy as np

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, routine
from worker.solvers.network.search.lot_sizing.gates import close_gate, is_open, note_change, open_arc
from worker.solvers.network.search.lot_sizing.multiples import release_around_changes
from worker.solvers.network.search.lot_sizing.partners import WHOLE_SUPPLY, move_with_partners
from worker.solvers.network.search.lot_sizing.sources import change_source, take_over
from worker.solvers.network.search.lot_sizing.state import CLOSE, COPY, NONE, OPEN, SHIFT, Sizing
from worker.solvers.network.search.lot_sizing.tracks import an_arc_behind, either_way, next_run, own_gate, shifted
from worker.solvers.simplex.basis import set_bounds
from worker.solvers.simplex.state import Lp

WITH_SUPPLY, WITH_SOME_PARTNERS, WITH_A_RIVAL = 0.65, 0.1, 0.35
CLOSING, SWITCHING, SLIDING, MERGING, SPLITTING = 0.2, 0.3, 0.4, 0.5, 0.6
"""An open gate gets the first move whose figure is above a random number, and otherwise a shift."""
BY_TWO_PERIODS = 0.15
TAKING_OVER = 0.45


@inlined
def _a_gate_of(sizing: Sizing, arc: int) -> int:
    first, last = sizing.arcs[arc].first_gate, sizing.arcs[arc].last_gate
    return NONE if first == last else sizing.lists[first + below(sizing.stream, last - first)]


@routine
def _slide(lp: Lp, sizing: Sizing, gate: int, way: int, ways: int) -> None:
    """The next few runs move by a period, all the same way, so that they keep their distances."""
    arc, onward = an_arc_behind(lp, sizing, gate), either_way(sizing)
    for _ in range(2 + below(sizing.stream, 4)):
        distance = next_run(lp, sizing, arc, onward)
        move_with_partners(lp, sizing, own_gate(sizing, arc), SHIFT, way, ways)
        if distance < 2:
            break
        arc = shifted(sizing, arc, onward * distance)


@routine
def _switch_source(lp: Lp, sizing: Sizing, gate: int) -> bool:
    """Another recipe, plant or supplier takes over, at about the same time."""
    arc, other, seen = sizing.arcs[an_arc_behind(lp, sizing, gate)], NONE, 0
    if arc.product == NONE:
        return False
    period = arc.period + (0 if uniform(sizing.stream) < 0.6 else either_way(sizing))
    for entry in range(sizing.products[arc.product].first_source, sizing.products[arc.product].last_source):
        source = sizing.lists[entry]
        if sizing.arcs[source].period == period and lp.columns[source].upper == 0:
            seen += 1
            other = source if below(sizing.stream, seen) == 0 else other
    if other != NONE:
        open_arc(lp, sizing, other)
        close_gate(lp, sizing, gate)
    return other != NONE


@routine
def _rival(lp: Lp, sizing: Sizing, arc: int) -> int:
    """A gate, open if one is found soon, that shares a full limit with the arc or with one of its gates."""
    gate, slacks, row, seen = _a_gate_of(sizing, arc), len(lp.columns) - len(lp.rows), NONE, 0
    for number in (np.int64(arc), sizing.totals[0].first_gate + max(gate, 0)):
        for entry in range(lp.columns[number].first, lp.columns[number].last):
            limit = lp.by_column[entry].index
            if limit >= sizing.totals[0].nodes:
                weight = 1 + 4 * (lp.columns[slacks + limit].value < 1)
                seen += weight
                row = limit if below(sizing.stream, seen) < weight else row
    rival = NONE
    for _ in range(4 * (row != NONE)):
        other = lp.by_row[lp.rows[row].first + below(sizing.stream, lp.rows[row].last - lp.rows[row].first)].index
        if other < len(sizing.arcs):
            rival = own_gate(sizing, other)
        elif sizing.totals[0].first_gate <= other < slacks:
            rival = other - sizing.totals[0].first_gate
        if rival != NONE and rival != gate and is_open(lp, sizing, rival):
            break
    return NONE if rival == gate else rival


@routine
def _make_room(lp: Lp, sizing: Sizing, arc: int, back: int, ways: int) -> None:
    """Move a rival out of the period of an arc that was just opened, most often `back` to where that came from."""
    rival = _rival(lp, sizing, arc)
    if rival != NONE and is_open(lp, sizing, rival):
        draw = uniform(sizing.stream)
        periods = back if back != 0 and draw < 0.7 else either_way(sizing)
        move_with_partners(lp, sizing, rival, CLOSE if draw > 0.85 else SHIFT, periods, ways)


@routine
def _take_room(lp: Lp, sizing: Sizing, arc: int, ways: int) -> None:
    """Bring a rival from the period before or after into that of an arc that was just shut."""
    way = either_way(sizing)
    beside = shifted(sizing, arc, way)
    rival = NONE if beside == NONE else _rival(lp, sizing, beside)
    if rival != NONE and is_open(lp, sizing, rival):
        move_with_partners(lp, sizing, rival, SHIFT if uniform(sizing.stream) < 0.6 else COPY, -way, ways)


@routine
def resize(lp: Lp, sizing: Sizing, arc: int) -> bool:
    """A step more or less, with the lots around it free to follow."""
    column, step = lp.columns[arc], sizing.arcs[arc].step
    wanted = step * round(column.value / step + either_way(sizing))
    if column.upper == 0 and sizing.arcs[arc].first_gate < sizing.arcs[arc].last_gate:
        return False
    if not sizing.arcs[arc].least <= wanted <= sizing.arcs[arc].ceiling:
        return False
    note_change(sizing, arc)
    release_around_changes(lp, sizing)
    set_bounds(lp, arc, wanted, wanted)
    return True


@routine
def _open(lp: Lp, sizing: Sizing, gate: int, arc: int, ways: int) -> None:
    """With the whole supply, a new run is supplied as a neighbour is."""
    way = either_way(sizing)
    periods = way * next_run(lp, sizing, arc, way)
    if ways == WHOLE_SUPPLY and periods * way > 0:
        move_with_partners(lp, sizing, own_gate(sizing, shifted(sizing, arc, periods)), COPY, -periods, ways)
    else:
        move_with_partners(lp, sizing, gate, OPEN, 0, ways)


@routine
def _shift(lp: Lp, sizing: Sizing, gate: int, arc: int, periods: int, ways: int) -> bool:
    target = shifted(sizing, arc, periods)
    if target != NONE:
        move_with_partners(lp, sizing, gate, SHIFT, periods, ways)
        draw = uniform(sizing.stream) / WITH_A_RIVAL
        if draw < 0.25:
            _take_room(lp, sizing, arc, ways)
        elif draw < 1:
            _make_room(lp, sizing, target, -periods, ways)
    return target != NONE


@routine
def move_gate(lp: Lp, sizing: Sizing, gate: int) -> bool:
    """Draw a move and make it. False if it could not be made."""
    stream, arc, way = sizing.stream, an_arc_behind(lp, sizing, gate), either_way(sizing)
    if sizing.gates[gate].origin != NONE:
        return change_source(lp, sizing, gate)
    has_rivals = sizing.gates[gate].last_rival > sizing.gates[gate].first_rival + 1
    if has_rivals and uniform(stream) < TAKING_OVER and take_over(lp, sizing, gate):
        return True
    draw = uniform(stream)
    ways = WHOLE_SUPPLY if draw < WITH_SUPPLY else (1 + below(stream, 3)) * (draw < WITH_SUPPLY + WITH_SOME_PARTNERS)
    draw, periods = uniform(stream), way * (1 + (uniform(stream) < BY_TWO_PERIODS))
    if not is_open(lp, sizing, gate):
        _open(lp, sizing, gate, arc, ways)
        if uniform(stream) < WITH_A_RIVAL:
            _make_room(lp, sizing, arc, 0, ways)
        return True
    if draw < CLOSING:
        move_with_partners(lp, sizing, gate, CLOSE, 0, ways)
        if uniform(stream) < WITH_A_RIVAL:
            _take_room(lp, sizing, arc, ways)
        return True
    if draw < SWITCHING:
        if _switch_source(lp, sizing, gate):
            return True
    elif draw < SLIDING:
        _slide(lp, sizing, gate, way, ways)
        return True
    elif draw < MERGING:
        distance = next_run(lp, sizing, arc, way)
        if distance > 1:
            # Two runs become one between them.
            periods = way * (1 + below(stream, distance - 1))
            move_with_partners(lp, sizing, own_gate(sizing, shifted(sizing, arc, way * distance)), CLOSE, 0, ways)
    elif draw < SPLITTING:
        # One run becomes two around it.
        move_with_partners(lp, sizing, gate, COPY, -way * (1 + below(stream, 2)), ways)
    return _shift(lp, sizing, gate, arc, periods, ways)
