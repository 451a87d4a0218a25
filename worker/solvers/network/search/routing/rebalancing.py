"""Routing flows again that have come to have a cheaper way through the open gates."""

import numpy as np

from worker.solvers.compiled import routine
from worker.solvers.network.search.routing.labels import cost_before, relabel, running_cost
from worker.solvers.network.search.routing.ledger import settle, undo
from worker.solvers.network.search.routing.refill import refill
from worker.solvers.network.search.routing.ruin import AT_ONCE, cut
from worker.solvers.network.search.routing.state import NONE, TINY, Routing


@routine
def rebalance_period(net: Routing, period: int) -> None:
    totals = net.totals[0]
    totals.stamp += 1
    for position in range(net.period_starts[period], net.period_starts[period + 1]):
        number = net.junctions[position]
        node = net.nodes[number]
        used = node.first_used
        if used == NONE:
            continue
        totals.site_rate = net.products[node.product].rate = np.inf
        dear = relabel(net, number) + totals.tolerance + TINY * totals.unit_cost
        while used != NONE and (used == node.via or running_cost(net, used) + cost_before(net, used) <= dear):
            used = net.arcs[used].next_used
        if used != NONE:
            mark, cost = totals.journal_size, totals.cost
            cut(net, used, net.arcs[used].flow, AT_ONCE)
            filled = refill(net, 0.0)
            settle(net, mark)
            if not filled or totals.cost > cost:
                undo(net, mark, cost)
