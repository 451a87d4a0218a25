"""Passes over the whole network: loading flows, mending them, and following changed prices."""

import math

import numpy as np

from worker.solvers.chance import below
from worker.solvers.compiled import inlined, kernel
from worker.solvers.network.search.routing.ledger import commit, reprice, write_flow, write_status
from worker.solvers.network.search.routing.rebalancing import rebalance_period
from worker.solvers.network.search.routing.refill import refill
from worker.solvers.network.search.routing.ruin import AT_DEMAND, add_deficit, cut, withdraw
from worker.solvers.network.search.routing.state import NONE, OPEN, PATH, SHUT, TINY, Routing
from worker.solvers.references import by_reference


@kernel
def load(routing: Routing, flow: np.ndarray) -> None:
    """Set every flow and recompute all that follows from them, which also clears rounding errors."""
    net = by_reference(routing)
    totals = net.totals[0]
    totals.cost, totals.journal_size, totals.overflowed = 0.0, 0, False
    totals.refill += 1
    totals.stamp += 1
    for node in net.nodes:
        node.first_used = NONE
    for gate in net.gates:
        gate.users, gate.status = 0, SHUT
    for group in net.groups:
        group.open = 0
    for product in net.products:
        product.leftovers = 0
    for number in range(len(net.limits)):
        net.limits[number].load = net.limits[number].penalty = 0.0
        for kind in range(len(net.volumes)):
            net.units[number, kind] = 0.0
        reprice(net, number)
    for number in range(len(net.arcs)):
        net.arcs[number].flow = 0.0
        if flow[number] > TINY:
            write_flow(net, number, flow[number])
    for number in range(len(net.gates)):
        write_status(net, number, OPEN if net.gates[number].users > 0 else SHUT)


@inlined
def _relieve(net: Routing, number: int) -> None:
    limit = net.limits[number]
    count = limit.last_arc - limit.first_arc
    first = below(net.stream, count)
    for step in range(count):
        excess = limit.load - limit.capacity
        if excess <= TINY + 1e-8 * limit.capacity:
            return
        index = net.lists[limit.first_arc + (first + step) % count]
        arc = net.arcs[index]
        for position in range(arc.first_use, arc.first_use + arc.use_count):
            if net.uses[position].limit == number and arc.flow > 0:
                amount = max(excess / net.uses[position].weight, 1e-4)
                if arc.lot > 0:
                    amount = math.ceil(amount / arc.lot - 1e-7) * float(arc.lot)
                cut(net, index, min(arc.flow, amount), AT_DEMAND)


@kernel
def mend(routing: Routing, excess: np.ndarray, opened: np.ndarray, boldness: float) -> bool:
    """Balance the nodes, bring loads within hard limits, and route what is missing with the given gates open."""
    net = by_reference(routing)
    totals = net.totals[0]
    for number in range(len(net.nodes)):
        if excess[number] < -1e-7:
            add_deficit(net, number, -excess[number])
    for number in range(len(net.nodes)):
        if excess[number] > 1e-7:
            net.stack[PATH][0].index, net.stack[PATH][0].amount = number, excess[number]
            withdraw(net, 1)
    if not totals.soft:
        for number in range(len(net.limits)):
            if net.limits[number].spill == 0:
                _relieve(net, number)
    for number in range(len(net.gates)):
        gate = net.gates[number]
        if opened[number] and (gate.group == NONE or net.groups[gate.group].open < net.groups[gate.group].room):
            write_status(net, number, OPEN)
    filled = refill(net, boldness)
    totals.overflowed = True
    commit(net)
    return filled


@kernel
def rebalance(routing: Routing, first: int, last: int) -> None:
    """Route again each flow in these periods that has a cheaper way through the open gates."""
    net = by_reference(routing)
    for period in range(first, last + 1):
        rebalance_period(net, period)
        commit(net)


@kernel
def update_prices(routing: Routing, step: float, firmness: float, growth: float, first: int, last: int) -> None:
    """Move the prices of the soft limits in these periods towards their tolls, as the method of multipliers does.

    A limit that stays overloaded gets stiffer. The others relax, to `firmness` times their least stiffness.
    """
    net = by_reference(routing)
    for number in range(len(net.limits)):
        limit = net.limits[number]
        if limit.spill == 0 and first <= limit.period <= last:
            limit.price += step * (limit.toll - limit.price)
            limit.overloads = limit.overloads + 1 if limit.load > limit.capacity * 1.001 else 0
            stiffness = limit.stiffness * (growth if limit.overloads >= 2 else 0.97)
            limit.stiffness = min(max(stiffness, firmness * limit.least_stiffness), 1e5 * limit.least_stiffness)
            reprice(net, number)
    net.totals[0].stamp += 1
