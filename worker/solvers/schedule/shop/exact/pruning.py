"""Why a node of the tree need not be searched. `shop` and `tree` have been through `by_reference`."""

import math

from worker.solvers.compiled import inlined, routine
from worker.solvers.schedule.shop.exact.tree import LABELS, MACHINES_PER_WORD, Tree
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.timing import end_of, past


@inlined
def ready_time(shop: Shop, tree: Tree, order: int) -> float:
    ready = shop.release[order]
    for link in range(shop.first_awaited[order], shop.first_awaited[order + 1]):
        ready = max(ready, tree.end[shop.awaited[link]])
    return ready


@inlined
def load_of(shop: Shop, tree: Tree, depth: int, machine: int) -> float:
    """-1 if it is idle."""
    return tree.free[depth, machine] if tree.last[depth, machine] >= 0 else shop.pinned_load[machine]


@routine
def least_cost(shop: Shop, tree: Tree, depth: int) -> float:
    """Of the schedules below a node, or infinite if none is under the ceiling. At a leaf, its cost."""
    cost, work, makespan = tree.cost[depth], 0.0, 0.0 if shop.frees_machines else tree.mark[depth]
    not_before = 0.0 if tree.by_machine else tree.mark[depth]
    for order in tree.sequence:
        if tree.placed[depth] >> order & 1:
            continue
        ready, end, setup, least_work = ready_time(shop, tree, order), math.inf, math.inf, math.inf
        for machine in range(tree.current[depth], len(shop.ready)):
            least, duration = tree.least_setup[order, machine], shop.duration[order, machine]
            if least < math.inf:
                ends = end_of(shop, machine, tree.free[depth, machine], least, ready, duration)
                if ends <= tree.latest[order]:
                    end, setup, least_work = min(end, ends), min(setup, least), min(least_work, least + duration)
        tree.end[order] = end = max(end, not_before)
        if end == math.inf or end > tree.latest[order]:
            return math.inf
        cost += shop.weight[order] * past(end, shop.due[order]) + shop.setup_cost * setup
        work, makespan = work + least_work, max(makespan, end)
    if shop.frees_machines:
        return _least_freeing_cost(shop, tree, depth, work)
    limit, room = shop.available, 0.0
    if shop.makespan_cost > 0:
        limit = min(limit, (tree.ceiling[0] - cost + 1e-14 * cost) / shop.makespan_cost)
    for machine in range(len(shop.ready)):
        makespan = max(makespan, shop.pinned_load[machine])
        if machine >= tree.current[depth]:
            room += max(limit * (1 + 1e-11) - tree.free[depth, machine], 0.0)
    return cost + shop.makespan_cost * makespan if work <= room else math.inf


@routine
def _least_freeing_cost(shop: Shop, tree: Tree, depth: int, work: float) -> float:
    lightest, idle, largest = tree.mark[depth] if tree.by_machine else shop.available, 0, 0.0
    for machine in range(tree.current[depth], len(shop.ready)):
        load = load_of(shop, tree, depth, machine)
        room = max(shop.available * (1 + 1e-11) - tree.free[depth, machine], 0.0)
        if load >= 0:
            lightest, work = min(lightest, load), work - room
        else:
            idle, largest = idle + 1, max(largest, room)
    if work <= 0:
        return tree.cost[depth] + lightest
    if work > idle * largest:
        return math.inf
    more = math.ceil(work / largest - 1e-12)
    return tree.cost[depth] + more * shop.available + max(min(lightest, work - (more - 1) * largest), 0.0)


@routine
def is_dominated(shop: Shop, tree: Tree, depth: int) -> bool:
    """Whether a node seen before has the same orders placed, no later and at no more cost. If not, this one is kept.

    In the order of ends, an earlier node may have to skip a move that this one can make. Its latest end must then be
    strictly earlier, or two nodes could each be dropped for the other's sake.
    """
    _describe(shop, tree, depth)
    keys, labels, code = tree.keys, tree.labels, 0
    for word in range(keys.shape[1]):
        code = (code ^ keys[0, word]) * 0x2545F4914F6CDD1D
        code ^= code >> 29
    bucket, spare = code & (len(tree.bucket) - 1), 0
    other = tree.bucket[bucket]
    while other:
        is_alike = True
        for word in range(keys.shape[1]):
            is_alike &= keys[other, word] == keys[0, word]
        if is_alike:
            later = earlier = False
            for part in range(1, labels.shape[1]):
                later |= labels[other, part] > labels[0, part]
                earlier |= labels[other, part] < labels[0, part]
            is_strict = tree.by_machine or not earlier or labels[other, 1] < labels[0, 1]
            if not later and is_strict and labels[other, 0] <= labels[0, 0]:
                return True
            if not earlier and labels[other, 0] >= labels[0, 0]:
                spare = other
        other = tree.chain[other]
    _remember(tree, bucket, spare)
    return False


@inlined
def _remember(tree: Tree, bucket: int, spare: int) -> None:
    if not spare:
        if tree.counters[LABELS] == len(tree.chain) - 1:
            tree.counters[LABELS] = 0
            for each in range(len(tree.bucket)):
                tree.bucket[each] = 0
        spare = tree.counters[LABELS] = tree.counters[LABELS] + 1
        tree.chain[spare], tree.bucket[bucket] = tree.bucket[bucket], spare
    for word in range(tree.keys.shape[1]):
        tree.keys[spare, word] = tree.keys[0, word]
    for part in range(tree.labels.shape[1]):
        tree.labels[spare, part] = tree.labels[0, part]


@inlined
def _describe(shop: Shop, tree: Tree, depth: int) -> None:
    key, label, placed, machines = tree.keys[0], tree.labels[0], tree.placed[depth], len(shop.ready)
    key[0], label[0], label[1] = placed, tree.cost[depth], tree.mark[depth]
    if tree.by_machine:
        machine = tree.current[depth]
        key[1], label[2] = 64 * machine + _state(tree, depth, machine), tree.free[depth, machine]
        label[1] *= shop.frees_machines or shop.makespan_cost > 0
        return
    first_free = math.inf
    for machine in range(machines):
        word = 1 + machine // MACHINES_PER_WORD
        key[word] = (64 * key[word] if machine % MACHINES_PER_WORD else 0) + _state(tree, depth, machine)
        label[2 + machine], first_free = tree.free[depth, machine], min(first_free, tree.free[depth, machine])
    for place in range(len(tree.waiting)):
        order, ready = tree.waiting[place], 0.0
        if not placed >> order & 1:
            ready = max(shop.release[order], first_free)
            for link in range(shop.first_awaited[order], shop.first_awaited[order + 1]):
                if placed >> shop.awaited[link] & 1:
                    ready = max(ready, tree.end[shop.awaited[link]])
        label[2 + machines + place] = ready


@inlined
def _state(tree: Tree, depth: int, machine: int) -> int:
    last = tree.last[depth, machine]
    return 0 if last < 0 else 1 + tree.family[last]
