"""Moves of orders with routings. An order that passes another step of its routing takes that step along."""

import math

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, kernel, routine
from worker.solvers.references import by_reference
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.search.annealing.graph import (
    Graph,
    link,
    load_of,
    pass_on,
    place,
    queue_moved,
    retime,
    take_back,
)
from worker.solvers.schedule.shop.search.annealing.walk import (
    CLOSED,
    Walk,
    are_kin,
    draw_allowance,
    draw_host,
    draw_span,
    is_promising,
    keep_record,
    load_change,
    revise_fines,
)

KIN_SHARE = 0.5
"""Of the moves, those that look for an order of the same family to go to."""
DRAWS = 8
HOPELESS = 8.0
"""Temperatures above its allowance, at which a move is given up before all its effects are known."""


@kernel
def anneal_graph(shop_arrays: Shop, walk_arrays: Walk, graph_arrays: Graph, moves: int) -> None:
    """One round."""
    shop, walk, graph = by_reference(shop_arrays), by_reference(walk_arrays), by_reference(graph_arrays)
    gauges, counts = walk.gauges[0], graph.counts[0]
    revise_fines(shop, walk)
    _start_round(shop, walk, graph)
    keep_record(shop, walk)
    for _ in range(moves):
        gauges.credit += 8
        counts.places = counts.times = counts.queued = 0
        allowance = draw_allowance(walk)
        if _move(shop, walk, graph) and _pays(shop, walk, graph, allowance):
            keep_record(shop, walk)
        else:
            take_back(walk, graph)


@routine
def _start_round(shop: Shop, walk: Walk, graph: Graph) -> None:
    by_end = graph.by_end
    for count in range(len(by_end)):
        order, slot = by_end[count], count
        while slot and (walk.end[by_end[slot - 1]], walk.key[by_end[slot - 1]]) > (walk.end[order], walk.key[order]):
            by_end[slot], slot = by_end[slot - 1], slot - 1
        by_end[slot] = order
    for machine in range(len(walk.load)):
        graph.first[machine] = graph.last[machine] = -1
    walk.gauges[0].charges = 0.0
    for rank in range(len(by_end)):
        order = by_end[rank]
        walk.key[order] = rank
        link(walk, graph, order, walk.machine[order], graph.last[walk.machine[order]])
        retime(shop, walk, graph, order)
        walk.gauges[0].charges += graph.charge[order]
    for machine in range(len(walk.load)):
        walk.load[machine] = load_of(shop, walk, graph, machine)


@inlined
def _pays(shop: Shop, walk: Walk, graph: Graph, allowance: float) -> bool:
    gauges = walk.gauges[0]
    if not is_promising(walk, queue_moved(shop, walk, graph)):
        return False
    charges = pass_on(shop, walk, graph, allowance + HOPELESS * gauges.temperature)
    if charges == math.inf:
        return False
    change, before, after = charges, 0.0, 0.0
    for machine in range(len(walk.load)):
        load = load_of(shop, walk, graph, machine)
        change += load_change(walk, machine, load)
        before, after = max(before, walk.load[machine]), max(after, load)
    change += gauges.makespan_cost * (after - before)
    if change > allowance:
        return False
    for machine in range(len(walk.load)):
        walk.load[machine] = load_of(shop, walk, graph, machine)
    gauges.charges += charges
    gauges.uphill += change > 0.1 * gauges.temperature
    return True


@inlined
def _move(shop: Shop, walk: Walk, graph: Graph) -> bool:
    order, kind = below(walk.stream, len(walk.end)), uniform(walk.stream)
    other = _partner(shop, walk, graph, order)
    if other < 0 or kind < 0.05:
        host = draw_host(walk, order)
        return walk.target[host] != CLOSED and _put(shop, walk, graph, order, host, walk.key[order], order)
    if kind < 0.5:
        return _join_other(shop, walk, graph, order, other, kind < 0.2)
    if kind < 0.62:
        return _move_batch(shop, walk, graph, order, other)
    return _swap(shop, walk, graph, order, other) if kind < 0.8 else _swap_routings(shop, walk, graph, order, other)


@inlined
def _partner(shop: Shop, walk: Walk, graph: Graph, order: int) -> int:
    """An order that ends at about the same time, on a machine that can run this one; or -1."""
    orders, found = len(walk.end), -1
    wants_kin = uniform(walk.stream) < KIN_SHARE
    for _ in range(DRAWS):
        span = draw_span(walk, orders // 2) + below(walk.stream, len(walk.load))
        rank = int(walk.key[order]) + (span if uniform(walk.stream) < 0.5 else -span)
        other = graph.by_end[min(max(rank, 0), orders - 1)]
        if other != order and shop.duration[order, walk.machine[other]] < math.inf:
            found = other
            if not wants_kin or are_kin(shop, order, other):
                break
    return found


@inlined
def _key_beside(walk: Walk, graph: Graph, other: int, behind: bool) -> float:
    beyond = graph.after[other] if behind else graph.before[other]
    room = walk.key[beyond] - walk.key[other] if beyond >= 0 else len(walk.load) * (1.0 if behind else -1.0)
    return walk.key[other] + room * (0.05 + 0.9 * uniform(walk.stream))


@routine
def _join_other(shop: Shop, walk: Walk, graph: Graph, order: int, other: int, carries: bool) -> bool:
    """Straight before or behind it. With `carries`, the next and the last step of the routing move by as much."""
    key = _key_beside(walk, graph, other, uniform(walk.stream) < 0.5)
    shift = key - walk.key[order]
    for forwards in (False, True):
        step = _step(shop, walk, order, forwards) if carries else -1
        if step >= 0 and not _put(shop, walk, graph, step, walk.machine[step], walk.key[step] + shift, step):
            return False
    return _put(shop, walk, graph, order, walk.machine[other], key, other)


@routine
def _move_batch(shop: Shop, walk: Walk, graph: Graph, order: int, other: int) -> bool:
    """An order and those of its family behind it, or else just the next."""
    host, behind = walk.machine[other], uniform(walk.stream) < 0.5
    for count in range(DRAWS):
        following = graph.after[order]
        if not _put(shop, walk, graph, order, host, _key_beside(walk, graph, other, behind), other):
            return False
        if following < 0 or following == other or shop.duration[following, host] == math.inf:
            break
        if count and not are_kin(shop, order, following):
            break
        order, other, behind = following, order, True
    return True


@routine
def _swap(shop: Shop, walk: Walk, graph: Graph, order: int, other: int) -> bool:
    machine, host, key, near = walk.machine[order], walk.machine[other], walk.key[order], graph.before[order]
    if shop.duration[other, machine] == math.inf or shop.duration[order, host] == math.inf:
        return False
    moved = _put(shop, walk, graph, order, host, walk.key[other] + 1e-6 * uniform(walk.stream), other)
    return moved and _put(shop, walk, graph, other, machine, key, near)


@routine
def _swap_routings(shop: Shop, walk: Walk, graph: Graph, order: int, other: int) -> bool:
    """Two orders, and the steps of their routings before and after them, pair by pair."""
    start = graph.counts[0].places
    for forwards in (False, True):
        ours, theirs = order, other
        if forwards:
            ours, theirs = _step(shop, walk, order, True), _step(shop, walk, other, True)
        while ours >= 0 and theirs >= 0 and ours != theirs:
            machine, host, key = walk.machine[ours], walk.machine[theirs], walk.key[ours]
            if shop.duration[theirs, machine] == math.inf or shop.duration[ours, host] == math.inf:
                machine, host = host, machine
            if not (
                place(walk, graph, ours, host, walk.key[theirs], theirs)
                and place(walk, graph, theirs, machine, key, -1)
            ):
                return False
            ours, theirs = _step(shop, walk, ours, forwards), _step(shop, walk, theirs, forwards)
    return _drag(shop, walk, graph, start, True) and _drag(shop, walk, graph, start, False)


@inlined
def _step(shop: Shop, walk: Walk, order: int, forwards: bool) -> int:
    """One that waits for the order, or that it waits for; or -1."""
    firsts, steps = (shop.first_follower, shop.follower) if forwards else (shop.first_awaited, shop.awaited)
    count = firsts[order + 1] - firsts[order]
    return steps[firsts[order] + below(walk.stream, count)] if count else -1


@routine
def _put(shop: Shop, walk: Walk, graph: Graph, order: int, machine: int, key: float, near: int) -> bool:
    start, forwards = graph.counts[0].places, key > walk.key[order]
    return place(walk, graph, order, machine, key, near) and _drag(shop, walk, graph, start, forwards)


@routine
def _drag(shop: Shop, walk: Walk, graph: Graph, start: int, forwards: bool) -> bool:
    """Move the steps that the logged orders from `start` on have passed, and then those that these pass."""
    firsts, steps = (shop.first_follower, shop.follower) if forwards else (shop.first_awaited, shop.awaited)
    sign = 1.0 if forwards else -1.0
    while start < graph.counts[0].places:
        order = graph.old_places[start].order
        for each in range(firsts[order], firsts[order + 1]):
            step = steps[each]
            if sign * (walk.key[step] - walk.key[order]) <= 0:
                key = walk.key[order] + sign * (0.01 + 2 * len(walk.load) * uniform(walk.stream))
                if not place(walk, graph, step, walk.machine[step], key, step):
                    return False
        start += 1
    return True
