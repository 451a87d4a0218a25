"""Edge assembly crossover (Nagata and Kobayashi) for one machine, whose sequence is a tour through the idle index."""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import kernel, routine
from worker.solvers.references import by_reference

CHILDREN = 20
RANDOM_LINKS = 3
"""In each new tour. Crossover only recombines links, and the best tour may need one that no greedy tour has."""


class Tours(NamedTuple):
    time: np.ndarray
    successors: np.ndarray
    """For each order, those that follow it at least cost."""
    following: np.ndarray
    """For each tour, what comes after each order."""
    length: np.ndarray
    child: np.ndarray
    preceding: np.ndarray
    """The child's links, backwards."""
    fathers: np.ndarray
    """The father's links, backwards."""
    winner: np.ndarray
    tried: np.ndarray
    cycle: np.ndarray
    cycle_size: np.ndarray
    stream: np.ndarray


@kernel
def draw_tour(arrays: Tours, tour: int) -> None:
    """Mostly to the nearest order not yet run."""
    tours = by_reference(arrays)
    nodes = len(tours.child)
    waiting = tours.child
    for node in range(nodes):
        waiting[node] = node
    first = last = below(tours.stream, nodes)
    waiting[first] = nodes - 1
    for left in range(nodes - 1, 0, -1):
        choice, least = 0, math.inf
        for place in range(left):
            time = tours.time[last, waiting[place]]
            if time <= least and (least == math.inf or uniform(tours.stream) < (0.8 if time < least else 0.5)):
                choice, least = place, time
        if uniform(tours.stream) * nodes < RANDOM_LINKS:
            choice = below(tours.stream, left)
        tours.following[tour, last] = waiting[choice]
        last = waiting[choice]
        waiting[choice] = waiting[left - 1]
    tours.following[tour, last] = first
    tours.length[tour] = 0.0
    for node in range(nodes):
        tours.length[tour] += tours.time[node, tours.following[tour, node]]


@kernel
def mate(arrays: Tours, mother: int, father: int) -> bool:
    """Replace the mother by her best child, if it is better. Each takes one alternating cycle from the father."""
    tours = by_reference(arrays)
    nodes, children, improved = len(tours.child), 0, False
    for node in range(nodes):
        tours.fathers[tours.following[father, node]] = node
        tours.tried[node] = tours.following[mother, node] == tours.following[father, node]
    offset = below(tours.stream, nodes)
    for step in range(nodes):
        start = (offset + step) % nodes
        if tours.tried[start] or children == CHILDREN:
            continue
        children += 1
        _inherit(tours, mother, start)
        _join_cycles(tours)
        length = 0.0
        for node in range(nodes):
            length += tours.time[node, tours.child[node]]
        if length < tours.length[mother]:
            tours.length[mother], improved = length, True
            for node in range(nodes):
                tours.winner[node] = tours.child[node]
    if improved:
        for node in range(nodes):
            tours.following[mother, node] = tours.winner[node]
    return improved


@routine
def _inherit(tours: Tours, mother: int, node: int) -> None:
    for each in range(len(tours.child)):
        tours.child[each] = tours.following[mother, each]
    while not tours.tried[node]:
        tours.tried[node] = True
        following = tours.following[mother, node]
        node = tours.fathers[following]
        tours.child[node] = following


@routine
def _join_cycles(tours: Tours) -> None:
    nodes, cycles = len(tours.child), 0
    for node in range(nodes):
        tours.preceding[tours.child[node]] = node
        tours.cycle[node], tours.cycle_size[node] = -1, 0
    for first in range(nodes):
        cycles += tours.cycle[first] < 0
        node = first
        while tours.cycle[node] < 0:
            tours.cycle[node] = first
            tours.cycle_size[first] += 1
            node = tours.child[node]
    for _ in range(cycles - 1):
        smallest, least = 0, nodes + 1
        for first in range(nodes):
            if 0 < tours.cycle_size[first] < least:
                smallest, least = first, tours.cycle_size[first]
        _join(tours, smallest)


@routine
def _join(tours: Tours, first: int) -> None:
    """Merge a cycle into another by the cheapest exchange of two links."""
    time, child, cycle, size = tours.time, tours.child, tours.cycle, tours.cycle_size[first]
    inner, outer, least, node = first, -1, math.inf, first
    for _ in range(size):
        for rank in range(tours.successors.shape[1]):
            near = tours.successors[node, rank]
            if cycle[near] != first:
                other = tours.preceding[near]
                change = time[node, near] + time[other, child[node]] - time[node, child[node]] - time[other, near]
                if change < least:
                    inner, outer, least = node, other, change
        node = child[node]
    while outer < 0 or cycle[outer] == first:
        outer = below(tours.stream, len(child))
    tours.cycle_size[cycle[outer]] += size
    tours.cycle_size[first] = 0
    for _ in range(size):
        cycle[node] = cycle[outer]
        node = child[node]
    child[inner], child[outer] = child[outer], child[inner]
    tours.preceding[child[inner]], tours.preceding[child[outer]] = inner, outer
