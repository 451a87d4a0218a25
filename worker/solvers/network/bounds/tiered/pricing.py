"""One pass of the relaxation: every demand takes its cheapest route, paying prices for limits and fees at gates."""

from typing import NamedTuple

import numpy as np

from worker.solvers.compiled import inlined, kernel
from worker.solvers.network.search.routing.state import NONE, Routing

FEE = np.dtype([("gate", "i4"), ("centre", "f4"), ("trial", "f4"), ("share", "f4")])
"""What one demand pays per unit at one gate: at the best point so far, and now. `share` is its mean use of the gate."""
TOLLGATE = np.dtype([(name, "f8") for name in ("opened", "step", "toll", "fee", "income", "custom", "use")])
"""`opened` is how often it has been open. `fee` and `use` are the present demand's; `custom` is what payers carry.
`toll` is infinite at a gate that is held shut."""
STOP = np.dtype(
    [(name, "f8") for name in ("label", "entry", "disposal", "drawn", "onward")]
    + [("seen_by", "i8"), ("exit", "i4"), ("cursor", "i4"), ("gated", "i8")]
)
"""A node. `entry` is the cost of starting from its supply, `disposal` that of keeping a unit until the end."""
LEG = np.dtype([(name, "f8") for name in ("price", "through", "flow", "reward", "served")])
"""`reward` comes off the price for goods on their way to a demand, and `served` is how many of those pass."""
REMEMBERED = 12
"""A demand's last route is kept, if it has no more arcs than this, to cut the search for the next one short."""


class Pricing(NamedTuple):
    order: np.ndarray
    """The arcs, each after all that lead to it."""
    sinks: np.ndarray
    legs: np.ndarray
    stops: np.ndarray
    tollgates: np.ndarray
    fees: np.ndarray
    fee_counts: np.ndarray
    routes: np.ndarray
    trail: np.ndarray
    """Scratch: the route being tried, and the best one."""
    prices: np.ndarray
    supply_prices: np.ndarray
    loads: np.ndarray


@inlined
def _price_arcs(net: Routing, dual: Pricing, floors_hold: bool) -> float:
    """Label every node without fees. Returns the supplies' part of the bound."""
    for number in range(len(net.arcs)):
        arc, leg = net.arcs[number], dual.legs[number]
        leg.price, leg.flow = arc.cost, 0.0
        for entry in range(arc.first_use, arc.first_use + arc.use_count):
            use = net.uses[entry]
            toll, spill = dual.prices[use.limit] * use.weight, net.limits[use.limit].spill
            leg.price += min(toll, spill) if spill > 0 else toll
    for stop in dual.stops:
        stop.disposal, stop.drawn = np.inf, 0.0
    for position in range(len(dual.order) * (not floors_hold) - 1, -1, -1):
        number = dual.order[position]
        arc = net.arcs[number]
        if arc.tail != NONE:
            onward = dual.legs[number].price + (dual.stops[arc.head].disposal if arc.head != NONE else 0.0)
            if onward < dual.stops[arc.tail].disposal:
                dual.stops[arc.tail].disposal, dual.stops[arc.tail].exit = onward, number
    value = 0.0
    for number in range(len(net.nodes)):
        stop, supply = dual.stops[number], net.nodes[number].supply
        stop.label = stop.entry = dual.supply_prices[number] - stop.disposal if supply > 0 else np.inf
        if supply > 0:
            value -= supply * stop.entry
    for number in dual.order:
        arc, leg = net.arcs[number], dual.legs[number]
        leg.price -= leg.reward
        leg.through = leg.price + (dual.stops[arc.tail].label if arc.tail != NONE else 0.0)
        for entry in range(arc.first_ingredient, arc.first_ingredient + arc.ingredient_count):
            leg.through += net.ingredients[entry].quantity * dual.stops[net.ingredients[entry].node].label
        if arc.head != NONE:
            dual.stops[arc.head].label = min(dual.stops[arc.head].label, leg.through)
    return value


@inlined
def _fee(dual: Pricing, gate: int) -> float:
    return dual.tollgates[gate].fee if gate != NONE else 0.0


@inlined
def _best_purchase(net: Routing, dual: Pricing, entry: int, materials: int) -> tuple[float, int]:
    """One supplier may sell several of a product's materials, so each bears only its part of the site's fee."""
    ingredient = net.ingredients[entry]
    best, chosen = np.inf, NONE
    for number in range(net.nodes[ingredient.node].first_in, net.nodes[ingredient.node].last_in):
        arc = net.arcs[number]
        cost = (
            ingredient.quantity * dual.legs[number].price + _fee(dual, arc.setup) + _fee(dual, arc.opening) / materials
        )
        if cost < best:
            best, chosen = cost, number
    return best, chosen


@inlined
def _leg_cost(net: Routing, dual: Pricing, number: int) -> float:
    arc = net.arcs[number]
    cost = dual.legs[number].price + _fee(dual, arc.setup) + _fee(dual, arc.opening)
    for entry in range(arc.first_ingredient, arc.first_ingredient + arc.ingredient_count):
        ingredient = net.ingredients[entry]
        material = dual.stops[ingredient.node]
        if material.gated:
            cost += _best_purchase(net, dual, entry, arc.ingredient_count)[0]
        else:
            cost += ingredient.quantity * material.label
    return cost


@inlined
def _cheapest_route(net: Routing, dual: Pricing, index: int, visit: int, floors_hold: bool) -> tuple[float, int]:
    """Branch and bound from a demand backwards. Leaves the route in the trail; returns its cost and its length."""
    trying, route = dual.trail[0], dual.trail[1]
    best, length = np.inf, dual.routes[index, REMEMBERED]
    if length > 0:
        start = net.arcs[dual.routes[index, length - 1]].tail
        best = dual.stops[start].entry if start != NONE else 0.0
        for step in range(length):
            route[step] = dual.routes[index, step]
            best += _leg_cost(net, dual, route[step])
    at, depth = dual.sinks[index], 0
    dual.stops[at].onward, dual.stops[at].cursor = 0.0, net.nodes[at].first_in
    while depth >= 0:
        stop = dual.stops[at]
        number = stop.cursor
        if number == net.nodes[at].last_in or (floors_hold and stop.onward + net.arcs[number].floor >= best):
            depth -= 1
            at = net.arcs[trying[max(depth, 0)]].head
            continue
        stop.cursor += 1
        if stop.onward + dual.legs[number].through >= best:
            continue
        cost, tail = stop.onward + _leg_cost(net, dual, number), net.arcs[number].tail
        trying[depth] = number
        complete = cost + (dual.stops[tail].entry if tail != NONE else 0.0)
        if complete < best:
            best, length = complete, depth + 1
            for step in range(length):
                route[step] = trying[step]
        if tail != NONE:
            before = dual.stops[tail]
            if cost + before.label < best and (before.seen_by != visit or cost < before.onward):
                before.seen_by, before.onward, before.cursor = visit, cost, net.nodes[tail].first_in
                at, depth = tail, depth + 1
    dual.routes[index, REMEMBERED] = length if length <= REMEMBERED else 0
    for step in range(dual.routes[index, REMEMBERED]):
        dual.routes[index, step] = route[step]
    return best, length


@inlined
def _pass_gate(dual: Pricing, index: int, gate: int, part: float) -> None:
    """Note that the present demand passes a gate, and give it a fee there if it has none and there is room."""
    if gate == NONE:
        return
    tollgate = dual.tollgates[gate]
    if tollgate.use < 0:
        tollgate.use -= part
    elif dual.fee_counts[index] < dual.fees.shape[1]:
        fee = dual.fees[index, dual.fee_counts[index]]
        fee.gate, fee.centre, fee.trial, fee.share = gate, 0.0, 0.0, 0.0
        dual.fee_counts[index] += 1
        tollgate.use = -1 - part


@inlined
def _follow_route(net: Routing, dual: Pricing, index: int, length: int, quantity: float) -> None:
    for step in range(length):
        number = dual.trail[1, step]
        arc = net.arcs[number]
        dual.legs[number].flow += quantity
        _pass_gate(dual, index, arc.setup, 1.0)
        _pass_gate(dual, index, arc.opening, 1.0)
        for entry in range(arc.first_ingredient, arc.first_ingredient + arc.ingredient_count):
            purchase = _best_purchase(net, dual, entry, arc.ingredient_count)[1]
            dual.legs[purchase].flow += quantity * net.ingredients[entry].quantity
            _pass_gate(dual, index, net.arcs[purchase].setup, 1.0)
            _pass_gate(dual, index, net.arcs[purchase].opening, 1 / arc.ingredient_count)
        if step == length - 1 and arc.tail != NONE:
            dual.stops[arc.tail].drawn += quantity


@inlined
def _add_up_loads(net: Routing, dual: Pricing) -> None:
    for leg in dual.legs:
        leg.served = leg.flow
    for number in range(len(net.nodes)):
        left = net.nodes[number].supply - dual.stops[number].drawn
        at = number if net.nodes[number].supply > 0 else NONE
        while at != NONE:
            dual.legs[dual.stops[at].exit].flow += left
            at = net.arcs[dual.stops[at].exit].head
    for number in range(len(dual.loads)):
        dual.loads[number] = 0.0
    for number in range(len(net.arcs)):
        arc, flow = net.arcs[number], dual.legs[number].flow
        if flow != 0:
            for entry in range(arc.first_use, arc.first_use + arc.use_count):
                use = net.uses[entry]
                spill = net.limits[use.limit].spill
                if spill == 0 or dual.prices[use.limit] * use.weight < spill:
                    dual.loads[use.limit] += flow * use.weight


@kernel
def sweep(net: Routing, dual: Pricing, recentre: bool, memory: float, number: int, floors_hold: bool) -> float:
    """Step the fees, route every demand, and return what the demands and supplies add to the bound.

    `recentre` makes the last trial the centre first. `memory` is the weight of the past in the mean shares.
    """
    value = _price_arcs(net, dual, floors_hold)
    for tollgate in dual.tollgates:
        tollgate.income, tollgate.custom, tollgate.fee = 0.0, 0.0, tollgate.toll
    for index in range(len(dual.sinks)):
        quantity, fees = net.nodes[dual.sinks[index]].demand, dual.fees[index]
        for slot in range(dual.fee_counts[index]):
            fee = fees[slot]
            tollgate = dual.tollgates[fee.gate]
            if recentre:
                fee.centre = fee.trial
            fee.trial = max(0.0, fee.centre + tollgate.step * (fee.share - tollgate.opened))
            # A negative use marks the gates at which this demand has a fee: it is -1 less the part that passes.
            tollgate.fee, tollgate.use = fee.trial + tollgate.toll, -1.0
            tollgate.income += quantity * fee.trial
        cost, length = _cheapest_route(net, dual, index, number * len(dual.sinks) + index + 1, floors_hold)
        value += quantity * cost
        _follow_route(net, dual, index, length, quantity)
        kept = 0
        for slot in range(dual.fee_counts[index]):
            fee = fees[slot]
            tollgate = dual.tollgates[fee.gate]
            share = memory * fee.share + (1 - memory) * (-1 - tollgate.use)
            tollgate.fee, tollgate.use = tollgate.toll, 0.0
            if fee.centre > 0 or fee.trial > 0 or share > 0.1 * (1 - memory):
                tollgate.custom += quantity
                other = fees[kept]
                other.gate, other.centre, other.trial, other.share = fee.gate, fee.centre, fee.trial, share
                kept += 1
        dual.fee_counts[index] = kept
    _add_up_loads(net, dual)
    return value


@kernel
def greatest_shares(dual: Pricing, shares: np.ndarray) -> None:
    """For each gate, the largest part of any one demand that passes it."""
    for index in range(len(dual.sinks)):
        for slot in range(dual.fee_counts[index]):
            fee = dual.fees[index, slot]
            shares[fee.gate] = max(shares[fee.gate], fee.share)
