"""The moves. Each changes some gates, often with those that feed them in a bill or compete with them for a line."""

import numpy as np

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, routine
from worker.solvers.network.search.lot_sizing.gates import close_gate, is_open, note_change, open_arc
from worker.solvers.network.search.lot_sizing.multiples import release_around_changes
from worker.solvers.network.search.lot_sizing.state import (
    CLOSE,
    MERGE,
    NONE,
    OPEN,
    RESIZE,
    SHIFT,
    SOME,
    SPLIT,
    SWITCH,
    Sizing,
)
from worker.solvers.simplex.basis import set_bounds
from worker.solvers.simplex.state import Lp

SUPPLIERS, USERS = 1, 2


@inlined
def _either_way(sizing: Sizing) -> int:
    return 1 if uniform(sizing.stream) < 0.5 else -1


@routine
def _shifted(sizing: Sizing, arc: int, periods: int) -> int:
    for _ in range(abs(periods)):
        if arc != NONE:
            arc = sizing.arcs[arc].later if periods > 0 else sizing.arcs[arc].earlier
    return arc


@inlined
def _a_gate_of(sizing: Sizing, arc: int) -> int:
    first, last = sizing.arcs[arc].first_gate, sizing.arcs[arc].last_gate
    return NONE if first == last else sizing.lists[first + below(sizing.stream, last - first)]


@routine
def _own_gate(sizing: Sizing, arc: int) -> int:
    """The one that it shares with the fewest."""
    own, fewest = NONE, 1 << 40
    for entry in range(sizing.arcs[arc].first_gate, sizing.arcs[arc].last_gate):
        gate = sizing.gates[sizing.lists[entry]]
        if gate.last_arc - gate.first_arc < fewest:
            own, fewest = sizing.lists[entry], gate.last_arc - gate.first_arc
    return own


@routine
def _an_arc_behind(lp: Lp, sizing: Sizing, gate: int) -> int:
    """One that carries goods, or else one that would pay, or else any."""
    best, highest = NONE, -1.0
    for entry in range(sizing.gates[gate].first_arc, sizing.gates[gate].last_arc):
        arc = sizing.lists[entry]
        liking = uniform(sizing.stream) + 4 * (lp.columns[arc].value > SOME) + (lp.columns[arc].reduced < 0)
        liking += 2 * (1 - sizing.arcs[arc].holds)
        if liking > highest:
            best, highest = arc, liking
    return best


@routine
def _partner(lp: Lp, sizing: Sizing, row: int, sign: float, flowing: bool) -> int:
    """An arc that fills or drains a node in its own period: a random one with flow, or the most promising one."""
    best, least = NONE, 1e300
    for cell in range(lp.rows[row].first, lp.rows[row].priced):
        arc = lp.by_row[cell].index
        if arc < len(sizing.arcs) and sign * lp.by_row[cell].value > 0 and not sizing.arcs[arc].holds:
            rank = uniform(sizing.stream) if flowing else lp.columns[arc].reduced
            if rank < least and (lp.columns[arc].value > SOME or not flowing):
                best, least = arc, rank
    return best


@routine
def _gated_partner(lp: Lp, sizing: Sizing, row: int, sign: float, flowing: bool) -> int:
    """Past a few shipments, if those have no gates."""
    for _ in range(3):
        arc = _partner(lp, sizing, row, sign, flowing)
        if arc == NONE or sizing.arcs[arc].last_gate > sizing.arcs[arc].first_gate:
            return arc
        row = NONE
        for entry in range(lp.columns[arc].first, lp.columns[arc].last):
            if lp.by_column[entry].index < sizing.totals[0].nodes and sign * lp.by_column[entry].value < 0:
                row = lp.by_column[entry].index
        if row == NONE:
            break
    return NONE


@routine
def _choose_along_bill(lp: Lp, sizing: Sizing, gate: int, ways: int) -> int:
    """The gate, and some whose goods it takes or supplies without stock between. Returns how many."""
    chosen, count, done, flowing = sizing.chosen, 1, 0, is_open(lp, sizing, gate)
    chosen[0], share = gate, 1.0 if uniform(sizing.stream) < 0.5 else 0.6
    while done < count and ways != 0:
        column = lp.columns[_an_arc_behind(lp, sizing, chosen[done])]
        done += 1
        for entry in range(column.first, column.last):
            row, sign = lp.by_column[entry].index, 1.0 if lp.by_column[entry].value < 0 else -1.0
            wanted = row < sizing.totals[0].nodes and ways & (SUPPLIERS if sign > 0 else USERS)
            if wanted and count < len(chosen) and uniform(sizing.stream) < share:
                arc = _gated_partner(lp, sizing, row, sign, flowing)
                other = NONE if arc == NONE else _own_gate(sizing, arc)
                if other != NONE and is_open(lp, sizing, other) == flowing and not _is_chosen(sizing, count, other):
                    chosen[count] = other
                    count += 1
    return count


@inlined
def _is_chosen(sizing: Sizing, count: int, gate: int) -> bool:
    found = False
    for entry in range(count):
        found |= sizing.chosen[entry] == gate
    return found


@routine
def _open_shifted(lp: Lp, sizing: Sizing, gate: int, periods: int) -> int:
    """Open what passes the gate in another period too. Returns one of those arcs."""
    opened = NONE
    for entry in range(sizing.gates[gate].first_arc, sizing.gates[gate].last_arc):
        arc = sizing.lists[entry]
        other = _shifted(sizing, arc, periods) if lp.columns[arc].value > SOME else NONE
        if other != NONE:
            open_arc(lp, sizing, other)
            opened = other
    return opened


@routine
def _next_run(lp: Lp, sizing: Sizing, arc: int, way: int) -> int:
    """How many periods away the nearest open one is, or the horizon's end as a negative number."""
    distance, other = 1, _shifted(sizing, arc, way)
    while other != NONE:
        if lp.columns[other].upper > 0:
            return distance
        distance, other = distance + 1, _shifted(sizing, other, way)
    return -distance


@routine
def _apply(lp: Lp, sizing: Sizing, gate: int, kind: int, periods: int, ways: int) -> None:
    """Open, close or shift a gate with its partners in the bill."""
    count = _choose_along_bill(lp, sizing, gate, ways)
    for entry in range(count):
        if kind == OPEN:
            open_arc(lp, sizing, _an_arc_behind(lp, sizing, sizing.chosen[entry]))
        elif kind != CLOSE:
            _open_shifted(lp, sizing, sizing.chosen[entry], periods)
    for entry in range(count * (kind in (CLOSE, SHIFT))):
        close_gate(lp, sizing, sizing.chosen[entry])


@routine
def _switch_source(lp: Lp, sizing: Sizing, gate: int) -> bool:
    """Another recipe, plant or supplier takes over, at about the same time."""
    arc, other, seen = sizing.arcs[_an_arc_behind(lp, sizing, gate)], NONE, 0
    if arc.product == NONE:
        return False
    period = arc.period + (0 if uniform(sizing.stream) < 0.6 else _either_way(sizing))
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
            rival = _own_gate(sizing, other)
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
        periods = back if back != 0 and draw < 0.7 else _either_way(sizing)
        _apply(lp, sizing, rival, CLOSE if draw > 0.85 else SHIFT, periods, ways)


@routine
def _take_room(lp: Lp, sizing: Sizing, arc: int, ways: int) -> None:
    """Bring a rival from the period before or after into that of an arc that was just shut."""
    way = _either_way(sizing)
    beside = _shifted(sizing, arc, way)
    rival = NONE if beside == NONE else _rival(lp, sizing, beside)
    if rival != NONE and is_open(lp, sizing, rival):
        _apply(lp, sizing, rival, SHIFT if uniform(sizing.stream) < 0.6 else SPLIT, -way, ways)


@routine
def resize(lp: Lp, sizing: Sizing, arc: int) -> int:
    """A step more or less, with the lots around it free to follow."""
    column, step = lp.columns[arc], sizing.arcs[arc].step
    wanted = step * round(column.value / step + _either_way(sizing))
    if column.upper == 0 and sizing.arcs[arc].first_gate < sizing.arcs[arc].last_gate:
        return NONE
    if not sizing.arcs[arc].least <= wanted <= sizing.arcs[arc].ceiling:
        return NONE
    note_change(sizing, arc)
    release_around_changes(lp, sizing)
    set_bounds(lp, arc, wanted, wanted)
    return RESIZE


@routine
def move_gate(lp: Lp, sizing: Sizing, gate: int) -> int:
    """Draw a move and make it. Returns its kind, or NONE if it could not be made."""
    stream, tuning = sizing.stream, sizing.tuning
    draw, arc, way = uniform(stream), _an_arc_behind(lp, sizing, gate), _either_way(sizing)
    ways = 1 + below(stream, 3) if uniform(stream) < tuning[0] else 0
    kind, periods = SHIFT, way * (1 + (uniform(stream) < tuning[2]))
    distance = _next_run(lp, sizing, arc, way) if draw > 1 - tuning[7] else 0
    if not is_open(lp, sizing, gate):
        kind, periods = OPEN, 0
    elif draw < 0.2:
        kind, periods = CLOSE, 0
    elif draw < 0.2 + tuning[3]:
        if _switch_source(lp, sizing, gate):
            return SWITCH
    elif distance > 1:
        # Two runs become one between them.
        kind, periods = MERGE, way * (1 + below(stream, distance - 1))
        _apply(lp, sizing, _own_gate(sizing, _shifted(sizing, arc, way * distance)), CLOSE, 0, ways)
    elif draw > 1 - tuning[7] - tuning[8]:
        # One run becomes two around it.
        kind = SPLIT
        _apply(lp, sizing, gate, SPLIT, -way * (1 + below(stream, 2)), ways)
    target = _shifted(sizing, arc, periods)
    if target == NONE:
        return NONE
    _apply(lp, sizing, gate, kind if kind in (OPEN, CLOSE) else SHIFT, periods, ways)
    paired = uniform(stream) < tuning[1]
    if paired:
        if kind == CLOSE or (kind != OPEN and uniform(stream) < 0.25):
            _take_room(lp, sizing, arc, ways)
        else:
            _make_room(lp, sizing, target, -periods, ways)
    return kind + 8 * paired + 16 * (ways > 0)
