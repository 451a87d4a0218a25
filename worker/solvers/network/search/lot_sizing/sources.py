"""Moves on gates that products share: another site takes over, or another origin serves a single-source site."""

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import routine
from worker.solvers.network.search.lot_sizing.gates import close_gate, is_open, set_gate
from worker.solvers.network.search.lot_sizing.state import NONE, SOME, Sizing
from worker.solvers.network.search.lot_sizing.tracks import an_arc_behind
from worker.solvers.simplex.state import Lp

EJECTING, SWAPPING = 0.6, 0.6
LONGEST_TAKEOVER = 6


@routine
def a_rival(lp: Lp, sizing: Sizing, gate: int, opened: bool, draws: int) -> int:
    """One of its kind that is open, or shut. Of several `draws`, the one whose arcs look cheapest."""
    first, count = sizing.gates[gate].first_rival, sizing.gates[gate].last_rival - sizing.gates[gate].first_rival
    best, least = NONE, 1e300
    for _ in range(draws * (count > 0)):
        start = below(sizing.stream, count)
        for step in range(count):
            other = sizing.lists[first + (start + step) % count]
            behind = sizing.gates[other]
            if other != gate and is_open(lp, sizing, other) == opened and behind.first_arc < behind.last_arc:
                arc = sizing.lists[behind.first_arc + below(sizing.stream, behind.last_arc - behind.first_arc)]
                if lp.columns[arc].reduced < least:
                    best, least = other, lp.columns[arc].reduced
                break
    return best


@routine
def _hand_over(lp: Lp, sizing: Sizing, old: int, new: int) -> None:
    set_gate(lp, sizing, new, new >= 0)
    if old != NONE:
        close_gate(lp, sizing, old)


@routine
def _another_customer(lp: Lp, sizing: Sizing, arc: int) -> int:
    """The source gate of a shipment that takes the same goods from the same origin."""
    found, seen, row = NONE, 0, lp.rows[max(sizing.arcs[arc].tail, 0)]
    for cell in range(row.first, row.priced if sizing.arcs[arc].tail != NONE else row.first):
        other = lp.by_row[cell].index
        if other < len(sizing.arcs) and other != arc and lp.by_row[cell].value < 0 and lp.columns[other].value > SOME:
            for entry in range(sizing.arcs[other].first_gate, sizing.arcs[other].last_gate):
                if sizing.gates[sizing.lists[entry]].origin != NONE:
                    seen += 1
                    found = sizing.lists[entry] if below(sizing.stream, seen) == 0 else found
    lp.totals[0].work += row.priced - row.first
    return found


@routine
def _from_origin(sizing: Sizing, gate: int, origin: int) -> int:
    for entry in range(sizing.gates[gate].first_rival, sizing.gates[gate].last_rival):
        if sizing.gates[sizing.lists[entry]].origin == origin:
            return sizing.lists[entry]
    return NONE


@routine
def _supplied_rival(lp: Lp, sizing: Sizing, gate: int) -> int:
    """A shut one, from an origin that ships already if one is found soon."""
    for _ in range(12):
        other = a_rival(lp, sizing, gate, gate < 0, 1)
        if other == NONE:
            return NONE
        tail = sizing.arcs[an_arc_behind(lp, sizing, other)].tail
        for cell in range(lp.rows[tail].first, lp.rows[tail].priced if tail != NONE else lp.rows[tail].first):
            entry = lp.by_row[cell]
            if entry.value > 0 and entry.index < len(sizing.arcs) and lp.columns[entry.index].upper > 0:
                return other
    return other


@routine
def change_source(lp: Lp, sizing: Sizing, gate: int) -> bool:
    """Often another customer of the new origin makes room, and goes to the old one or to a third."""
    old = gate if is_open(lp, sizing, gate) else a_rival(lp, sizing, gate, gate >= 0, 1)
    new = _supplied_rival(lp, sizing, gate) if old != NONE else gate
    if new == NONE:
        return False
    ejected = (
        _another_customer(lp, sizing, an_arc_behind(lp, sizing, new)) if uniform(sizing.stream) < EJECTING else NONE
    )
    _hand_over(lp, sizing, old, new)
    if ejected != NONE:
        swapping = old != NONE and uniform(sizing.stream) < SWAPPING
        onward = _from_origin(sizing, ejected, sizing.gates[old].origin) if swapping else NONE
        onward = _supplied_rival(lp, sizing, ejected) if onward == NONE else onward
        if onward != NONE:
            _hand_over(lp, sizing, ejected, onward)
    return True


@routine
def take_over(lp: Lp, sizing: Sizing, gate: int) -> bool:
    """Of a site and one of its rivals, the shut one opens and the open one closes: for a period, or for several.

    Where the rival is the open one in a later period, they may change places there too.
    """
    other = a_rival(lp, sizing, gate, not is_open(lp, sizing, gate), 1 + below(sizing.stream, 2))
    if other == NONE:
        return False
    old, new = (gate, other) if is_open(lp, sizing, gate) else (other, gate)
    onward = uniform(sizing.stream) < 0.5
    _hand_over(lp, sizing, old, new)
    for _ in range(below(sizing.stream, LONGEST_TAKEOVER) * (uniform(sizing.stream) < 0.4)):
        old = sizing.gates[old].later if onward else sizing.gates[old].earlier
        new = sizing.gates[new].later if onward else sizing.gates[new].earlier
        if old == NONE or new == NONE or is_open(lp, sizing, old) == is_open(lp, sizing, new):
            break
        if is_open(lp, sizing, old):
            _hand_over(lp, sizing, old, new)
        else:
            _hand_over(lp, sizing, new, old)
    return True
