"""From a gate to its arcs, and from an arc to the same run, purchase or shipment in other periods."""

from worker.solvers.chance import uniform
from worker.solvers.compiled import inlined, routine
from worker.solvers.network.search.lot_sizing.state import NONE, SOME, Sizing
from worker.solvers.simplex.state import Lp


@inlined
def either_way(sizing: Sizing) -> int:
    return 1 if uniform(sizing.stream) < 0.5 else -1


@routine
def shifted(sizing: Sizing, arc: int, periods: int) -> int:
    for _ in range(abs(periods)):
        if arc != NONE:
            arc = sizing.arcs[arc].later if periods > 0 else sizing.arcs[arc].earlier
    return arc


@routine
def own_gate(sizing: Sizing, arc: int) -> int:
    """The one that it shares with the fewest."""
    own, fewest = NONE, 1 << 40
    for entry in range(sizing.arcs[arc].first_gate, sizing.arcs[arc].last_gate):
        gate = sizing.gates[sizing.lists[entry]]
        if gate.last_arc - gate.first_arc < fewest:
            own, fewest = sizing.lists[entry], gate.last_arc - gate.first_arc
    return own


@routine
def an_arc_behind(lp: Lp, sizing: Sizing, gate: int) -> int:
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
def next_run(lp: Lp, sizing: Sizing, arc: int, way: int) -> int:
    """How many periods away the nearest open one is, or the horizon's end as a negative number."""
    distance, other = 1, shifted(sizing, arc, way)
    while other != NONE:
        if lp.columns[other].upper > 0:
            return distance
        distance, other = distance + 1, shifted(sizing, other, way)
    return -distance
