"""Moves of blocks of orders along a machine and between two. Each is made if it costs no more than `allowance`."""

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, kernel, routine
from worker.solvers.references import by_reference
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.search.annealing.blocks import (
    best_cut,
    block_end,
    cut_near,
    is_promising,
    left_behind,
)
from worker.solvers.schedule.shop.search.annealing.lines import Lines, charges_of, lay, lift, pays, retime, set_piece
from worker.solvers.schedule.shop.search.annealing.walk import (
    CLOSED,
    Walk,
    draw_allowance,
    draw_host,
    draw_kin,
    draw_span,
    keep_record,
    revise_fines,
)

OWN_MACHINE_SHARE = 0.1
KIN_SHARE = 0.5
TAIL_SHARE = 0.02
RIVALS = 4


@kernel
def anneal_lines(shop_arrays: Shop, walk_arrays: Walk, line_arrays: Lines, moves: int) -> None:
    """One round."""
    shop, walk, lines = by_reference(shop_arrays), by_reference(walk_arrays), by_reference(line_arrays)
    revise_fines(shop, walk)
    for machine in range(len(lines.size)):
        retime(shop, walk, lines, machine, 0)
    _note(shop, walk, lines)
    for _ in range(moves):
        walk.gauges[0].credit += 1
        if _try_move(shop, walk, lines):
            _note(shop, walk, lines)


@routine
def _note(shop: Shop, walk: Walk, lines: Lines) -> None:
    charges = 0.0
    for machine in range(len(lines.size)):
        charges += charges_of(lines, machine, lines.size[machine])
    walk.gauges[0].charges = charges
    keep_record(shop, walk)


@inlined
def _try_move(shop: Shop, walk: Walk, lines: Lines) -> bool:
    order, kind = below(walk.stream, len(walk.end)), uniform(walk.stream)
    machine, first = walk.machine[order], int(walk.key[order])
    if lines.has_families and uniform(walk.stream) < KIN_SHARE:
        other = draw_kin(shop, walk, order)
        if other >= 0:
            return _to_kin(shop, walk, lines, machine, first, other, kind < 0.35)
    host = machine if uniform(walk.stream) < OWN_MACHINE_SHARE else draw_host(walk, order)
    if host == machine:
        return _along(shop, walk, lines, machine, first, kind < lines.swap_share)
    if walk.target[host] == CLOSED:
        return False
    if kind > 0.6 and lines.size[host] and not lines.dated:
        return _trade(shop, walk, lines, machine, first, host)
    return _between(shop, walk, lines, machine, first, host, kind)


@routine
def _along(shop: Shop, walk: Walk, lines: Lines, machine: int, first: int, swaps: bool) -> bool:
    """Move a block along its machine, or swap it with another there."""
    size, stop = lines.size[machine], block_end(shop, walk, lines, machine, first, machine)
    if stop - first == size or not (swaps or is_promising(walk, left_behind(shop, walk, lines, machine, first, stop))):
        return False
    if below(walk.stream, size - stop + first) < first:
        left = first - draw_span(walk, first)
        if not swaps:
            left = best_cut(shop, walk, lines, machine, first, stop, machine, left, 0, first - 1)
        gap, middle, right = left + draw_span(walk, min(first - left, 3)) if swaps else first, first, stop
    else:
        right = stop + draw_span(walk, size - stop)
        if not swaps:
            right = best_cut(shop, walk, lines, machine, first, stop, machine, right, stop + 1, size)
        left, gap, middle = first, stop, right - draw_span(walk, min(right - stop, 3)) if swaps else stop
    return _try_along(shop, walk, lines, machine, left, gap, middle, right)


@routine
def _between(shop: Shop, walk: Walk, lines: Lines, donor: int, first: int, host: int, kind: float) -> bool:
    """Give a block to another machine, and take one from it or none. Or swap the two machines' tails."""
    order, size, stop = lines.rows[donor, first], lines.size[host], block_end(shop, walk, lines, donor, first, host)
    swaps = kind < 1.5 * lines.swap_share
    if not (swaps or is_promising(walk, left_behind(shop, walk, lines, donor, first, stop))):
        return False
    cut = given = cut_near(walk, lines, order, host)
    if not swaps or not lines.alike or uniform(walk.stream) < 0.5:
        cut = given = best_cut(shop, walk, lines, donor, first, stop, host, cut, 0, size)
    if kind < TAIL_SHARE:
        stop, given = lines.size[donor], size
    elif swaps and cut < size:
        given = block_end(shop, walk, lines, host, cut, donor)
    return _try_exchange(shop, walk, lines, donor, first, stop, host, cut, given)


@routine
def _to_kin(shop: Shop, walk: Walk, lines: Lines, donor: int, first: int, other: int, swaps: bool) -> bool:
    """A block goes beside an order of its family, or takes the place of a block that starts with that order."""
    host, stop = walk.machine[other], block_end(shop, walk, lines, donor, first, walk.machine[other])
    cut = given = int(walk.key[other]) + (0 if swaps else below(walk.stream, 2))
    if swaps:
        given = cut + 1 if stop == first + 1 else block_end(shop, walk, lines, host, cut, donor)
    if host != donor:
        return _try_exchange(shop, walk, lines, donor, first, stop, host, cut, given)
    if given <= first:
        return cut < first and _try_along(shop, walk, lines, host, cut, given, first, stop)
    return cut >= stop and given > stop and _try_along(shop, walk, lines, host, first, stop, cut, given)


@routine
def _trade(shop: Shop, walk: Walk, lines: Lines, donor: int, place: int, host: int) -> bool:
    """Swap two orders, each to a place of its own choice."""
    behind = left_behind(shop, walk, lines, donor, place, place + 1)
    if not is_promising(walk, behind):
        return False
    other, size = below(walk.stream, lines.size[host]), lines.size[donor]
    for _ in range(0 if lines.alike else RIVALS):
        rival = below(walk.stream, lines.size[host])
        if _slower(shop, lines.rows[host, rival], donor, host) < _slower(shop, lines.rows[host, other], donor, host):
            other = rival
    if not is_promising(walk, behind + left_behind(shop, walk, lines, host, other, other + 1)):
        return False
    cut = below(walk.stream, lines.size[host] + 1)
    cut = best_cut(shop, walk, lines, donor, place, place + 1, host, cut, 0, lines.size[host])
    gap = best_cut(shop, walk, lines, host, other, other + 1, donor, below(walk.stream, size + 1), 0, size)
    host_kept = _replace_one(lines, 0, host, other, cut, donor, place)
    donor_kept = _replace_one(lines, 1, donor, place, gap, host, other)
    return _try_both(shop, walk, lines, host, host_kept, donor, donor_kept, 3)


@inlined
def _slower(shop: Shop, order: int, machine: int, than: int) -> float:
    return shop.duration[order, machine] - shop.duration[order, than]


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
def _try_along(
    shop: Shop, walk: Walk, lines: Lines, machine: int, left: int, gap: int, middle: int, right: int
) -> bool:
    """Swap the orders from `left` to `gap` with those from `middle` to `right`."""
    set_piece(lines, 0, 0, machine, middle, right)
    set_piece(lines, 0, 1, machine, gap, middle)
    set_piece(lines, 0, 2, machine, left, gap)
    set_piece(lines, 0, 3, machine, right, lines.size[machine])
    if not pays(shop, walk, lines, machine, left, -1, 0, 4, draw_allowance(walk)):
        return False
    lay(shop, walk, lines, machine, left, 0, lift(lines, 0, 4))
    return True


@routine
def _try_exchange(
    shop: Shop, walk: Walk, lines: Lines, donor: int, first: int, stop: int, host: int, cut: int, given: int
) -> bool:
    set_piece(lines, 0, 0, donor, first, stop)
    set_piece(lines, 0, 1, host, given, lines.size[host])
    set_piece(lines, 1, 0, host, cut, given)
    set_piece(lines, 1, 1, donor, stop, lines.size[donor])
    return _try_both(shop, walk, lines, host, cut, donor, first, 2)


@routine
def _try_both(shop: Shop, walk: Walk, lines: Lines, host: int, cut: int, donor: int, kept: int, pieces: int) -> bool:
    if not pays(shop, walk, lines, host, cut, donor, kept, pieces, draw_allowance(walk)):
        return False
    hosts, donors = lift(lines, 0, pieces), lift(lines, 1, pieces)
    lay(shop, walk, lines, host, cut, 0, hosts)
    lay(shop, walk, lines, donor, kept, 1, donors)
    return True
