"""The cheapest way to bring one more unit to a node, found lazily and remembered until something changes."""

import numpy as np

from worker.solvers.compiled import inlined, routine
from worker.solvers.network.search.routing.ledger import has_room
from worker.solvers.network.search.routing.state import BARRED, DRAW, LABELS, NONE, OPEN, TINY, Routing

CUTOFF_MARGIN = 0.05
"""In unit costs. A node is labelled a little further than asked, which saves coming back for the next demand."""


@inlined
def running_cost(net: Routing, number: int) -> float:
    """An arc's cost per unit at the present loads."""
    arc = net.arcs[number]
    cost = arc.cost
    for position in range(arc.first_use, arc.first_use + arc.use_count):
        use = net.uses[position]
        limit = net.limits[use.limit]
        cost += min(limit.toll * use.weight, limit.spill) if limit.spill > 0 else limit.toll * use.weight
    return cost


@inlined
def _gate_cost(net: Routing, number: int, rate: float) -> float:
    if number == NONE or net.gates[number].status == OPEN:
        return 0.0
    gate = net.gates[number]
    if gate.status == BARRED or gate.locked or not has_room(net, number):
        return np.inf
    return (gate.cost + TINY) * rate


@inlined
def added_cost(net: Routing, number: int) -> float:
    """The cost of one more unit on an arc. A shut gate is spread over the units that may come to use it."""
    arc, totals = net.arcs[number], net.totals[0]
    if arc.blocked_in == totals.refill:
        return np.inf
    cost = arc.cost
    if arc.setup != NONE or arc.opening != NONE:
        cost += _gate_cost(net, arc.setup, net.products[net.nodes[arc.head].product].rate)
        cost += _gate_cost(net, arc.opening, totals.site_rate)
    for position in range(arc.first_use, arc.first_use + arc.use_count):
        use = net.uses[position]
        limit = net.limits[use.limit]
        if limit.spill > 0:
            cost += min(limit.toll * use.weight, limit.spill)
        elif totals.soft and limit.capacity > 0:
            cost += limit.toll * use.weight
        elif limit.load + use.weight * max(arc.lot - TINY, 1e-5) > limit.capacity:
            return np.inf
    return cost


@inlined
def leftover(net: Routing, number: int) -> tuple[float, float]:
    """How much of a node's stock lies unused until the end, and what a unit of it costs to keep."""
    node = net.nodes[number]
    if node.hold == NONE or net.arcs[node.final_hold].flow == 0:
        return 0.0, 0.0
    amount, cost = np.inf, 0.0
    while number != NONE and amount > 0:
        hold = net.nodes[number].hold
        amount = min(amount, net.arcs[hold].flow)
        cost += running_cost(net, hold)
        number = net.arcs[hold].head
    return amount, cost


@inlined
def _begin(net: Routing, number: int, cutoff: float) -> None:
    node = net.nodes[number]
    node.cursor, node.label, node.via = node.first_in, cutoff, NONE
    if net.products[node.product].leftovers > 0:
        amount, cost = leftover(net, number)
        if amount > 0 and -cost < cutoff and net.arcs[node.hold].blocked_in != net.totals[0].refill:
            node.label, node.via = -cost, DRAW


@inlined
def _answers(net: Routing, number: int, cutoff: float) -> bool:
    """Whether a node's label is current, and either exact or known not to be below the cutoff."""
    node = net.nodes[number]
    return node.labelled_in == net.totals[0].stamp and (node.via != NONE or node.label >= cutoff)


@routine
def relabel(net: Routing, root: int) -> float:
    """Label `root` afresh, and on the way the nodes before it, as far as they could beat the best way found so far.

    A node that turns out too dear to matter keeps that cutoff as its label, with no way in.
    """
    totals, stack = net.totals[0], net.stack[LABELS]
    stack[0].index, depth = root, 0
    _begin(net, root, np.inf)
    # Leftover stock is cheaper than any floor.
    trust_floors = net.products[net.nodes[root].product].leftovers == 0
    while depth >= 0:
        node = net.nodes[stack[depth].index]
        unknown, cutoff = NONE, np.inf
        while node.cursor < node.last_in:
            arc = net.arcs[node.cursor]
            totals.work += 1
            if trust_floors and arc.floor >= node.label:
                break
            cost = added_cost(net, node.cursor)
            too_small = node.demand > 0 and arc.lot > node.deficit + TINY > TINY
            if cost < np.inf and not too_small and not (trust_floors and cost - arc.cost + arc.floor >= node.label):
                if arc.tail != NONE:
                    if not _answers(net, arc.tail, node.label - cost):
                        unknown, cutoff = arc.tail, node.label - cost + CUTOFF_MARGIN * totals.unit_cost
                    cost += net.nodes[arc.tail].label
                for position in range(arc.first_ingredient, arc.first_ingredient + arc.ingredient_count):
                    ingredient = net.ingredients[position]
                    cost += ingredient.quantity * net.nodes[ingredient.node].label
                    if not _answers(net, ingredient.node, np.inf):
                        unknown = ingredient.node
                if unknown != NONE:
                    break
                if cost < node.label - 1e-12 * (abs(cost) + totals.unit_cost):
                    node.label, node.via = cost, node.cursor
            node.cursor += 1
        if unknown == NONE:
            node.labelled_in = totals.stamp
            depth -= 1
        else:
            depth += 1
            stack[depth].index = unknown
            _begin(net, unknown, cutoff)
    return net.nodes[root].label


@inlined
def label(net: Routing, number: int) -> float:
    if number == NONE:
        return 0.0
    return net.nodes[number].label if _answers(net, number, np.inf) else relabel(net, number)


@inlined
def cost_before(net: Routing, number: int) -> float:
    """What the goods and materials for one more unit cost where an arc starts."""
    arc = net.arcs[number]
    cost = label(net, arc.tail)
    for position in range(arc.first_ingredient, arc.first_ingredient + arc.ingredient_count):
        cost += net.ingredients[position].quantity * label(net, net.ingredients[position].node)
    return cost
