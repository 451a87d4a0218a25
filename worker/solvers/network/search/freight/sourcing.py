"""From a flow that splits its customers between origins to one source for each."""

import numpy as np

from worker.solvers.chance import new_stream
from worker.solvers.network.model.cost_floors import floors
from worker.solvers.network.model.flows import NONE, ArcKind, Model
from worker.solvers.network.model.room import site_room
from worker.solvers.network.search.freight.assignment import Assignment, assign

MOVES_PER_SITE, MOST_MOVES = 20_000, 20_000_000
HEAT = 0.7
"""In what a site's second origin usually costs more than its first."""


def choose_sources(model: Model, flow: np.ndarray, rng: np.random.Generator, effort: float) -> np.ndarray:
    """By gate: the sources to open. The flow's other gates stay, and what it sends to other sites keeps its room.

    It takes goods to pass through an origin in the period in which they leave it, so the result is only a start.
    """
    arcs, behind = model.arcs, model.behind.tocoo()
    arc, gate = (part[model.is_source[behind.col]] for part in (behind.row, behind.col))
    chosen, periods = np.zeros(len(model.gates), dtype=bool), model.period_count
    if len(arc) == 0:
        return chosen
    site = np.unique(model.gates["group"][gate], return_inverse=True)[1]
    origins, origin = np.unique(arcs["site"][arc], return_inverse=True)
    shape = site.max() + 1, len(origins)
    gate_of = np.full(shape, NONE)
    gate_of[site, origin] = gate
    costs = _costs(model, flow, arc, site, origin, shape)
    costs[gate_of == NONE] = np.inf

    weight, room = site_room(model, counting_closed=False)
    carried, ruled = flow * weight[arcs["product"]], np.isin(np.arange(len(arcs)), arc)
    others = ~ruled & np.isin(arcs["kind"], (ArcKind.SHIP, ArcKind.DELIVER, ArcKind.SERVE))
    others &= np.isin(arcs["site"], origins)
    np.subtract.at(room, (arcs["site"][others], arcs["period"][others]), carried[others])
    volumes, shares = np.zeros((shape[0], periods)), np.zeros(shape)
    np.add.at(volumes, (site, arcs["period"][arc]), carried[arc])
    np.add.at(shares, (site, origin), flow[arc])
    first, room = np.where(gate_of == NONE, -1, shares).argmax(axis=1), room[origins]
    # Other customers can go elsewhere, so where there are many of them, little has to fit exactly.
    room += volumes.sum(axis=0) * carried[others].sum() / max(carried[others | ruled].sum(), 1e-300) / 10
    np.subtract.at(room, first, volumes)

    options = np.argsort(costs, axis=1)
    ranked = np.take_along_axis(costs, options, axis=1)
    options[np.isinf(ranked)] = NONE
    regret = np.diff(ranked[:, :2][np.isfinite(ranked[:, :2]).all(axis=1)], axis=1)
    usual = float(np.median(regret[regret > 0])) if (regret > 0).any() else 1.0
    prices = np.full(len(origins), usual / max(volumes.sum(axis=1).mean(), 1e-9))
    problem = Assignment(costs, options, volumes, room, prices, first, first.copy(), new_stream(rng))
    assign(problem, HEAT * usual, int(min(effort * MOVES_PER_SITE * shape[0], MOST_MOVES) / periods**0.5))
    chosen[gate_of[np.arange(shape[0]), problem.best]] = True
    return chosen


def _costs(
    model: Model, flow: np.ndarray, arc: np.ndarray, site: np.ndarray, origin: np.ndarray, shape: tuple[int, int]
) -> np.ndarray:
    """By site and origin: of all that the flow brings the site. An origin that is shut costs its opening too."""
    arcs, opened = model.arcs, model.open_gates(flow) | model.is_source
    heads, head = np.unique(arcs["head"][arc], return_inverse=True)
    brought, site_of = np.bincount(head, flow[arc]), np.zeros(len(heads), dtype=int)
    site_of[head] = site
    usual = brought.sum() / model.period_count / shape[0] or 1.0
    opening = model.behind @ (~opened * (model.gates["cost"] + 1e-9)) / usual
    through = floors(model, from_stock=True, costs=arcs["cost"].clip(min=0) + opening)[1][arc]
    by_head = np.full((len(heads), shape[1]), np.inf)
    np.minimum.at(by_head, (head, origin), through)
    dearest = 10 * through[np.isfinite(through)].max(initial=0) + 1
    costs = np.zeros(shape)
    np.add.at(costs, site_of, np.minimum(by_head, dearest) * brought[:, None])
    return costs
