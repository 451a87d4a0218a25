"""Making deficits good along the cheapest routes."""

import numpy as np

from worker.solvers.chance import uniform
from worker.solvers.compiled import inlined, routine
from worker.solvers.network.search.routing.labels import added_cost, leftover, relabel
from worker.solvers.network.search.routing.ledger import add_flow, has_room, set_status
from worker.solvers.network.search.routing.ruin import AT_DEMAND, keep_to_the_end, starve, whole_lots
from worker.solvers.network.search.routing.state import DRAW, NONE, OPEN, PATH, TINY, Routing

TOLL_STEP = 0.04
"""In unit costs: how far one route may raise the toll of a soft limit before the choice is made again."""


@inlined
def _trace(net: Routing, number: int) -> tuple[int, int, int, float]:
    """Stack the labelled route to a node: its arcs backwards, then those of its materials, with the units each carries.

    Returns the number of arcs without and with the materials', the node whose leftover stock starts the route, and the
    route's cost as things stand now, which is infinite if it has broken since it was labelled.
    """
    path, size, cost = net.stack[PATH], 0, 0.0
    while number != NONE and net.nodes[number].via != DRAW:
        via = net.nodes[number].via
        if via == NONE:
            return size, size, number, np.inf
        path[size].index, path[size].amount = via, 1.0
        cost += added_cost(net, via)
        number = net.arcs[via].tail
        size += 1
    length = size
    if number != NONE:
        stock, keeping = leftover(net, number)
        return length, size, number, cost - keeping if stock > 0 else np.inf
    arc = net.arcs[path[length - 1].index]
    for position in range(arc.first_ingredient, arc.first_ingredient + arc.ingredient_count):
        ingredient = net.ingredients[position]
        via = net.nodes[ingredient.node].via
        if via == NONE:
            return length, size, ingredient.node, np.inf
        path[size].index, path[size].amount = via, ingredient.quantity
        cost += ingredient.quantity * added_cost(net, via)
        size += 1
    return length, size, NONE, cost


@inlined
def _room(net: Routing, size: int, wanted: float) -> tuple[float, float, int]:
    """How much the stacked route can take, how much before its cost rises, and the arc that limits the former."""
    path, totals = net.stack[PATH], net.totals[0]
    for step in range(size):
        arc = net.arcs[path[step].index]
        for position in range(arc.first_use, arc.first_use + arc.use_count):
            limit = net.limits[net.uses[position].limit]
            limit.pull += net.uses[position].weight * path[step].amount
            limit.puller = path[step].index
    most, even, tightest = np.inf, wanted, NONE
    for step in range(size):
        arc = net.arcs[path[step].index]
        for position in range(arc.first_use, arc.first_use + arc.use_count):
            limit = net.limits[net.uses[position].limit]
            if limit.pull == 0:
                continue
            free = (limit.capacity - limit.load) / limit.pull
            if limit.spill > 0:
                even = min(even, free) if free > 1e-5 else even
            elif totals.soft:
                rise = TOLL_STEP * totals.unit_cost / limit.pull + 0.5 * abs(limit.toll - limit.price)
                toll_free = max(free - limit.price / (limit.stiffness * limit.pull), 0.0)
                even = min(even, toll_free + max(rise / (limit.stiffness * limit.pull), 1e-3 * wanted, 1e-4))
            elif free < most:
                most, tightest = free, limit.puller
            limit.pull = 0.0
    return most, even, tightest


@inlined
def _open_gates(net: Routing, size: int) -> int:
    """Open the gates on the stacked route. Returns an arc whose site the open limit keeps shut, if there is one."""
    for step in range(size):
        arc = net.arcs[net.stack[PATH][step].index]
        if arc.opening != NONE and net.gates[arc.opening].status != OPEN and not has_room(net, arc.opening):
            return net.stack[PATH][step].index
        set_status(net, arc.setup, OPEN)
        set_status(net, arc.opening, OPEN)
    return NONE


@inlined
def _send(net: Routing, length: int, size: int, source: int, amount: float) -> None:
    path = net.stack[PATH]
    for step in range(length):
        arc = net.arcs[path[step].index]
        odd = amount - whole_lots(amount, arc.lot)
        if odd > TINY:
            from_stock = leftover(net, arc.head)[0] >= odd - TINY
            change = -odd if from_stock else arc.lot - odd
            keep_to_the_end(net, arc.head, change)
            amount = whole_lots(amount + change, arc.lot)
        add_flow(net, path[step].index, amount)
    for step in range(length, size):
        add_flow(net, path[step].index, amount * path[step].amount)
    if source != NONE:
        keep_to_the_end(net, source, -amount)


@routine
def _fill(net: Routing, number: int) -> None:
    """Route a node's deficit, for as long as there is a route."""
    node, totals, path = net.nodes[number], net.totals[0], net.stack[PATH]
    while node.deficit > TINY:
        expected = relabel(net, number)
        if expected == np.inf:
            return
        length, size, source, cost = _trace(net, number)
        if cost > expected + totals.tolerance + 1e-9 * (abs(expected) + totals.unit_cost):
            # Filling makes routes dearer, never cheaper, so only the labels along this one need to be renewed.
            for step in range(size):
                net.nodes[net.arcs[path[step].index].head].labelled_in = 0
            if source != NONE:
                net.nodes[source].labelled_in = 0
            continue

        stock = leftover(net, source)[0] if source != NONE else np.inf
        most, amount, blocker = _room(net, size, node.deficit)
        if stock < most:
            most, blocker = stock, net.nodes[source].hold
        for step in range(length - 1, -1, -1):
            lot = net.arcs[path[step].index].lot
            if most < np.inf:
                most = whole_lots(most, lot)
            if lot > 0 and amount < node.deficit:
                amount = min(max(whole_lots(amount, lot), lot), node.deficit)
        amount = min(amount, most)
        if length > 0 and node.hold == NONE:
            amount = whole_lots(amount, net.arcs[path[0].index].lot)
            if amount == 0 and most > 0:
                blocker = path[0].index
        if amount >= min(node.deficit - TINY, 1e-5) and amount > 0:
            blocker = _open_gates(net, size)
        if blocker == NONE:
            _send(net, length, size, source, amount)
            node.deficit -= amount
        else:
            net.arcs[blocker].blocked_in = totals.refill
            totals.stamp += 1


@inlined
def _sort(entries: np.ndarray, size: int) -> None:
    """Shell sort by amount, which needs no memory."""
    gap = 1
    while gap < size // 3:
        gap = 3 * gap + 1
    while gap > 0:
        for position in range(gap, size):
            index, key = entries[position].index, entries[position].amount
            while position >= gap and entries[position - gap].amount > key:
                entries[position].index = entries[position - gap].index
                entries[position].amount = entries[position - gap].amount
                position -= gap
            entries[position].index, entries[position].amount = index, key
        gap //= 3


@routine
def refill(net: Routing, boldness: float) -> bool:
    """Make every deficit good, the earliest first and mandatory demand before other. Returns whether that worked.

    A route pays for a shut gate as if a `boldness` share of all that is missing would come to use it. With 0 it
    takes open gates only.
    """
    totals, pending = net.totals[0], net.pending
    missing = 0.0
    for position in range(totals.pending_size):
        node = net.nodes[pending[position].index]
        pending[position].amount = 2 * node.period + node.optional + uniform(net.stream)
        net.products[node.product].deficit += node.deficit
        missing += node.deficit
    _sort(pending, totals.pending_size)
    totals.site_rate = min(1 / (boldness * missing), totals.top_rate) if boldness > 0 else np.inf
    for product in net.products:
        product.rate = totals.site_rate
        if boldness > 0 and product.deficit > 0:
            product.rate = min(1 / (boldness * product.deficit), totals.top_rate)
        product.deficit = 0.0
    totals.stamp += 1
    totals.work += 10 + 4 * totals.pending_size

    # Stacked latest first, so that deficits passed on from a node without a route join the top.
    for position in range(totals.pending_size // 2):
        other = pending[totals.pending_size - 1 - position]
        pending[position].index, other.index = other.index, pending[position].index
    filled, passes = True, len(pending)
    while totals.pending_size > 0:
        totals.pending_size -= 1
        number = pending[totals.pending_size].index
        node = net.nodes[number]
        _fill(net, number)
        amount, node.deficit, node.queued = node.deficit, 0.0, False
        if amount > TINY and (node.demand > 0 or passes == 0):
            filled = False
        elif amount > TINY:
            passes -= 1
            starve(net, number, amount, AT_DEMAND)
            filled &= node.deficit <= 1e-7
            node.deficit = 0.0
    totals.refill = totals.refill % 2_000_000_000 + 1
    totals.stamp += 1
    return filled
