"""Demand, and the ways in which it is served on time, late or not at all."""

import numpy as np

from worker.solvers.network.model.builder.sites import Sites, cells
from worker.solvers.network.model.flows import NONE, ArcKind, NodeKind, spans


def add_demand(sites: Sites) -> np.ndarray:
    """Returns the nodes, by position and period."""
    demand, nodes = sites.tables.demand, np.full(sites.stock.shape, NONE, dtype=np.int32)
    cell = sites.positions.at(demand["site"], demand["product"]), demand["period"]
    nodes[cell] = sites.draft.nodes.add(
        len(demand), kind=NodeKind.DEMAND, demand=demand["quantity"], **sites.place(cell)
    )
    return nodes


def add_serving(sites: Sites, nodes: np.ndarray) -> None:
    """A demand that may wait gets an arc from each period until its deadline.

    Those of one position that may wait to the end at one cost form a queue instead, so that arcs do not grow with the
    square of the horizon: each is served until the next falls due, and passes goods on to the one before.
    """
    demand = sites.tables.demand
    position, period = sites.positions.at(demand["site"], demand["product"]), demand["period"]
    node, cost, last = nodes[position, period], demand["backlog_cost"], demand["deadline"].copy()
    queued = np.flatnonzero((last == sites.tables.horizon - 1) & (last > period))
    queued = queued[np.lexsort((period[queued], cost[queued], position[queued]))]
    earlier, later = queued[:-1], queued[1:]
    linked = (position[earlier] == position[later]) & (cost[earlier] == cost[later])
    earlier, later = earlier[linked], later[linked]
    last[earlier] = period[later] - 1

    row = np.repeat(np.arange(len(demand)), last - period + 1)
    served = spans(period, last - period + 1)
    row, served = (part[sites.available[position[row], served] != NONE] for part in (row, served))
    cell = position[row], served
    sites.add_arcs(
        ArcKind.SERVE, cell, tail=sites.available[cell], head=node[row], cost=cost[row] * (served - period[row])
    )
    waiting = cost[earlier] * (period[later] - period[earlier])
    sites.add_arcs(ArcKind.OWED, (position[later], period[later]), tail=node[later], head=node[earlier], cost=waiting)

    cell = cells(sites.reserve != NONE)
    sites.add_arcs(ArcKind.SERVE, cell, tail=sites.stock[cell], head=sites.reserve[cell])
    row = np.flatnonzero(np.isfinite(demand["shortage_cost"]))
    terms = {"cost": demand["shortage_cost"][row], "most": demand["quantity"][row]}
    sites.add_arcs(ArcKind.SHORTAGE, (position[row], period[row]), head=node[row], **terms)
