"""The move: a critical order to another place on any machine that can run it.

As in Mastrolilli and Gambardella, *Effective Neighbourhood Functions for the Flexible Job Shop Problem*, a move is
judged by the longest path through the moved order, and the paths' lengths show which places cannot close a circle.
"""

import math

from worker.solvers.chance import below
from worker.solvers.compiled import inlined, kernel, routine
from worker.solvers.references import by_reference
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.search.tabu.paths import (
    Paths,
    draw_critical_path,
    end_of_node,
    join,
    keep_record,
    measure,
    passable_setup,
)

LEAST_TENURE = 2


@kernel
def search(shop_arrays: Shop, path_arrays: Paths, iterations: int) -> None:
    shop, paths = by_reference(shop_arrays), by_reference(path_arrays)
    state, nodes = paths.state[0], paths.nodes
    for order in range(len(nodes)):
        nodes[order].setup = passable_setup(shop, paths, nodes[order].machine, nodes[order].before, order)
    measure(shop, paths)
    keep_record(paths)
    for _ in range(iterations):
        state.iteration += 1
        state.estimate, state.order, length = math.inf, -1, draw_critical_path(shop, paths)
        for place in range(length):
            order = paths.critical[place]
            is_free = paths.tabu_until[order, nodes[order].machine] <= state.iteration
            if is_free and place and nodes[order].after == paths.critical[place - 1]:
                _later(shop, paths, order)
            if is_free and place + 1 < length and nodes[order].before == paths.critical[place + 1]:
                _earlier(shop, paths, order)
            for host in range(len(paths.first)):
                if (
                    shop.duration[order, host] < math.inf
                    and paths.tabu_until[order, host] <= state.iteration
                    and host != nodes[order].machine
                ):
                    _elsewhere(shop, paths, order, host)
        if state.order >= 0:
            tenure = LEAST_TENURE + length // 2 + below(paths.stream, length + 1)
            paths.tabu_until[state.order, nodes[state.order].machine] = state.iteration + tenure
            _move(shop, paths, state.order, state.host, state.before)
            measure(shop, paths)
            keep_record(paths)


@inlined
def _move(shop: Shop, paths: Paths, order: int, host: int, before: int) -> None:
    node = paths.nodes[order]
    join(shop, paths, node.machine, node.before, node.after)
    node.machine, node.duration = host, shop.duration[order, host]
    join(shop, paths, host, order, paths.first[host] if before < 0 else paths.nodes[before].after)
    join(shop, paths, host, before, order)


@inlined
def _may_lead_to(paths: Paths, first: int, last: int) -> bool:
    one, other = paths.nodes[first], paths.nodes[last]
    return first == last or (one.start + one.duration <= other.start and one.tail >= one.duration + other.tail)


@inlined
def _may_follow(shop: Shop, paths: Paths, order: int, before: int) -> bool:
    for link in range(shop.first_follower[order], shop.first_follower[order + 1]):
        if _may_lead_to(paths, shop.follower[link], before):
            return False
    return True


@inlined
def _may_precede(shop: Shop, paths: Paths, order: int, after: int) -> bool:
    for link in range(shop.first_awaited[order], shop.first_awaited[order + 1]):
        if _may_lead_to(paths, after, shop.awaited[link]):
            return False
    return True


@inlined
def _through(
    shop: Shop, paths: Paths, order: int, host: int, before: int, free: float, after: int, tail: float
) -> float:
    node = paths.nodes[order]
    start = max(node.ready, free + passable_setup(shop, paths, host, before, order))
    behind = passable_setup(shop, paths, host, order, after) + tail if after >= 0 else 0.0
    return start + shop.duration[order, host] + max(node.onward, behind)


@routine
def _elsewhere(shop: Shop, paths: Paths, order: int, host: int) -> None:
    node, before, after = paths.nodes[order], -1, paths.first[host]
    extra = paths.state[0].thrift * (shop.duration[order, host] - node.duration)
    if node.ready + shop.duration[order, host] + node.onward + extra > paths.state[0].estimate:
        return
    while True:
        if after < 0 or _may_precede(shop, paths, order, after):
            free, tail = end_of_node(shop, paths, host, before), paths.nodes[after].tail
            _consider(paths, order, host, before, _through(shop, paths, order, host, before, free, after, tail), extra)
        if after < 0 or not _may_follow(shop, paths, order, after):
            return
        before, after = after, paths.nodes[after].after


@routine
def _later(shop: Shop, paths: Paths, order: int) -> None:
    """The orders that it passes start sooner."""
    nodes, host, last, longest = paths.nodes, paths.nodes[order].machine, paths.nodes[order].before, 0.0
    free, passed = end_of_node(shop, paths, host, last), nodes[order].after
    while passed >= 0 and _may_follow(shop, paths, order, passed) and longest <= paths.state[0].estimate:
        node = nodes[passed]
        free = max(node.ready, free + passable_setup(shop, paths, host, last, passed)) + node.duration
        longest = max(longest, free + node.onward)
        through = _through(shop, paths, order, host, passed, free, node.after, nodes[node.after].tail)
        _consider(paths, order, host, passed, max(longest, through), 0.0)
        last, passed = passed, node.after


@routine
def _earlier(shop: Shop, paths: Paths, order: int) -> None:
    """The orders that it passes have shorter tails."""
    nodes, host, after, longest = paths.nodes, paths.nodes[order].machine, paths.nodes[order].after, 0.0
    tail, passed = nodes[after].tail, nodes[order].before
    while passed >= 0 and _may_precede(shop, paths, order, passed) and longest <= paths.state[0].estimate:
        node = nodes[passed]
        behind = passable_setup(shop, paths, host, passed, after) + tail if after >= 0 else 0.0
        tail = node.duration + max(node.onward, behind)
        longest, free = max(longest, node.ready + tail), end_of_node(shop, paths, host, node.before)
        through = _through(shop, paths, order, host, node.before, free, passed, tail)
        _consider(paths, order, host, node.before, max(longest, through), 0.0)
        after, passed = passed, node.before


@inlined
def _consider(paths: Paths, order: int, host: int, before: int, estimate: float, extra: float) -> None:
    """`extra` charges for the work that the move adds, which matters when the machines are full."""
    state = paths.state[0]
    estimate += extra
    if estimate <= state.estimate:
        state.ties = state.ties + 1 if estimate == state.estimate else 1
        if below(paths.stream, state.ties) == 0:
            state.estimate, state.order, state.host, state.before = estimate, order, host, before
