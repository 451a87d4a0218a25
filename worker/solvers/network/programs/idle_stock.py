"""Stock typed as 999999999 to mean "plenty" would make every big M as large. What cannot move is taken out."""

from dataclasses import replace

import numpy as np

from worker.solvers.network.model.flows import NONE, ArcKind, Model
from worker.solvers.network.model.precedence import inputs, usual_quantities
from worker.solvers.network.programs.big_m import ceilings

PLENTY, LEAST = 1e3, 1e5
"""Times all that is needed; and in units."""


def without_idle_stock(model: Model) -> Model:
    """An equivalent model: some optimal plan leaves that stock where it is, and its holding becomes a constant."""
    nodes, arcs = model.nodes.copy(), model.arcs
    needed = usual_quantities(replace(model, nodes=_emptied(nodes, nodes["supply"] > 0))) * model.period_count
    holds = np.flatnonzero(arcs["kind"] == ArcKind.HOLD)
    hold = np.full(len(nodes) + 1, NONE)
    hold[arcs["tail"][holds]] = holds
    plenty = np.flatnonzero(
        (nodes["supply"] > (PLENTY * needed).clip(min=LEAST)[nodes["product"]]) & (hold[:-1] != NONE)
    )
    if len(plenty) == 0:
        return model

    leaving, stays = _cost_of_leaving(model), {}
    for node in plenty.tolist():
        path = [hold[node]]
        while arcs["head"][path[-1]] != NONE:
            path.append(hold[arcs["head"][path[-1]]])
        gates, staying = np.unique(model.behind[path].indices), arcs["cost"][path][::-1].cumsum()[::-1]
        loss = (leaving[arcs["tail"][path]] - staying).min() * nodes["supply"][node] / 2
        if model.uses[path].nnz == 0 and not model.restricts[gates].any() and loss >= model.gates["cost"][gates].sum():
            stays[node] = staying[0], gates

    most = ceilings(replace(model, nodes=_emptied(nodes, np.array(list(stays), dtype=int))))
    moving = np.isin(arcs["kind"], (ArcKind.MAKE, ArcKind.SHIP, ArcKind.DELIVER, ArcKind.SERVE, ArcKind.BUFFER))
    usable = (
        np.bincount(nodes["product"], np.where(moving, most, 0) @ inputs(model)) + needed[: nodes["product"].max() + 1]
    )
    constants, always_open = model.site_constants.copy(), model.always_open.copy()
    opened = np.zeros(len(model.gates), dtype=bool)
    for node, (cost, gates) in stays.items():
        site, product, period, supply = nodes[["site", "product", "period", "supply"]][node].tolist()
        if (kept := np.ceil(2 * usable[product])) < supply / 4:
            nodes["supply"][node] = kept + supply % 1
            constants[site] += (supply - nodes["supply"][node]) * cost + model.gates["cost"][gates] @ ~opened[gates]
            opened[gates] = always_open[site, period:] = True
    return replace(model, nodes=nodes, site_constants=constants, always_open=always_open).with_gates_open(opened)


def _emptied(nodes: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    nodes = nodes.copy()
    nodes["supply"][chosen] = 0
    return nodes


def _cost_of_leaving(model: Model) -> np.ndarray:
    """By node: the least that it costs to send a unit away and be rid of it. Materials share a run's cost evenly."""
    arcs, takes = model.arcs, inputs(model).tocoo()
    onward = ~np.isin(arcs["kind"], (ArcKind.BUFFER, ArcKind.OWED))[takes.row]
    share = (takes.data * np.bincount(takes.row)[takes.row])[onward]
    arc, node = takes.row[onward], takes.col[onward]
    disposal = np.append(np.full(len(model.nodes), np.inf), 0)
    while True:
        before, through = disposal.copy(), (arcs["cost"][arc] + disposal[arcs["head"][arc]]) / share
        np.minimum.at(disposal, node, through)
        if (disposal == before).all():
            break
    leaving, away = np.full(len(model.nodes), np.inf), arcs["kind"][arc] != ArcKind.HOLD
    np.minimum.at(leaving, node[away], through[away])
    return leaving
