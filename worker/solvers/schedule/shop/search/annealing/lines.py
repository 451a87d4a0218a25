"""Machines whose orders wait for no others, so that a move changes only one or two of them.

A changed machine is its old beginning and up to four pieces of old sequences. Running sums along each machine give a
piece's cost at once, or else a floor under it, since lateness is convex in the time by which the piece moves. Only a
move that its floor does not rule out is timed order by order.
"""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.compiled import inlined, routine
from worker.solvers.records import record
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.timing import end_of, setup_between
from worker.solvers.schedule.shop.search.annealing.walk import Walk, late_charge, load_change, setup_charge

SUMS = record(reals="setups late slope")
"""The charges for set-ups and lateness, and what the latter gain for each unit of time that all orders move."""
PIECE = record(longs="machine first stop")
MOST_PIECES = 4


class Lines(NamedTuple):
    rows: np.ndarray
    size: np.ndarray
    sums: np.ndarray
    """For each order, the SUMS of its machine up to and including it."""
    pieces: np.ndarray
    """[side, number]: the PIECEs of the one or two machines that a move changes."""
    spare: np.ndarray
    alike: bool
    """Whether an order takes the same time, after the same other, on every machine."""
    unrelated: bool
    """Whether a machine that is quick for one order may be slow for another."""
    changes_over: bool
    has_families: bool
    swap_share: float
    waits: bool
    """Whether an order may have to wait for its release or for a machine that is down."""
    dated: bool
    """Whether it matters when an order ends."""


@inlined
def set_piece(lines: Lines, side: int, number: int, machine: int, first: int, stop: int) -> None:
    piece = lines.pieces[side, number]
    piece.machine, piece.first, piece.stop = machine, first, stop


@inlined
def charges_of(lines: Lines, machine: int, count: int) -> float:
    """Of a machine's first orders."""
    if count == 0:
        return 0.0
    sums = lines.sums[lines.rows[machine, count - 1]]
    return sums.setups + sums.late


@inlined
def _ends(shop: Shop, machine: int, clock: float, setup: float, order: int) -> float:
    setup = shop.own_setup[order] if setup == math.inf else setup
    return end_of(shop, machine, clock, setup, shop.release[order], shop.duration[order, machine])


@routine
def pays(
    shop: Shop, walk: Walk, lines: Lines, host: int, cut: int, donor: int, kept: int, pieces: int, allowance: float
) -> bool:
    """`donor` is -1 for a move along one machine."""
    gauges = walk.gauges[0]
    before = charges_of(lines, host, lines.size[host])
    before += charges_of(lines, donor, lines.size[donor]) if donor >= 0 else 0.0
    change = 0.0
    for turn in range(2 if lines.dated or lines.waits else 1):
        change, other_load = -before, 0.0
        if donor >= 0:
            charges, other_load = _priced(shop, walk, lines, donor, kept, 1, pieces, turn == 1, math.inf)
            change += charges + load_change(walk, donor, other_load)
        saved = -load_change(walk, host, 0.0) + gauges.makespan_cost * max(
            walk.load[host], walk.load[max(donor, 0)], 0.0
        )
        charges, load = _priced(shop, walk, lines, host, cut, 0, pieces, turn == 1, allowance - change + saved)
        change += charges + load_change(walk, host, load)
        if gauges.makespan_cost > 0:
            change += gauges.makespan_cost * _makespan_change(walk, host, donor, max(load, other_load))
        if not change <= allowance:
            return False
    gauges.uphill += change > 0.1 * gauges.temperature
    return True


@routine
def _makespan_change(walk: Walk, host: int, donor: int, load: float) -> float:
    before = 0.0
    for machine in range(len(walk.load)):
        before = max(before, walk.load[machine])
        if machine != host and machine != donor:
            load = max(load, walk.load[machine])
    return load - before


@routine
def _priced(
    shop: Shop, walk: Walk, lines: Lines, machine: int, kept: int, side: int, pieces: int, exactly: bool, most: float
) -> tuple[float, float]:
    """A changed machine's charges and load, or floors under them. The charges are infinite once they pass `most`."""
    last = lines.rows[machine, kept - 1] if kept else -1
    clock, charges = walk.end[last] if kept else shop.ready[machine], charges_of(lines, machine, kept)
    for number in range(pieces):
        piece = lines.pieces[side, number]
        moves_whole = lines.alike or piece.machine == machine
        for place in range(piece.first, piece.stop):
            order = lines.rows[piece.machine, place]
            if shop.duration[order, machine] == math.inf:
                return math.inf, 0.0
            setup = setup_between(shop, machine, last, order)
            clock, last = _ends(shop, machine, clock, setup, order), order
            charges += setup_charge(shop, walk, setup)
            if lines.dated:
                charges += late_charge(shop, walk, order, clock)
            if charges > most:
                return math.inf, 0.0
            if moves_whole and place + 1 < piece.stop and (not exactly or clock == walk.end[order]):
                last = lines.rows[piece.machine, piece.stop - 1]
                clock, rest = _shifted(shop, walk, lines, machine, order, last, clock)
                charges += rest
                break
    return charges, clock if last >= 0 else shop.pinned_load[machine]


@inlined
def _shifted(
    shop: Shop, walk: Walk, lines: Lines, machine: int, first: int, last: int, clock: float
) -> tuple[float, float]:
    """Floors under the end and the charges of the orders after `first`, up to `last`, if `first` ends at `clock`."""
    before, after, shift = lines.sums[first], lines.sums[last], clock - walk.end[first]
    if lines.waits and shift > 0:
        shift = 0.0
    elif shift < 0 and shop.calendar[machine] >= 0:
        return clock, after.setups - before.setups
    late = max(after.late - before.late + shift * (after.slope - before.slope), 0.0)
    return max(walk.end[last] + shift, clock), after.setups - before.setups + late


@routine
def lift(lines: Lines, side: int, pieces: int) -> int:
    """Copy a side's pieces aside, and count their orders."""
    count = 0
    for number in range(pieces):
        piece = lines.pieces[side, number]
        for place in range(piece.first, piece.stop):
            lines.spare[side, count] = lines.rows[piece.machine, place]
            count += 1
    return count


@routine
def lay(shop: Shop, walk: Walk, lines: Lines, machine: int, kept: int, side: int, count: int) -> None:
    for place in range(count):
        lines.rows[machine, kept + place] = lines.spare[side, place]
    lines.size[machine] = kept + count
    retime(shop, walk, lines, machine, kept)


@routine
def retime(shop: Shop, walk: Walk, lines: Lines, machine: int, kept: int) -> None:
    last, clock, setups, late, slope = -1, shop.ready[machine], 0.0, 0.0, 0.0
    if kept:
        last = lines.rows[machine, kept - 1]
        sums = lines.sums[last]
        clock, setups, late, slope = walk.end[last], sums.setups, sums.late, sums.slope
    for place in range(kept, lines.size[machine]):
        order = lines.rows[machine, place]
        setup = setup_between(shop, machine, last, order)
        clock, last = _ends(shop, machine, clock, setup, order), order
        setups += setup_charge(shop, walk, setup)
        if lines.dated:
            late += late_charge(shop, walk, order, clock)
            slope += shop.weight[order] * (clock > shop.due[order]) + walk.penalty[order] * (
                clock > shop.deadline[order]
            )
        sums = lines.sums[order]
        sums.setups, sums.late, sums.slope = setups, late, slope
        walk.machine[order], walk.key[order], walk.setup[order], walk.end[order] = machine, place, setup, clock
    walk.load[machine] = clock if last >= 0 else shop.pinned_load[machine]
