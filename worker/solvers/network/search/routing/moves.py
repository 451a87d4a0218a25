"""Changes to the gates, each followed by the routing that it calls for."""

import numpy as np

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, routine
from worker.solvers.network.search.routing.labels import added_cost, cost_before, label, running_cost
from worker.solvers.network.search.routing.ledger import has_room, set_status, settle, undo
from worker.solvers.network.search.routing.refill import refill
from worker.solvers.network.search.routing.ruin import AT_DEMAND, AT_DOCKS, AT_ONCE, cut
from worker.solvers.network.search.routing.state import BARRED, MOVE, NONE, OPEN, SHUT, TIDY, Routing

SAMPLE = 0.17
"""The share of all demand on whose products a change of sites is tried first."""


@inlined
def _unlock(net: Routing, number: int) -> bool:
    """Open a gate: a site with all its set-ups, or a set-up with its site."""
    gate = net.gates[number]
    site = number if gate.is_site else net.arcs[net.lists[gate.first_arc]].opening
    if site != NONE and net.gates[site].status != OPEN and not has_room(net, site):
        return False
    set_status(net, site, OPEN)
    for position in range(gate.first_arc, gate.last_arc):
        set_status(net, net.arcs[net.lists[position]].setup, OPEN)
    return True


@inlined
def _chosen(net: Routing, arc: int) -> bool:
    return not net.products[net.nodes[net.arcs[arc].head].product].passed_over


@routine
def _attract(net: Routing, number: int) -> None:
    """Cut the chosen products' flows that would be cheaper through a newly opened gate."""
    gate, totals, stack = net.gates[number], net.totals[0], net.stack[MOVE]
    totals.stamp += 1
    totals.site_rate = np.inf
    for product in net.products:
        product.rate = np.inf
    size, victims = 0, len(stack)
    for position in range(gate.first_arc, gate.last_arc):
        if _chosen(net, net.lists[position]):
            stack[size].index = net.lists[position]
            size += 1
    while size > 0:
        size -= 1
        offered = stack[size].index
        target = net.arcs[offered].head
        totals.work += 2
        if target == NONE or (net.nodes[target].demand > 0 and net.nodes[target].first_used == NONE):
            continue
        head = net.nodes[target]
        cost = added_cost(net, offered) + cost_before(net, offered)
        margin = 1e-9 * abs(cost)
        if (
            cost == np.inf
            or head.visited_in == totals.stamp
            or (head.demand == 0 and cost > label(net, target) + margin)
        ):
            continue
        used = head.first_used
        while used != NONE:
            if used != offered and running_cost(net, used) + cost_before(net, used) > cost + margin:
                victims -= 1
                stack[victims].index = used
                head.visited_in = totals.stamp
            used = net.arcs[used].next_used
        if head.demand == 0:
            head.visited_in = totals.stamp
            for position in range(head.first_out, head.last_out):
                stack[size].index = net.lists[position]
                size += 1
    for position in range(victims, len(stack)):
        cut(net, stack[position].index, net.arcs[stack[position].index].flow, AT_ONCE)


@routine
def _reroute(net: Routing, closing: int, opening: int, depth: int, boldness: float) -> bool:
    if closing != NONE:
        for position in range(net.gates[closing].first_arc, net.gates[closing].last_arc):
            if _chosen(net, net.lists[position]):
                cut(net, net.lists[position], net.arcs[net.lists[position]].flow, depth)
    if opening != NONE:
        _attract(net, opening)
    return refill(net, boldness)


@inlined
def _start(net: Routing, closing: int, opening: int) -> bool:
    if (closing != NONE and net.gates[closing].locked) or (opening != NONE and net.gates[opening].locked):
        return False
    set_status(net, closing, BARRED)
    return opening == NONE or _unlock(net, opening)


@routine
def exchange(net: Routing, closing: int, opening: int, depth: int, boldness: float) -> bool:
    """Close one gate and open another; either may be NONE. If that fails, the caller undoes it."""
    mark = net.totals[0].journal_size
    if not (_start(net, closing, opening) and _reroute(net, closing, opening, depth, boldness)):
        return False
    settle(net, mark)
    return closing == NONE or net.gates[closing].users == 0


@routine
def exchange_sites(net: Routing, closing: int, opening: int, depth: int, boldness: float, bearable: float) -> float:
    """An exchange that tries a sample of the products first, and gives up if they point to more than a bearable loss.

    Returns 0 if it was made. Otherwise it returns the loss expected, and the caller undoes it.
    """
    totals = net.totals[0]
    mark, cost, share = totals.journal_size, totals.cost, 0.0
    first = below(net.stream, len(net.products))
    for step in range(len(net.products)):
        product = net.products[(first + step) % len(net.products)]
        product.passed_over = share >= SAMPLE
        share += 0.0 if product.passed_over else product.share
    done = _start(net, closing, opening) and _reroute(net, closing, opening, depth, boldness)
    paid = fixed = 0.0
    if closing != NONE:
        paid, fixed = -net.gates[closing].cost * (net.gates[closing].users == 0), -net.gates[closing].cost
    if opening != NONE:
        paid, fixed = paid + net.gates[opening].cost * (net.gates[opening].users > 0), fixed + net.gates[opening].cost
    loss = fixed + (totals.cost - cost - paid) / share if done else np.inf
    for product in net.products:
        product.passed_over = not product.passed_over
    if done and loss <= bearable:
        done = _reroute(net, closing, opening, depth, boldness)
        settle(net, mark)
        loss = 0.0 if done and (closing == NONE or net.gates[closing].users == 0) else np.inf
    for product in net.products:
        product.passed_over = False
    return loss


@inlined
def usable(net: Routing, number: int) -> bool:
    return number != NONE and net.gates[number].first_arc < net.gates[number].last_arc


@inlined
def is_shut(net: Routing, number: int) -> bool:
    """Whether a gate can be opened without opening a site besides."""
    if not usable(net, number) or net.gates[number].status != SHUT:
        return False
    site = net.arcs[net.lists[net.gates[number].first_arc]].opening
    return site in (NONE, number) or net.gates[site].status == OPEN


@routine
def rival(net: Routing, number: int) -> int:
    """The same gate at another site that competes for this one's customers, drawn with a bias to the closest."""
    gate = net.gates[number]
    target = net.arcs[net.lists[gate.first_arc + below(net.stream, gate.last_arc - gate.first_arc)]].head
    node = net.nodes[target]
    if node.hold != NONE:
        best, target = np.inf, NONE
        for _ in range(min(8, node.last_out - node.first_out)):
            out = net.lists[node.first_out + below(net.stream, node.last_out - node.first_out)]
            head = net.arcs[out].head
            if out != node.hold and out - net.nodes[head].first_in < best:
                best, target = out - net.nodes[head].first_in, head
        if target == NONE:
            return NONE
        node = net.nodes[target]
    for position in range(node.first_in, node.last_in):
        arc = net.arcs[position]
        if arc.tail == NONE:
            other = arc.opening if gate.is_site else arc.setup
        else:
            other = net.nodes[arc.tail].opening if gate.is_site else net.nodes[arc.tail].setup
        contrary = usable(net, other) and (net.gates[other].status == OPEN) != (gate.status == OPEN)
        if contrary and uniform(net.stream) < 0.5:
            return other
    return NONE


@inlined
def choose_depth(net: Routing, number: int) -> int:
    """A closed DC's customers must go elsewhere; after a set-up they may as well stay."""
    if number == NONE:
        return AT_ONCE
    node = net.nodes[net.arcs[net.lists[net.gates[number].first_arc]].head]
    chance = uniform(net.stream)
    if node.kind > AT_DOCKS:
        return AT_DEMAND if net.gates[number].is_site or chance < 0.7 else AT_ONCE
    return AT_DEMAND if chance < 0.15 else AT_DOCKS


@routine
def tidy(net: Routing, mark: int, spared: int, also_spared: int) -> None:
    """Adapt the set-ups whose flows have changed since `mark`, keeping each step that pays."""
    totals, suspects, size = net.totals[0], net.stack[TIDY], 0
    for position in range(mark, totals.journal_size):
        index = net.journal[position].index
        if index >= 0 and net.arcs[index].head != NONE:
            number = net.nodes[net.arcs[index].head].setup
            if number not in (NONE, spared, also_spared) and net.gates[number].suspected_in != totals.stamp:
                net.gates[number].suspected_in = totals.stamp
                suspects[size].index = number
                size += 1
    for position in range(size):
        number = suspects[position].index
        gate = net.gates[number]
        for step in range(4):
            closing, opening = number, NONE
            if step in (1, 2):
                opening = gate.later if step == 1 else gate.earlier
            elif step == 3:
                closing, opening = NONE, gate.later
            if gate.status != OPEN or (step > 0 and (opening in (spared, also_spared) or not is_shut(net, opening))):
                continue
            start, cost = totals.journal_size, totals.cost
            if not exchange(net, closing, opening, choose_depth(net, closing), 0.2) or totals.cost >= cost - 1e-7:
                undo(net, start, cost)
