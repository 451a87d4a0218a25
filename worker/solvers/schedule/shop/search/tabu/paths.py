"""The longest paths to and from each order."""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.chance import below
from worker.solvers.compiled import inlined, routine
from worker.solvers.records import record
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.timing import setup_between

NODE = record(reals="duration setup ready start tail onward", longs="machine before after waits")
"""`ready` is the earliest start that its routing allows. `tail` is the longest path from its start, and `onward` the
longest from its end along its routing."""
STATE = record(reals="makespan record barred thrift estimate", longs="iteration ties order host before")
"""`barred` stands for a forbidden changeover. The last five describe the best move so far."""


class Paths(NamedTuple):
    nodes: np.ndarray
    first: np.ndarray
    """Of each machine; -1 if it has no order."""
    sequence: np.ndarray
    """Every order after all that it waits for."""
    critical: np.ndarray
    tabu_until: np.ndarray
    """[order, machine]: the iteration before which the order may not be put on the machine."""
    best_machine: np.ndarray
    best_sequence: np.ndarray
    state: np.ndarray
    stream: np.ndarray


@inlined
def passable_setup(shop: Shop, paths: Paths, machine: int, before: int, order: int) -> float:
    return min(setup_between(shop, machine, before, order), paths.state[0].barred)


@inlined
def end_of_node(shop: Shop, paths: Paths, machine: int, order: int) -> float:
    return shop.ready[machine] if order < 0 else paths.nodes[order].start + paths.nodes[order].duration


@inlined
def join(shop: Shop, paths: Paths, machine: int, before: int, after: int) -> None:
    if before < 0:
        paths.first[machine] = after
    else:
        paths.nodes[before].after = after
    if after >= 0:
        paths.nodes[after].before = before
        paths.nodes[after].setup = passable_setup(shop, paths, machine, before, after)


@routine
def measure(shop: Shop, paths: Paths) -> None:
    nodes, sequence, count, makespan = paths.nodes, paths.sequence, 0, 0.0
    for order in range(len(nodes)):
        node = nodes[order]
        node.waits, node.ready = shop.first_awaited[order + 1] - shop.first_awaited[order], shop.release[order]
        node.waits += node.before >= 0
        sequence[count] = order
        count += node.waits == 0
    for place in range(len(nodes)):
        order = sequence[place]
        node = nodes[order]
        node.start = max(node.ready, end_of_node(shop, paths, node.machine, node.before) + node.setup)
        makespan = max(makespan, node.start + node.duration)
        for link in range(shop.first_follower[order], shop.first_follower[order + 1]):
            follower = nodes[shop.follower[link]]
            follower.ready, follower.waits = max(follower.ready, node.start + node.duration), follower.waits - 1
            sequence[count] = shop.follower[link]
            count += follower.waits == 0
        if node.after >= 0:
            nodes[node.after].waits -= 1
            sequence[count] = node.after
            count += nodes[node.after].waits == 0
    for place in range(len(nodes) - 1, -1, -1):
        order = sequence[place]
        node, onward = nodes[order], 0.0
        for link in range(shop.first_follower[order], shop.first_follower[order + 1]):
            onward = max(onward, nodes[shop.follower[link]].tail)
        behind = nodes[node.after].setup + nodes[node.after].tail if node.after >= 0 else 0.0
        node.onward, node.tail = onward, node.duration + max(onward, behind)
    paths.state[0].makespan = makespan


@routine
def draw_critical_path(shop: Shop, paths: Paths) -> int:
    """Backwards from an order that ends last. Returns its length."""
    nodes, order, ties, length = paths.nodes, -1, 0, 0
    for machine in range(len(paths.first)):
        last = paths.first[machine]
        while last >= 0 and nodes[last].after >= 0:
            last = nodes[last].after
        if last >= 0 and nodes[last].start + nodes[last].duration == paths.state[0].makespan:
            ties += 1
            order = last if below(paths.stream, ties) == 0 else order
    while order >= 0:
        paths.critical[length], node, length = order, nodes[order], length + 1
        tight = node.before >= 0 and end_of_node(shop, paths, node.machine, node.before) + node.setup == node.start
        earlier, ties = node.before if tight else -1, int(tight)
        for link in range(shop.first_awaited[order], shop.first_awaited[order + 1]):
            if end_of_node(shop, paths, 0, shop.awaited[link]) == node.start:
                ties += 1
                earlier = shop.awaited[link] if below(paths.stream, ties) == 0 else earlier
        order = earlier
    return length


@routine
def keep_record(paths: Paths) -> None:
    state = paths.state[0]
    if state.makespan < state.record * (1 - 1e-12) or state.record == math.inf:
        state.record = state.makespan
        for order in range(len(paths.nodes)):
            paths.best_machine[order], paths.best_sequence[order] = paths.nodes[order].machine, paths.sequence[order]
