"""Moving a gate together with those that feed it, or that it feeds, in a bill."""

from worker.solvers.chance import uniform
from worker.solvers.compiled import inlined, routine
from worker.solvers.network.search.lot_sizing.gates import close_gate, is_open, open_arc
from worker.solvers.network.search.lot_sizing.state import CLOSE, NONE, OPEN, SHIFT, SOME, Sizing
from worker.solvers.network.search.lot_sizing.tracks import an_arc_behind, own_gate, shifted
from worker.solvers.simplex.state import Lp

SUPPLIERS, USERS, WHOLE_SUPPLY = 1, 2, 4
"""Which partners move too: some on either side, or all that supply the gate."""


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
        column = lp.columns[an_arc_behind(lp, sizing, chosen[done])]
        done += 1
        for entry in range(column.first, column.last):
            row, sign = lp.by_column[entry].index, 1.0 if lp.by_column[entry].value < 0 else -1.0
            wanted = row < sizing.totals[0].nodes and ways & (SUPPLIERS if sign > 0 else USERS)
            if wanted and count < len(chosen) and uniform(sizing.stream) < share:
                arc = _gated_partner(lp, sizing, row, sign, flowing)
                other = NONE if arc == NONE else own_gate(sizing, arc)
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
        other = shifted(sizing, arc, periods) if lp.columns[arc].value > SOME else NONE
        if other != NONE:
            open_arc(lp, sizing, other)
            opened = other
    return opened


@routine
def _trace_supply(lp: Lp, sizing: Sizing, gate: int) -> int:
    """List and mark the arcs that pass the gate, and all that supply those without stock between. Returns how many."""
    arcs, traced, count, done = sizing.arcs, sizing.traced, 0, 0
    sizing.totals[0].traces += 1
    for entry in range(sizing.gates[gate].first_arc, sizing.gates[gate].last_arc):
        count = _trace(lp, sizing, sizing.lists[entry], count)
    while done < count:
        column = lp.columns[traced[done]]
        done += 1
        for entry in range(column.first, column.last):
            row = lp.by_column[entry].index
            if row < sizing.totals[0].nodes and lp.by_column[entry].value < 0:
                for cell in range(lp.rows[row].first, lp.rows[row].priced):
                    if lp.by_row[cell].index < len(arcs) and lp.by_row[cell].value > 0:
                        count = _trace(lp, sizing, lp.by_row[cell].index, count)
    return count


@inlined
def _is_untraced(lp: Lp, sizing: Sizing, arc: int) -> bool:
    carries = lp.columns[arc].value > SOME and not sizing.arcs[arc].holds
    return carries and sizing.arcs[arc].traced_in != sizing.totals[0].traces


@inlined
def _trace(lp: Lp, sizing: Sizing, arc: int, count: int) -> int:
    if count == len(sizing.traced) or not _is_untraced(lp, sizing, arc):
        return count
    sizing.traced[count], sizing.arcs[arc].traced_in = arc, sizing.totals[0].traces
    return count + 1


@routine
def _serves_only_traced(lp: Lp, sizing: Sizing, gate: int) -> bool:
    for place in range(sizing.gates[gate].first_arc, sizing.gates[gate].last_arc):
        column = lp.columns[sizing.lists[place]]
        if _is_untraced(lp, sizing, sizing.lists[place]):
            return False
        for entry in range(column.first, column.last if column.value > SOME else column.first):
            row = lp.by_column[entry].index
            if row < sizing.totals[0].nodes and lp.by_column[entry].value > 0:
                for cell in range(lp.rows[row].first, lp.rows[row].priced):
                    user = lp.by_row[cell].index
                    if user < len(sizing.arcs) and lp.by_row[cell].value < 0 and _is_untraced(lp, sizing, user):
                        return False
    return True


@routine
def _move_with_supply(lp: Lp, sizing: Sizing, gate: int, kind: int, periods: int) -> None:
    """The gates that serve only this one follow it. Those that serve others too stay, and may open there as well."""
    count, chosen, sharing = _trace_supply(lp, sizing, gate), 1, uniform(sizing.stream)
    sizing.chosen[0] = gate
    for entry in range(count):
        arc = sizing.traced[entry]
        own = own_gate(sizing, arc)
        if own == NONE:
            continue
        follows = _is_chosen(sizing, chosen, own)
        if not follows and chosen < len(sizing.chosen) and _serves_only_traced(lp, sizing, own):
            sizing.chosen[chosen], follows = own, True
            chosen += 1
        other = shifted(sizing, arc, periods)
        if kind != CLOSE and other != NONE and (follows or uniform(sizing.stream) < sharing**2):
            open_arc(lp, sizing, other)
    for entry in range(chosen * (kind in (CLOSE, SHIFT))):
        close_gate(lp, sizing, sizing.chosen[entry])


@routine
def move_with_partners(lp: Lp, sizing: Sizing, gate: int, kind: int, periods: int, ways: int) -> None:
    """Open, close or shift a gate with its partners in the bill."""
    if ways == WHOLE_SUPPLY and kind != OPEN:
        _move_with_supply(lp, sizing, gate, kind, periods)
        return
    count = _choose_along_bill(lp, sizing, gate, SUPPLIERS if ways == WHOLE_SUPPLY else ways)
    for entry in range(count):
        if kind == OPEN:
            open_arc(lp, sizing, an_arc_behind(lp, sizing, sizing.chosen[entry]))
        elif kind != CLOSE:
            _open_shifted(lp, sizing, sizing.chosen[entry], periods)
    for entry in range(count * (kind in (CLOSE, SHIFT))):
        close_gate(lp, sizing, sizing.chosen[entry])
