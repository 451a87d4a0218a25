"""From the demand back through the bills: each track nets its needs against its stock, and orders the rest in lots."""

import math

import numpy as np

from worker.solvers.compiled import kernel, routine
from worker.solvers.network.search.mrp.state import NONE, SOME, Requirements
from worker.solvers.references import by_reference

EARLIEST = 12
"""How many periods early an order may be placed, where there is no room for it later."""


@routine
def _setup_cost(plan: Requirements, arc: int) -> float:
    cost = 0.0
    for entry in range(plan.arcs[arc].first_gate, plan.arcs[arc].last_gate):
        gate = plan.gates[plan.entries[entry].index]
        if not gate.opened:
            cost += gate.cost if gate.group == NONE or plan.group_room[gate.group] > 0 else math.inf
    return cost


@routine
def _take_setup_times(plan: Requirements, arc: int, sign: float) -> None:
    for entry in range(plan.arcs[arc].first_gate, plan.arcs[arc].last_gate):
        gate = plan.gates[plan.entries[entry].index]
        for use in range(gate.first_use, gate.first_use if gate.opened else gate.last_use):
            plan.room[plan.entries[use].index] -= sign * plan.entries[use].amount


@routine
def _fitting(plan: Requirements, number: int, wanted: float) -> float:
    """How much more the arc can carry of what is wanted, rounded up to its lots and down to its limits."""
    arc = plan.arcs[number]
    most = arc.most
    _take_setup_times(plan, number, 1.0)
    for use in range(arc.first_use, arc.last_use):
        if plan.entries[use].amount > 0:
            most = min(most, arc.flow + plan.room[plan.entries[use].index] / plan.entries[use].amount)
    _take_setup_times(plan, number, -1.0)
    lot = max(arc.flow + wanted, arc.least)
    if arc.step > 0:
        lot = arc.step * min(np.ceil(lot / arc.step - 1e-9), np.floor(most / arc.step + 1e-9))
    else:
        lot = min(lot, most)
    return lot - arc.flow if lot >= arc.least else 0.0


@routine
def _order(plan: Requirements, number: int, quantity: float) -> None:
    arc, entries = plan.arcs[number], plan.entries
    arc.flow += quantity
    _take_setup_times(plan, number, 1.0)
    for entry in range(arc.first_gate, arc.last_gate):
        gate = plan.gates[entries[entry].index]
        if gate.group != NONE and not gate.opened:
            plan.group_room[gate.group] -= 1
        gate.opened = 1
    for use in range(arc.first_use, arc.last_use):
        plan.room[entries[use].index] -= quantity * entries[use].amount
    for entry in range(arc.first_input, arc.last_input):
        plan.nodes[entries[entry].index].need += quantity * entries[entry].amount


@routine
def _economic_lot(plan: Requirements, place: int, last: int, lacking: float, arc: int) -> tuple[float, float]:
    """The lot that leaves the least to pay for the later needs (Wagner and Whitin), and that cost."""
    lot, carrying, spent = lacking, 0.0, 0.0
    best, least = lacking, math.inf
    for later in range(place + 1, last + 1):
        before = plan.nodes[plan.by_track[later - 1]]
        # What a least lot brings beyond the need is taken to be held for a period.
        cost = spent + before.holding * max(plan.arcs[arc].least - lot, 0.0)
        cost += plan.nodes[plan.by_track[later]].to_go if later < last else 0.0
        if cost < least:
            best, least = lot, cost
        if later == last or not before.keeps or spent > least:
            break
        node = plan.nodes[plan.by_track[later]]
        need, carrying = max(node.need - node.supply, 0.0), carrying + before.holding
        if carrying * need > node.saving:
            break
        lot, spent = lot + need, spent + carrying * need
    return best, least


@routine
def _cost_later_needs(plan: Requirements, first: int, last: int) -> None:
    for place in range(last - 1, first, -1):
        node = plan.nodes[plan.by_track[place]]
        need, onward = node.need - node.supply, plan.nodes[plan.by_track[place + 1]].to_go if place + 1 < last else 0.0
        node.to_go, node.saving = math.inf if need > 0 else onward, math.inf
        for source in range(node.first_arc, node.last_arc if need > 0 else node.first_arc):
            arc = plan.sources[source]
            setup_cost = _setup_cost(plan, arc)
            cost = setup_cost + _economic_lot(plan, place, last, need, arc)[1]
            if cost < node.to_go:
                node.to_go, node.saving = cost, setup_cost


@routine
def _order_cheapest(plan: Requirements, first: int, place: int, last: int, lacking: float) -> float:
    """One order, to arrive in this period or before. Returns its quantity."""
    best, least, quantity, carrying = NONE, math.inf, 0.0, 0.0
    for arrival in range(place, max(first, place - EARLIEST) - 1, -1):
        node = plan.nodes[plan.by_track[arrival]]
        if arrival < place and (not node.keeps or (best != NONE and arrival < place - 1)):
            break
        carrying += node.holding * (arrival < place)
        for source in range(node.first_arc, node.last_arc):
            arc = plan.sources[source]
            setup_cost = _setup_cost(plan, arc)
            if plan.arcs[arc].price + carrying < least and setup_cost < math.inf:
                wanted = _economic_lot(plan, place, last, lacking, arc)[0] if setup_cost > 0 else lacking
                lot = _fitting(plan, arc, wanted)
                cost = plan.arcs[arc].price + carrying + (setup_cost / lot if setup_cost > 0 else 0.0)
                # An early order must not win merely because its set-up is paid for, or one run would serve all.
                if lot > SOME and cost < least and (arrival == place or best == NONE or lot >= wanted > lacking):
                    best, least, quantity = arc, cost, lot
    if best != NONE:
        _order(plan, best, quantity)
    return quantity


@routine
def _free_reserved_room(plan: Requirements, first: int, last: int) -> None:
    for place in range(first, last):
        node = plan.nodes[plan.by_track[place]]
        for source in range(node.first_arc, node.last_arc):
            arc = plan.arcs[plan.sources[source]]
            for use in range(arc.first_use, arc.last_use):
                plan.room[plan.entries[use].index] += arc.reserved * max(plan.entries[use].amount, 0.0)


@kernel
def explode(arrays: Requirements) -> None:
    plan = by_reference(arrays)
    for track in range(len(plan.track_starts) - 2, -1, -1):
        first, last, stock = plan.track_starts[track], plan.track_starts[track + 1], 0.0
        _free_reserved_room(plan, first, last)
        if plan.nodes[plan.by_track[first]].keeps:
            _cost_later_needs(plan, first, last)
        for place in range(first, last):
            node = plan.nodes[plan.by_track[place]]
            stock += node.supply - node.need
            while stock < node.target - SOME:
                ordered = _order_cheapest(plan, first, place, last, node.target - stock)
                if ordered == 0:
                    break
                stock += ordered
            stock *= node.keeps
