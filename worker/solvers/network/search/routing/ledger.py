"""Changing flows and gates, keeping the cost current, and taking changes back."""

import numpy as np

from worker.solvers.compiled import inlined, routine
from worker.solvers.network.search.routing.state import NONE, OPEN, SHUT, TINY, Routing


@inlined
def _note(net: Routing, index: int, amount: float) -> None:
    totals = net.totals[0]
    if totals.journal_size < len(net.journal):
        entry = net.journal[totals.journal_size]
        entry.index, entry.amount = index, amount
        totals.journal_size += 1
    else:
        totals.overflowed = True


@inlined
def reprice(net: Routing, number: int) -> None:
    """Bring a limit's penalty, and its toll per unit of capacity, in line with its load."""
    totals, limit = net.totals[0], net.limits[number]
    excess = limit.load - limit.capacity
    penalty = toll = 0.0
    if limit.spill > 0:
        if excess > -TINY:
            for kind in range(len(net.volumes)):
                units = net.units[number, kind]
                if units > TINY:
                    spilled = min(units, max(excess, 0.0) / net.volumes[kind])
                    penalty += spilled * limit.spill
                    toll = limit.spill / net.volumes[kind]
                    excess -= spilled * net.volumes[kind]
                    if spilled < units:
                        break
    elif totals.soft:
        toll = max(0.0, limit.price + limit.stiffness * excess)
        penalty = (toll * toll - limit.price * limit.price) / (2 * limit.stiffness)
    elif excess > TINY + 1e-8 * limit.capacity:
        penalty = excess * totals.overload_cost
    totals.cost += penalty - limit.penalty
    limit.penalty, limit.toll = penalty, toll


@inlined
def _count_user(net: Routing, number: int, change: int) -> None:
    if number != NONE:
        gate = net.gates[number]
        if gate.users == 0 or gate.users + change == 0:
            net.totals[0].cost += change * gate.cost
        gate.users += change


@routine
def write_flow(net: Routing, number: int, flow: float) -> None:
    arc, totals = net.arcs[number], net.totals[0]
    change, was_used = flow - arc.flow, arc.flow > 0
    arc.flow = flow
    totals.cost += change * arc.cost
    totals.work += 3
    for position in range(arc.first_use, arc.first_use + arc.use_count):
        use = net.uses[position]
        limit = net.limits[use.limit]
        limit.load += change * use.weight
        if limit.spill > 0:
            net.units[use.limit, use.volume_class] += change
        reprice(net, use.limit)
    if was_used == (flow > 0):
        return
    step = -1 if was_used else 1
    _count_user(net, arc.setup, step)
    _count_user(net, arc.opening, step)
    if arc.head == NONE:
        net.products[net.nodes[arc.tail].product].leftovers += step
        return
    head = net.nodes[arc.head]
    if not was_used:
        arc.next_used, head.first_used = head.first_used, number
    elif head.first_used == number:
        head.first_used = arc.next_used
    else:
        before = head.first_used
        while net.arcs[before].next_used != number:
            before = net.arcs[before].next_used
        net.arcs[before].next_used = arc.next_used


@inlined
def add_flow(net: Routing, number: int, change: float) -> None:
    flow = net.arcs[number].flow
    _note(net, number, flow)
    write_flow(net, number, flow + change if flow + change > TINY + 1e-11 * flow else 0.0)


@inlined
def write_status(net: Routing, number: int, status: int) -> None:
    gate = net.gates[number]
    if gate.group != NONE:
        # Routes keep to an open limit, but leftover stock can force a site open beyond it.
        group, totals = net.groups[gate.group], net.totals[0]
        beyond = max(group.open - group.room, 0)
        group.open += np.int32(status == OPEN) - np.int32(gate.status == OPEN)
        totals.cost += (max(group.open - group.room, 0) - beyond) * totals.overload_cost
    gate.status = status


@inlined
def set_status(net: Routing, number: int, status: int) -> None:
    if number != NONE and net.gates[number].status != status:
        _note(net, -1 - number, float(net.gates[number].status))
        write_status(net, number, status)
        net.totals[0].stamp += 1


@inlined
def has_room(net: Routing, number: int) -> bool:
    """Whether the open limit lets this gate open."""
    group = net.gates[number].group
    return group == NONE or net.groups[group].open < net.groups[group].room


@inlined
def _follow_use(net: Routing, number: int) -> None:
    if number != NONE:
        set_status(net, number, OPEN if net.gates[number].users > 0 else SHUT)


@routine
def settle(net: Routing, mark: int) -> None:
    """Of the gates touched since `mark`, leave open just those in use."""
    for position in range(mark, net.totals[0].journal_size):
        index = net.journal[position].index
        if index < 0:
            _follow_use(net, -1 - index)
        else:
            _follow_use(net, net.arcs[index].setup)
            _follow_use(net, net.arcs[index].opening)


@routine
def undo(net: Routing, mark: int, cost: float) -> None:
    """Go back to when the journal had `mark` entries and the flows cost `cost`."""
    totals = net.totals[0]
    if totals.overflowed:
        return
    for position in range(totals.journal_size - 1, mark - 1, -1):
        entry = net.journal[position]
        if entry.index < 0:
            write_status(net, -1 - entry.index, int(entry.amount))
        else:
            write_flow(net, entry.index, entry.amount)
    totals.journal_size, totals.cost = mark, cost
    totals.stamp += 1


@routine
def commit(net: Routing) -> None:
    """Forget how to go back. A change too large for the journal stands, whatever it cost."""
    totals = net.totals[0]
    if totals.overflowed:
        for number in range(len(net.gates)):
            write_status(net, number, OPEN if net.gates[number].users > 0 else SHUT)
        totals.stamp += 1
    totals.journal_size, totals.overflowed = 0, False
