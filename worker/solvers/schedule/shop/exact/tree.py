"""The state of a branch and bound, kept in arrays so that it can stop and go on.

Without routings, machines are filled one after another. With them, orders are placed in the order of their ends.
"""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.schedule.shop.bounds.limits import Limits
from worker.solvers.schedule.shop.model.arrays import Shop

MEMORY_BYTES = 96_000_000
MOST_MACHINES = 300
"""To fill one after another, which takes memory by their square."""
MACHINES_PER_WORD = 10
DEPTH, LABELS, FOUND = range(3)
"""The counters."""


class Tree(NamedTuple):
    by_machine: bool
    timeless: bool
    """If neither a rule nor a cost depends on when orders end."""
    sequence: np.ndarray
    """Each order after those that it waits for."""
    least_setup: np.ndarray
    latest: np.ndarray
    family: np.ndarray
    """Orders of one family leave a machine in the same state."""
    is_twin: np.ndarray
    """For each machine, whether it is like the one before."""
    waiting: np.ndarray
    """The orders that have predecessors."""
    grain: float
    ceiling: np.ndarray
    """One number: the highest cost still of interest."""
    counters: np.ndarray

    placed: np.ndarray
    """For each depth, as are the next ones: a bit for each order."""
    current: np.ndarray
    """The machines before it are closed."""
    cost: np.ndarray
    """Of lateness, set-ups and, for `free_time`, machines."""
    mark: np.ndarray
    """The latest end. For `free_time` by machine, the least load of a closed machine."""
    free: np.ndarray
    last: np.ndarray
    moves: np.ndarray
    """[depth, move]: those not yet tried, the best last. A move is order * machines + machine, or -1 to close one."""
    move_ends: np.ndarray
    moves_left: np.ndarray
    taken: np.ndarray
    best: np.ndarray
    """The moves to the best schedule found."""
    end: np.ndarray
    """For each order; the earliest, if it is not placed."""

    bucket: np.ndarray
    """The nodes seen so far are chained by the hash of their key. Number 0 is the node at hand."""
    chain: np.ndarray
    keys: np.ndarray
    labels: np.ndarray


def tree_of(shop: Shop, limits: Limits, grain: float) -> Tree:
    orders, machines = shop.orders, shop.machines
    by_machine = not shop.has_routings and machines <= MOST_MACHINES
    depths, waiting = orders + machines * by_machine + 2, np.flatnonzero(np.diff(shop.first_awaited))
    words = 2 if by_machine else 1 + math.ceil(machines / MACHINES_PER_WORD)
    width, breadth = (3, orders + 1) if by_machine else (2 + machines + len(waiting), orders * machines)
    room = min(MEMORY_BYTES // (8 * (words + width + 1)), 4 ** min(orders, 20) * machines + 2)
    has_changeovers = shop.changeover.any()
    tree = Tree(
        by_machine=by_machine,
        timeless=not (shop.weight.any() or shop.makespan_cost or np.isfinite(limits.latest).any()),
        sequence=limits.sequence,
        least_setup=np.ascontiguousarray(np.minimum(limits.first, limits.following)[:, limits.pool]),
        latest=limits.latest * (1 + 1e-11) + limits.slack,
        family=limits.family * has_changeovers,
        is_twin=np.diff(limits.pool, prepend=-1) == 0,
        waiting=waiting,
        grain=grain,
        ceiling=np.array([math.inf]),
        counters=np.array([-1, 0, 0]),
        placed=np.zeros(depths, np.int64),
        current=np.zeros(depths, np.int64),
        cost=np.full(depths, shop.pinned_cost),
        mark=np.full(depths, shop.available if shop.frees_machines and by_machine else 0.0),
        free=np.tile(shop.ready, (depths, 1)),
        last=np.full((depths, machines), -1),
        moves=np.zeros((depths, breadth), np.int64),
        move_ends=np.zeros((depths, breadth)),
        moves_left=np.zeros(depths, np.int64),
        taken=np.full(depths, -1),
        best=np.full(depths, -1),
        end=np.zeros(orders),
        bucket=np.zeros(1 << (room // 2).bit_length(), np.int32),
        chain=np.zeros(room, np.int32),
        keys=np.zeros((room, words), np.int64),
        labels=np.zeros((room, width)),
    )
    if shop.frees_machines:
        tree.cost[0] = shop.available * ((shop.pinned_load >= 0).sum() - 1)
    return tree
