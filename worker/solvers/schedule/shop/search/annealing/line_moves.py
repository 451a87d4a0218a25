"""Moves of blocks of orders along a machine and between two. Each is made if it costs no more than `allowance`."""

import math

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, kernel, routine
from worker.solvers.references import by_reference
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.timing import setup_between
from worker.solvers.schedule.shop.search.annealing.lines import Lines, charges_of, lay, lift, priced, retime, set_piece
from worker.solvers.schedule.shop.search.annealing.walk import (
    CLOSED,
    Walk,
    draw_host,
    draw_span,
    keep_record,
    load_change,
    revise_fines,
)

SINGLE_SHARE = 0.5
BATCH_SHARE = 0.2
TAIL_SHARE = 0.04
SCAN_SHARE = 0.4
"""Of the moves, those that look for the least set-up among SCANNED places."""
SCANNED = 12


@kernel
def anneal_lines(shop_arrays: Shop, walk_arrays: Walk, line_arrays: Lines, moves: int) -> None:
    """One round."""
    shop, walk, lines = by_reference(shop_arrays), by_reference(walk_arrays), by_reference(line_arrays)
    gauges = walk.gauges[0]
    revise_fines(shop, walk)
    for machine in range(len(lines.size)):
        retime(shop, walk, lines, machine, 0)
    _note(shop, walk, lines)
    for _ in range(moves):
        gauges.credit += 1
        order, allowance = below(walk.stream, len(walk.end)), -gauges.temperature * math.log(1 - uniform(walk.stream))
        host = walk.machine[order] if uniform(walk.stream) < 0.2 else draw_host(walk, order)
        if host == walk.machine[order]:
            moved = _along(shop, walk, lines, order, allowance)
        else:
            moved = walk.target[host] != CLOSED and _between(shop, walk, lines, order, host, allowance)
        if moved:
            _note(shop, walk, lines)


@routine
def _note(shop: Shop, walk: Walk, lines: Lines) -> None:
    charges = 0.0
    for machine in range(len(lines.size)):
        charges += charges_of(lines, machine, lines.size[machine])
    walk.gauges[0].charges = charges
    keep_record(shop, walk)


@inlined
def _along(shop: Shop, walk: Walk, lines: Lines, order: int, allowance: float) -> bool:
    """Move a block along its machine, or swap it with another there."""
    machine, first = walk.machine[order], int(walk.key[order])
    size, stop = lines.size[machine], _block_end(shop, walk, lines, machine, first)
    if stop - first == size:
        return False
    swaps = uniform(walk.stream) < 0.35
    if below(walk.stream, size - stop + first) < first:
        cut = _best_cut(shop, walk, lines, machine, first, stop, machine, first - draw_span(walk, first), first - 1)
        left, gap, middle, right = (
            cut,
            min(_block_end(shop, walk, lines, machine, cut), first) if swaps else first,
            first,
            stop,
        )
    else:
        cut = _best_cut(shop, walk, lines, machine, first, stop, machine, stop + draw_span(walk, size - stop), size)
        left, gap, middle, right = first, stop, cut - draw_span(walk, min(cut - stop, 3)) if swaps else stop, cut
    set_piece(lines, 0, 0, machine, middle, right)
    set_piece(lines, 0, 1, machine, gap, middle)
    set_piece(lines, 0, 2, machine, left, gap)
    set_piece(lines, 0, 3, machine, right, size)
    if not _pays(shop, walk, lines, machine, left, -1, 0, 4, allowance):
        return False
    lay(shop, walk, lines, machine, left, 0, lift(lines, 0, 4))
    return True


@inlined
def _between(shop: Shop, walk: Walk, lines: Lines, order: int, host: int, allowance: float) -> bool:
    """Give a block to another machine, and take one from it or none. Or swap the two machines' tails."""
    donor, first, size = walk.machine[order], int(walk.key[order]), lines.size[host]
    stop, kind = _block_end(shop, walk, lines, donor, first), uniform(walk.stream)
    cut = _best_cut(shop, walk, lines, donor, first, stop, host, _cut_near(walk, lines, order, host), size)
    given = cut if kind < 0.4 or cut == size else _block_end(shop, walk, lines, host, cut)
    if kind < TAIL_SHARE:
        stop, given = lines.size[donor], size
    if kind > 0.7 and size and not lines.dated:
        return _trade(shop, walk, lines, donor, first, host, cut, allowance)
    set_piece(lines, 0, 0, donor, first, stop)
    set_piece(lines, 0, 1, host, given, size)
    set_piece(lines, 1, 0, host, cut, given)
    set_piece(lines, 1, 1, donor, stop, lines.size[donor])
    return _try_both(shop, walk, lines, host, cut, donor, first, 2, allowance)


@routine
def _trade(shop: Shop, walk: Walk, lines: Lines, donor: int, place: int, host: int, cut: int, allowance: float) -> bool:
    """Swap two orders, each to a place of its own choice."""
    other, size = below(walk.stream, lines.size[host]), lines.size[donor]
    if shop.duration[lines.rows[host, other], donor] == math.inf:
        return False
    gap = _best_cut(shop, walk, lines, host, other, other + 1, donor, below(walk.stream, size + 1), size)
    host_kept = _replace_one(lines, 0, host, other, cut, donor, place)
    donor_kept = _replace_one(lines, 1, donor, place, gap, host, other)
    return _try_both(shop, walk, lines, host, host_kept, donor, donor_kept, 3, allowance)


@inlined
def _replace_one(lines: Lines, side: int, machine: int, lost: int, cut: int, source: int, gained: int) -> int:
    if cut <= lost:
        set_piece(lines, side, 0, source, gained, gained + 1)
        set_piece(lines, side, 1, machine, cut, lost)
    else:
        set_piece(lines, side, 0, machine, lost + 1, cut)
        set_piece(lines, side, 1, source, gained, gained + 1)
    set_piece(lines, side, 2, machine, max(cut, lost + 1), lines.size[machine])
    return min(cut, lost)


@routine
def _try_both(
    shop: Shop, walk: Walk, lines: Lines, host: int, cut: int, donor: int, kept: int, pieces: int, allowance: float
) -> bool:
    if not _pays(shop, walk, lines, host, cut, donor, kept, pieces, allowance):
        return False
    hosts, donors = lift(lines, 0, pieces), lift(lines, 1, pieces)
    lay(shop, walk, lines, host, cut, 0, hosts)
    lay(shop, walk, lines, donor, kept, 1, donors)
    return True


@routine
def _pays(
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
            charges, other_load = priced(shop, walk, lines, donor, kept, 1, pieces, turn == 1, math.inf)
            change += charges + load_change(walk, donor, other_load)
        saved = -load_change(walk, host, 0.0) + gauges.makespan_cost * max(
            walk.load[host], walk.load[max(donor, 0)], 0.0
        )
        charges, load = priced(shop, walk, lines, host, cut, 0, pieces, turn == 1, allowance - change + saved)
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


@inlined
def _block_end(shop: Shop, walk: Walk, lines: Lines, machine: int, first: int) -> int:
    """Of one order, of the rest of its family's run, or of some more."""
    kind, size = uniform(walk.stream), lines.size[machine]
    if kind < SINGLE_SHARE:
        return first + 1
    order, stop = lines.rows[machine, first], first + 1
    if kind < SINGLE_SHARE + BATCH_SHARE:
        while stop < size and shop.kind[lines.rows[machine, stop]] == shop.kind[order] and stop < first + 50:
            if shop.kind[order] == 0 and shop.batch[lines.rows[machine, stop]] != shop.batch[order]:
                break
            stop += 1
        if stop > first + 1:
            return stop
    return first + draw_span(walk, size - first)


@inlined
def _cut_near(walk: Walk, lines: Lines, order: int, host: int) -> int:
    """A place on another machine: at about the order's time, if time matters."""
    low, high = 0, lines.size[host]
    if not (lines.dated or lines.waits):
        return below(walk.stream, high + 1)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if walk.end[lines.rows[host, middle]] < walk.end[order] else (low, middle)
    if uniform(walk.stream) < 0.5:
        return low + 1 - draw_span(walk, low + 1)
    return low - 1 + draw_span(walk, lines.size[host] - low + 1)


@routine
def _best_cut(
    shop: Shop, walk: Walk, lines: Lines, source: int, first: int, stop: int, host: int, cut: int, last: int
) -> int:
    """Mostly `cut`; else the place from it on, up to `last`, where a block adds the least set-up."""
    if (len(shop.changeover[0]) == 1 and shop.changeover[0, 0, 0] == 0) or uniform(walk.stream) > SCAN_SHARE:
        return cut
    head, tail, best, least = lines.rows[source, first], lines.rows[source, stop - 1], cut, math.inf
    for place in range(cut, min(cut + SCANNED, last + 1)):
        before = lines.rows[host, place - 1] if place else -1
        added = setup_between(shop, host, before, head)
        if place < lines.size[host]:
            after = lines.rows[host, place]
            added += setup_between(shop, host, tail, after) - min(walk.setup[after], 1e30)
        if added < least:
            best, least = place, added
    return best
