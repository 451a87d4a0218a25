"""Taking flow out of the network. What is then missing is noted as the deficits of nodes."""

import math

from worker.solvers.compiled import inlined, routine
from worker.solvers.network.search.routing.ledger import add_flow, set_status
from worker.solvers.network.search.routing.state import NONE, OPEN, PATH, RUIN, SHUT, TINY, Routing

AT_ONCE, AT_DOCKS, AT_DEMAND = 0, 2, 4
"""How far a loss is passed on before it is made good: the first kind of node that keeps it as a deficit."""


@inlined
def whole_lots(amount: float, lot: float) -> float:
    return math.floor(amount / lot + 1e-7) * float(lot) if lot > 0 else amount


@inlined
def add_deficit(net: Routing, number: int, amount: float) -> None:
    node, totals = net.nodes[number], net.totals[0]
    node.deficit += amount
    if not node.queued:
        node.queued = True
        net.pending[totals.pending_size].index = number
        totals.pending_size += 1


@routine
def keep_to_the_end(net: Routing, number: int, amount: float) -> None:
    """Add to a node's leftover stock or, with a negative amount, draw from it."""
    while number != NONE and net.nodes[number].hold != NONE:
        hold = net.nodes[number].hold
        add_flow(net, hold, amount)
        opening = net.arcs[hold].opening
        if amount > 0 and opening != NONE and net.gates[opening].status == SHUT:
            set_status(net, opening, OPEN)
        number = net.arcs[hold].head
    net.totals[0].stamp += 1


@inlined
def _push_sources(net: Routing, number: int, amount: float, size: int) -> int:
    arc, stack = net.arcs[number], net.stack[PATH]
    if arc.tail != NONE:
        stack[size].index, stack[size].amount = arc.tail, amount
        size += 1
    for position in range(arc.first_ingredient, arc.first_ingredient + arc.ingredient_count):
        ingredient = net.ingredients[position]
        stack[size].index, stack[size].amount = ingredient.node, amount * ingredient.quantity
        size += 1
    return size


@routine
def withdraw(net: Routing, size: int) -> None:
    """Stop bringing the stacked amounts to their nodes, the dearest way first. What cannot be stopped is left over."""
    stack = net.stack[PATH]
    while size > 0:
        size -= 1
        number, amount = stack[size].index, stack[size].amount
        node = net.nodes[number]
        cancelled = min(amount, node.deficit)
        node.deficit -= cancelled
        amount -= cancelled
        while amount > TINY:
            dearest, used = NONE, node.first_used
            while used != NONE:
                if used > dearest and net.arcs[used].lot <= amount + TINY:
                    dearest = used
                used = net.arcs[used].next_used
            if dearest == NONE:
                if amount > 1e-7:
                    keep_to_the_end(net, number, amount)
                break
            taken = min(net.arcs[dearest].flow, whole_lots(amount, net.arcs[dearest].lot))
            add_flow(net, dearest, -taken)
            size = _push_sources(net, dearest, taken, size)
            amount -= taken


@routine
def starve(net: Routing, number: int, amount: float, depth: int) -> None:
    """Pass a node's loss on to those it serves."""
    stack = net.stack[RUIN]
    stack[0].index, stack[0].amount, size = number, amount, 1
    while size > 0:
        size -= 1
        number, amount = stack[size].index, stack[size].amount
        node = net.nodes[number]
        if node.kind < depth and node.demand == 0:
            for position in range(node.first_out, node.last_out):
                out = net.lists[position]
                arc = net.arcs[out]
                if arc.flow == 0 or amount <= TINY:
                    continue
                if arc.tail == number:
                    taken = min(arc.flow, whole_lots(amount, arc.lot))
                    amount -= taken
                    add_flow(net, out, -taken)
                else:
                    # Production that lacks this material stops, and frees its other materials too.
                    taken, node.deficit = arc.flow, node.deficit + amount
                    add_flow(net, out, -taken)
                    withdraw(net, _push_sources(net, out, taken, 0))
                    amount, node.deficit = node.deficit, 0.0
                if arc.head != NONE and taken > 0:
                    stack[size].index, stack[size].amount = arc.head, taken
                    size += 1
            net.totals[0].work += (node.last_out - node.first_out) // 2
        if amount > TINY:
            add_deficit(net, number, amount)


@routine
def cut(net: Routing, number: int, amount: float, depth: int) -> None:
    """Take an amount off an arc, and off the routes that lead to it and on from it."""
    arc = net.arcs[number]
    if amount > 0:
        add_flow(net, number, -amount)
        if arc.head != NONE:
            starve(net, arc.head, amount, depth)
        withdraw(net, _push_sources(net, number, amount, 0))
