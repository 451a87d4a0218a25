"""Costs and quantities of very different sizes, brought nearer together for the search."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from worker.solvers.network.model.cost_floors import floors
from worker.solvers.network.model.flows import DUST, NONE, ArcKind, Model

OUTLIER, PROHIBITIVE = 20, 1_000
"""Times the median."""
FAILURES = ArcKind.SHORTAGE, ArcKind.SERVE, ArcKind.OWED, ArcKind.OVERTIME
"""Whatever these arcs cost is a penalty."""
LEAP = 30_000
"""A cost is prohibitive if it is so many times all the smaller ones together, and those are most."""
SPREAD = 30
"""Products whose costs per unit lie closer than this keep their units."""
SWAMPING, MODEST = 300, 30
"""Penalties above the first multiple of what a unit ordinarily costs are brought down to the second."""


def without_outliers(costs: np.ndarray, beyond: float = OUTLIER) -> np.ndarray:
    """For means that one prohibitive cost must not sway."""
    median = np.median(costs[costs > 0]) if (costs > 0).any() else 0.0
    return np.where(costs > beyond * median, OUTLIER * median, costs)


def penalties(model: Model) -> np.ndarray:
    return np.isin(model.arcs["kind"], FAILURES) & (model.arcs["cost"] > 0)


def swamping_cost(model: Model, flow: np.ndarray, cost: float) -> float:
    """What a flow pays in penalties and prohibitive costs, if that hides the rest; and otherwise 0."""
    used, paid = np.flatnonzero(flow >= DUST), model.gates["cost"][model.open_gates(flow)]
    items = np.append(model.arcs["cost"][used] * flow[used], paid)
    failing = np.append(np.isin(model.arcs["kind"][used], FAILURES), np.zeros(len(paid), dtype=bool))
    ordinary = items[~failing & (items > 0)]
    if len(ordinary) == 0:
        return 0.0
    ordinary = np.sort(ordinary)
    leaps = np.flatnonzero(ordinary[1:] > LEAP * ordinary[:-1].cumsum())
    leaps = leaps[2 * leaps + 2 >= len(ordinary)]
    swamping = float(items[failing].sum() + (ordinary[leaps[-1] + 1 :].sum() if len(leaps) else 0))
    return swamping if swamping > 10 * (cost - swamping) > 0 else 0.0


def softened(model: Model, flow: np.ndarray) -> tuple[np.ndarray, float]:
    """The penalties that swamp the flow's other costs, and what to divide them by; or none, and 1."""
    arcs, nodes, failing = model.arcs, model.nodes, penalties(model) & ~model.gives_room
    if not swamping_cost(model, flow, model.cost(flow)):
        return np.zeros(len(arcs), dtype=bool), 1.0
    ordinary = model.cost(flow * ~penalties(model)) - model.least_cost
    floor = floors(model, from_stock=False, costs=np.where(failing, np.inf, arcs["cost"].clip(min=0)))[0]
    dearest = np.zeros(model.product_count)
    np.maximum.at(dearest, nodes["product"], np.where(np.isfinite(floor), floor, 0))
    floor = np.where(np.isfinite(floor), floor, dearest[nodes["product"]])
    served = (
        nodes["demand"] - np.bincount(arcs["head"] + 1, flow * (arcs["kind"] == ArcKind.SHORTAGE), len(nodes) + 1)[1:]
    )
    worth = floor + max(ordinary - floor @ served, 0) / max(served.sum(), 1e-9)
    ratio = arcs["cost"] / np.append(worth, 0)[arcs["head"]].clip(1e-300)
    swamping = failing & (ratio > SWAMPING) & (ratio < 1e100)
    return (swamping, float(ratio[swamping].min() / MODEST)) if flow[swamping].any() else (swamping & False, 1.0)


def product_units(model: Model) -> np.ndarray:
    """By product: a quantity that costs about as much as that of any other. Routing weighs all units alike."""
    arcs, size = model.arcs, model.product_count
    wanted, unit = np.bincount(model.nodes["product"], model.nodes["demand"], size) > 0, np.ones(size)
    priced = wanted[arcs["product"]] & (arcs["cost"] > 0) & ~penalties(model)
    if np.count_nonzero(wanted) < 2:
        return unit
    level = _levels(model, priced & (arcs["lane"] != NONE))
    if np.isnan(level[wanted]).any() or np.ptp(level[wanted]) == 0:
        level = _levels(model, priced & (arcs["lane"] == NONE) & (not (priced & (arcs["lane"] != NONE)).any()))
    known = np.isfinite(level)
    whole = known & (np.bincount(arcs["product"], arcs["whole"], size) > 0)
    if known.any() and np.ptp(level[known]) > np.log(SPREAD):
        usual = np.sort(level[whole if whole.any() else known])
        unit[known & ~whole] = np.exp(usual[len(usual) // 2] - level[known & ~whole])
    return unit


def _levels(model: Model, chosen: np.ndarray) -> np.ndarray:
    """By product: the logarithm of how much dearer it is than the others in the same place, as a rule."""
    arcs, level = model.arcs[chosen], np.full(model.product_count, np.nan)
    place = (arcs["lane"].astype(np.int64) * len(model.always_open) + arcs["site"]) * len(ArcKind) + arcs["kind"]
    first = np.unique(place * model.product_count + arcs["product"], return_index=True)[1]
    place, product = np.unique(place[first], return_inverse=True)[1], arcs["product"][first]
    costs = np.log(arcs["cost"][first])
    costs = (costs - (np.bincount(place, costs) / np.bincount(place))[place]).round(12)
    order = np.lexsort((costs, product))
    products, start, count = np.unique(product[order], return_index=True, return_counts=True)
    level[products] = costs[order][start + count // 2]
    return level


def in_units(model: Model, unit: np.ndarray) -> Model:
    """A tiered model in which 1 stands for `unit` of each product."""
    arcs, nodes = model.arcs.copy(), model.nodes.copy()
    by_arc, by_node = unit[arcs["product"]], unit[nodes["product"]]
    arcs["cost"] *= by_arc
    nodes["supply"], nodes["demand"] = nodes["supply"] / by_node, nodes["demand"] / by_node
    uses, ingredients = (sparse.csr_array(part * by_arc[:, None]) for part in (model.uses, model.ingredients / by_node))
    return replace(model, arcs=arcs, nodes=nodes, uses=uses, ingredients=ingredients)


def with_only_costs(model: Model, costs: np.ndarray) -> Model:
    """The model in which nothing is paid but these costs of arcs. Gates remain only where they restrict."""
    arcs, gates = model.arcs.copy(), model.gates.copy()
    arcs["cost"], gates["cost"] = costs, 0
    return replace(model, arcs=arcs, gates=gates, site_constants=np.zeros(0)).with_gates_open(~model.restricts)
