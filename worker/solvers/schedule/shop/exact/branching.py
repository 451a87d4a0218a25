"""A depth-first branch and bound that can stop after any node and go on."""

import math

import numpy as np

from worker.solvers.compiled import inlined, kernel, routine
from worker.solvers.references import by_reference
from worker.solvers.schedule.shop.bounds.limits import Limits
from worker.solvers.schedule.shop.exact.pruning import is_dominated, least_cost, load_of, ready_time
from worker.solvers.schedule.shop.exact.tree import DEPTH, FOUND, Tree, tree_of
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.schedules import Schedule, timed
from worker.solvers.schedule.shop.model.timing import end_of, past, setup_between

MOST_ORDERS = 62
"""A set of orders is the bits of one integer."""
CLOSE = -1


class BranchAndBound:
    def __init__(self, shop: Shop, limits: Limits, grain: float) -> None:
        self._shop, self._tree = shop, tree_of(shop, limits, grain)
        self.finished = False
        """If so, no schedule is cheaper than the best one found or given."""
        self.effort_per_node = 100 + 3 * shop.duration.size

    def advance(self, nodes: int, known: float = math.inf) -> Schedule | None:
        """The best schedule met in these nodes, if it costs less than `known` and all met before."""
        shop, tree = self._shop, self._tree
        tree.counters[FOUND] = 0
        self.finished = self.finished or _search(shop, tree, nodes, float(known))
        if not tree.counters[FOUND]:
            return None
        sequence, machines = np.divmod(tree.best[tree.best != CLOSE], shop.machines)
        return timed(shop, sequence, machines[np.argsort(sequence)])


@kernel
def _search(arrays: Shop, state: Tree, nodes: int, known: float) -> bool:
    shop, tree = by_reference(arrays), by_reference(state)
    depth, everything = tree.counters[DEPTH], (1 << len(tree.end)) - 1
    _lower_ceiling(tree, known)
    if depth < 0:
        depth = 0
        _list_moves(shop, tree, depth)
    for _ in range(nodes):
        while not tree.moves_left[depth]:
            if not depth:
                return True
            depth -= 1
        tree.moves_left[depth] -= 1
        _move(shop, tree, depth)
        cost = least_cost(shop, tree, depth + 1)
        if cost == math.inf or cost > tree.ceiling[0]:
            continue
        if tree.placed[depth + 1] == everything:
            _lower_ceiling(tree, cost)
            tree.counters[FOUND] = 1
            for each in range(len(tree.best)):
                tree.best[each] = tree.taken[each] if each <= depth else CLOSE
        elif not is_dominated(shop, tree, depth + 1):
            depth += 1
            _list_moves(shop, tree, depth)
    tree.counters[DEPTH] = depth
    return False


@inlined
def _lower_ceiling(tree: Tree, cost: float) -> None:
    if cost < math.inf:
        tree.ceiling[0] = min(tree.ceiling[0], cost - max(0.99 * tree.grain - 1e-13 * cost, 1e-13 * cost, 1e-300))


@routine
def _list_moves(shop: Shop, tree: Tree, depth: int) -> None:
    machines, placed, count, first = len(shop.ready), tree.placed[depth], 0, tree.current[depth]
    moves, ends = tree.moves[depth], tree.move_ends[depth]
    if tree.by_machine and _next_machine(tree, depth) < machines:
        moves[0], ends[0], count = CLOSE, math.inf, 1
    for order in range(len(tree.end)):
        is_due = not placed >> order & 1
        for link in range(shop.first_awaited[order], shop.first_awaited[order + 1]):
            is_due &= placed >> shop.awaited[link] & 1 == 1
        if not is_due:
            continue
        ready, limit = ready_time(shop, tree, order), min(shop.deadline[order], shop.available)
        for machine in range(first, first + 1 if tree.by_machine else machines):
            if not tree.by_machine and tree.is_twin[machine] and tree.last[depth, machine - 1] < 0:
                continue
            setup, duration = (
                setup_between(shop, machine, tree.last[depth, machine], order),
                shop.duration[order, machine],
            )
            if setup + duration == math.inf:
                continue
            end = end_of(shop, machine, tree.free[depth, machine], setup, ready, duration)
            end = 0.0 if tree.timeless else end
            if past(end, limit) > 0 or (not tree.by_machine and end < tree.mark[depth]):
                continue
            place, count = count, count + 1
            while place and ends[place - 1] < end:
                moves[place], ends[place] = moves[place - 1], ends[place - 1]
                place -= 1
            moves[place], ends[place] = order * machines + machine, end
    tree.moves_left[depth] = count


@routine
def _next_machine(tree: Tree, depth: int) -> int:
    """If a machine stays idle, so do its twins."""
    machine = tree.current[depth] + 1
    while tree.last[depth, tree.current[depth]] < 0 and machine < len(tree.is_twin) and tree.is_twin[machine]:
        machine += 1
    return machine


@inlined
def _move(shop: Shop, tree: Tree, depth: int) -> None:
    child, machines = depth + 1, len(shop.ready)
    move = tree.taken[depth] = tree.moves[depth, tree.moves_left[depth]]
    tree.placed[child], tree.current[child] = tree.placed[depth], tree.current[depth]
    tree.cost[child], tree.mark[child] = tree.cost[depth], tree.mark[depth]
    for machine in range(machines):
        tree.free[child, machine], tree.last[child, machine] = tree.free[depth, machine], tree.last[depth, machine]
    if move == CLOSE:
        tree.current[child] = _next_machine(tree, depth)
        load = load_of(shop, tree, depth, tree.current[depth])
        if shop.frees_machines and load >= 0:
            tree.mark[child] = min(tree.mark[child], load)
        return
    order, machine, end = move // machines, move % machines, tree.move_ends[depth, tree.moves_left[depth]]
    setup = setup_between(shop, machine, tree.last[depth, machine], order)
    tree.cost[child] += shop.weight[order] * past(end, shop.due[order]) + shop.setup_cost * setup
    if shop.frees_machines and load_of(shop, tree, depth, machine) < 0:
        tree.cost[child] += shop.available
    if not (shop.frees_machines and tree.by_machine):
        tree.mark[child] = max(tree.mark[child], end)
    tree.placed[child] |= 1 << order
    tree.end[order], tree.free[child, machine], tree.last[child, machine] = end, end, order
