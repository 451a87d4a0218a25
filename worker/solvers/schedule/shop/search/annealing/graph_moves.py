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
    retime,
    take_back,
)
from worker.solvers.schedule.shop.search.annealing.walk import (
    CLOSED,
    Walk,
    are_kin,
    draw_allowance,
    draw_host,
    draw_kin,
    draw_span,
    keep_record,
    load_change,
    revise_fines,
)

KIN_SHARE = 0.6
"""Of the moves, those that look for an order of the same family to go to."""
SCANNED = 40
ROUTING_SHARE = 0.45
LONGEST_BATCH = 6
LONGEST_SPAN = 24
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
    charges = pass_on(shop, walk, graph, allowance + HOPELESS * gauges.temperature)
    if charges == math.inf:
        return False
    change, before, after = charges, 0.0, 0.0
    for machine in range(len(walk.load)):
        load = load_of(shop, walk, graph, machine)
        change += load_change(walk, machine, load)
        before, after = max(before, walk.load[machine]), max(after, load)
    change += gauges.makespan_cost * (after - before)
    if not change <= allowance:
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
    if other < 0 or kind < 0.03:
        host = draw_host(walk, order)
        return walk.target[host] != CLOSED and _put(shop, walk, graph, order, host, walk.key[order], order)
    if kind < 0.55:
        return _move_batch(shop, walk, graph, order, other, 1 if kind < 0.4 else LONGEST_BATCH)
    if kind < 0.67:
        return _swap_spans(shop, walk, graph, order, other)
    return _swap(shop, walk, graph, order, other) if kind < 0.8 else _swap_routings(shop, walk, graph, order, other)


@inlined
def _partner(shop: Shop, walk: Walk, graph: Graph, order: int) -> int:
    """An order that mostly ends at about the same time, on a machine that can run this one; or -1."""
    orders, found = len(walk.end), -1
    wants_kin, step = uniform(walk.stream) < KIN_SHARE, 2 * below(walk.stream, 2) - 1
    rank = int(walk.key[order]) + step * (draw_span(walk, orders) - 1 + below(walk.stream, len(walk.load)))
    for _ in range(min(SCANNED, orders)):
        other = graph.by_end[rank % orders]
        if other != order and shop.duration[order, walk.machine[other]] < math.inf:
            if not wants_kin or are_kin(shop, order, other):
                return other
            found = other if found < 0 else found
        rank += step
    kin = draw_kin(shop, walk, order) if wants_kin else -1
    return found if kin < 0 else kin


@inlined
def _key_beside(walk: Walk, graph: Graph, other: int, behind: bool) -> float:
    beyond = graph.after[other] if behind else graph.before[other]
    room = walk.key[beyond] - walk.key[other] if beyond >= 0 else len(walk.load) * (1.0 if behind else -1.0)
    return walk.key[other] + room * (0.05 + 0.9 * uniform(walk.stream))


@routine
def _move_batch(shop: Shop, walk: Walk, graph: Graph, order: int, other: int, most: int) -> bool:
    """An order and those of its family behind it, straight before or behind another. Often with their routings."""
    behind, follows = uniform(walk.stream) < 0.5, uniform(walk.stream) < ROUTING_SHARE
    for count in range(most):
        following = graph.after[order]
        if not _put_beside(shop, walk, graph, order, other, behind, follows):
            return False
        if following < 0 or following == other or shop.duration[following, walk.machine[order]] == math.inf:
            break
        if count and not are_kin(shop, order, following):
            break
        order, other, behind = following, order, True
    return True


@routine
def _put_beside(shop: Shop, walk: Walk, graph: Graph, order: int, other: int, behind: bool, follows: bool) -> bool:
    """With `follows`, the next and the previous step of its routing go beside those of the other's."""
    for forwards in (False, True):
        ours, theirs = (_step(shop, walk, order, forwards), _step(shop, walk, other, forwards)) if follows else (-1, -1)
        if ours >= 0 and theirs >= 0 and ours != theirs:
            host = walk.machine[theirs] if shop.duration[ours, walk.machine[theirs]] < math.inf else walk.machine[ours]
            near = theirs if host == walk.machine[theirs] else ours
            if not _put(shop, walk, graph, ours, host, _key_beside(walk, graph, theirs, behind), near):
                return False
    return _put(shop, walk, graph, order, walk.machine[other], _key_beside(walk, graph, other, behind), other)


@routine
def _swap_spans(shop: Shop, walk: Walk, graph: Graph, order: int, other: int) -> bool:
    """Two machines exchange their orders of a span of time, from `order` on."""
    machine, host = walk.machine[order], walk.machine[other]
    if machine == host:
        return False
    while graph.before[other] >= 0 and walk.key[other] > walk.key[order]:
        other = graph.before[other]
    while graph.after[other] >= 0 and walk.key[graph.after[other]] < walk.key[order]:
        other = graph.after[other]
    other = graph.after[other] if uniform(walk.stream) < 0.6 else other
    near_machine, near_host = graph.before[order], graph.before[other] if other >= 0 else graph.last[host]
    for _ in range(1 + draw_span(walk, LONGEST_SPAN)):
        if order < 0 and other < 0:
            break
        if other < 0 or (order >= 0 and walk.key[order] < walk.key[other]):
            moved, goal, near = order, host, near_host
            order, near_host = graph.after[order], order
        else:
            moved, goal, near = other, machine, near_machine
            other, near_machine = graph.after[other], other
        if not place(shop, walk, graph, moved, goal, walk.key[moved], near):
            return False
    return True


@routine
def _swap(shop: Shop, walk: Walk, graph: Graph, order: int, other: int) -> bool:
    machine, host, key, near = walk.machine[order], walk.machine[other], walk.key[order], graph.before[order]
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
                place(shop, walk, graph, ours, host, walk.key[theirs], theirs)
                and place(shop, walk, graph, theirs, machine, key, -1)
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
    return place(shop, walk, graph, order, machine, key, near) and _drag(shop, walk, graph, start, forwards)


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
                if not place(shop, walk, graph, step, walk.machine[step], key, step):
                    return False
        start += 1
    return True
