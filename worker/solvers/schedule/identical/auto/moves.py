"""Moves that put an order, and those behind it, straight after a chosen place.

Each is made if it adds no more than `allowance` to the loads and fines.
"""

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, routine
from worker.solvers.schedule.identical.auto.lineup import Lineup, retime

TAIL_SHARE = 0.3


@inlined
def exchange(lineup: Lineup, host: int, cut: int, order: int, allowance: float) -> bool:
    """Swap a segment that starts with `order` for one of another machine: empty, short, or its whole tail."""
    donor, start = lineup.machine[order], lineup.place[order] - 1
    taken, given = lineup.size[donor] - start, lineup.size[host] - cut
    kind = uniform(lineup.stream)
    if kind > TAIL_SHARE:
        taken = _length(lineup, taken)
        if kind > 0.7:
            given = min(given, taken)
        elif kind > 0.55 or given == 0:
            given = 0
        else:
            given = _length(lineup, given)
    change = _charge(lineup, host, _load_with(lineup, host, cut, given, donor, start, taken))
    change += _charge(lineup, donor, _load_with(lineup, donor, start, taken, host, cut, given))
    if change > allowance:
        return False
    _lift(lineup, host, cut, given, 0)
    _lift(lineup, donor, start, taken, given)
    _splice(lineup, host, cut, given, given, taken)
    _splice(lineup, donor, start, taken, 0, given)
    return True


@inlined
def shift(lineup: Lineup, machine: int, cut: int, order: int, allowance: float) -> bool:
    """Move a segment of any length that starts with `order` along its own machine, without reversing it."""
    start = lineup.place[order] - 1
    if start > cut:
        left, middle, right = cut, start, start + _length(lineup, lineup.size[machine] - start)
    elif cut > start + 1:
        left, middle, right = start, start + _length(lineup, cut - start - 1), cut
    else:
        return False
    rows, time = lineup.rows, lineup.time
    a, b, c = rows[machine, left], rows[machine, middle], rows[machine, right]
    after_a, after_b, after_c = rows[machine, left + 1], rows[machine, middle + 1], rows[machine, right + 1]
    added = time[a, after_b] + time[c, after_a] + time[b, after_c]
    removed = time[a, after_a] + time[b, after_b] + time[c, after_c]
    if _charge(lineup, machine, lineup.load[machine] + added - removed) > allowance:
        return False
    _lift(lineup, machine, middle, right - middle, 0)
    _lift(lineup, machine, left, middle - left, right - middle)
    _splice(lineup, machine, left, right - left, 0, right - left)
    return True


@inlined
def _length(lineup: Lineup, most: int) -> int:
    return 1 + below(lineup.stream, 1 + below(lineup.stream, most))


@inlined
def _charge(lineup: Lineup, machine: int, load: float) -> float:
    now, target = lineup.load[machine], lineup.target[machine]
    return load - now + lineup.fine[machine] * (max(load, target) - max(now, target))


@inlined
def _load_with(lineup: Lineup, machine: int, cut: int, lost: int, source: int, start: int, gained: int) -> float:
    """The load once the `lost` orders after `cut` give way to the `gained` orders after `start` on `source`."""
    rows, time, end = lineup.rows, lineup.time, lineup.end
    before, leaving, after = rows[machine, cut], rows[machine, cut + lost], rows[machine, cut + lost + 1]
    kept = lineup.load[machine] - (end[leaving] - end[before]) - time[leaving, after]
    if gained == 0:
        return kept + time[before, after]
    first, last = rows[source, start + 1], rows[source, start + gained]
    return kept + time[before, first] + end[last] - end[first] + time[last, after]


@routine
def _lift(lineup: Lineup, machine: int, cut: int, count: int, offset: int) -> None:
    for step in range(count):
        lineup.spare[offset + step] = lineup.rows[machine, cut + 1 + step]


@routine
def _splice(lineup: Lineup, machine: int, cut: int, lost: int, offset: int, gained: int) -> None:
    rows, size, growth = lineup.rows, lineup.size[machine], gained - lost
    if growth > 0:
        for place in range(size + 1, cut + lost, -1):
            rows[machine, place + growth] = rows[machine, place]
    elif growth < 0:
        for place in range(cut + lost + 1, size + 2):
            rows[machine, place + growth] = rows[machine, place]
    for step in range(gained):
        rows[machine, cut + 1 + step] = lineup.spare[offset + step]
    lineup.size[machine] = size + growth
    retime(lineup, machine)
