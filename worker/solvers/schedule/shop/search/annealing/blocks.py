"""Choosing a block of orders and a place for it. Where there are changeovers, few choices can pay, so look for them."""

import math

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, routine
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.timing import setup_between
from worker.solvers.schedule.shop.search.annealing.lines import Lines
from worker.solvers.schedule.shop.search.annealing.walk import Walk, are_kin, draw_span

SINGLE_SHARE = 0.35
BATCH_SHARE = 0.25
LONGEST_BATCH = 200
SCAN_SHARE = 0.85
"""Of the choices of a place, those that take the least set-up among SCANNED places."""
SCANNED = 16
BLIND_SHARE = 0.02
"""Of the moves that add much set-up time, those that are priced all the same."""


@routine
def block_end(shop: Shop, walk: Walk, lines: Lines, machine: int, first: int, host: int) -> int:
    """Of one order, of the rest of its family's run, or of any number. Mostly one, if the machines are unrelated."""
    kind, size, stop = uniform(walk.stream), lines.size[machine], first + 1
    if kind < SINGLE_SHARE:
        return stop
    if kind < SINGLE_SHARE + BATCH_SHARE:
        while stop < min(size, first + LONGEST_BATCH) and are_kin(
            shop, lines.rows[machine, first], lines.rows[machine, stop]
        ):
            stop += 1
        if stop > first + 1:
            return stop
    if host != machine and lines.unrelated and kind < 0.9:
        return stop
    return first + draw_span(walk, size - first)


@routine
def left_behind(shop: Shop, walk: Walk, lines: Lines, machine: int, first: int, stop: int) -> float:
    """The set-up time that a machine gains if a block leaves it."""
    if stop == lines.size[machine] or not lines.changes_over:
        return 0.0
    before, head, after = (
        lines.rows[machine, first - 1] if first else -1,
        lines.rows[machine, first],
        lines.rows[machine, stop],
    )
    return setup_between(shop, machine, before, after) - min(walk.setup[after] + walk.setup[head], 1e30)


@inlined
def is_promising(walk: Walk, setup: float) -> bool:
    """Whether to go on with a move that has added this much set-up time so far."""
    if setup <= 0:
        return True
    chance = uniform(walk.stream)
    return chance < BLIND_SHARE or setup * chance < walk.gauges[0].spare_setup * (1 - chance)


@inlined
def cut_near(walk: Walk, lines: Lines, order: int, host: int) -> int:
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
def best_cut(
    shop: Shop, walk: Walk, lines: Lines, source: int, first: int, stop: int, host: int, cut: int, low: int, high: int
) -> int:
    """The place around `cut`, from `low` to `high`, where a block adds the least set-up. Now and then `cut` itself."""
    if not lines.changes_over or uniform(walk.stream) > SCAN_SHARE:
        return cut
    head, tail, best, least = lines.rows[source, first], lines.rows[source, stop - 1], cut, math.inf
    width = 2 + below(walk.stream, SCANNED) if lines.dated else SCANNED
    for step in range(width):
        place = cut + ((step + 1) >> 1) * (1 - 2 * (step & 1))
        if low <= place <= high:
            added = setup_between(shop, host, lines.rows[host, place - 1] if place else -1, head)
            if place < lines.size[host]:
                after = lines.rows[host, place]
                added += setup_between(shop, host, tail, after) - min(walk.setup[after], 1e30)
            if added < least:
                best, least = place, added
    return best
