"""How much each arc of a factory can carry in some optimal plan.

Take an optimal plan that moves the least. Goods that meet no demand end as leftovers, and each way to a leftover has a
reason why it cannot be cut back: it starts from stock, fills a safety stock or a least inflow, passes a least lot or
load, or carries less than the step by which all its lots could shrink together. That bounds each product's *surplus*.
"""

from functools import reduce

import numpy as np

from worker.solvers.network.model.flows import NONE, ArcKind, LimitKind, Model, in_steps
from worker.solvers.network.model.lot_rules import common_multiple
from worker.solvers.network.model.precedence import bill, bill_levels

LONGEST_STEP = 1e4
"""In a product's own steps. Multiples that only meet beyond this are taken to differ by rounding."""


def factory_ceilings(model: Model, *, usual: bool = False) -> np.ndarray:
    """`usual` leaves out what is made only to use up a material's lots: good for a search, but no ground for proofs."""
    arcs, nodes, lots = model.arcs, model.nodes, model.lots
    ceiling = capacities(model)
    goods = arcs["product"] != NONE
    new = goods & (arcs["tail"] == NONE) & ~np.isin(arcs["kind"], (ArcKind.SHORTAGE, ArcKind.UNMET))
    supply = np.bincount(nodes["product"], nodes["supply"], minlength=model.product_count)
    shared, total, step = _surplus(model, new, supply, usual)

    def from_here_on(chosen: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        return _from_here_on(model, arcs["product"][chosen], arcs["period"][chosen], amounts[chosen])

    lines, pull = bill(model), _from_here_on(model, nodes["product"], deadlines(model), nodes["demand"])
    level, makeable = bill_levels(lines), from_here_on(new & (arcs["kind"] == ArcKind.MAKE), ceiling)
    for depth in range(level.max()):
        at = np.flatnonzero(level == depth)
        pull += lines[at].T @ np.minimum(makeable[at], pull[at] + total[at, None])

    product = arcs["product"]
    made = np.maximum(lots["least"], pull[product, arcs["period"]] + shared[product])
    made += np.maximum(lots["step"], step[product])
    in_all = supply + np.minimum(from_here_on(new, ceiling)[:, 0], pull[:, 0] + total) + shared
    moved = in_all[product] + np.maximum(lots["least"], lots["step"])
    ceiling[goods] = np.minimum(ceiling, np.where(new, made, moved))[goods]
    ceiling[goods & ~new & (arcs["tail"] == NONE)] = np.inf
    final = np.append(nodes["demand"] > 0, False) & ~np.isin(np.arange(len(nodes) + 1), arcs["tail"])
    final[model.ingredients.indices] = False
    ceiling = np.minimum(ceiling, np.where(final, np.append(nodes["demand"], 0), np.inf)[arcs["head"]])
    ceiling = _in_lots(model, np.minimum(ceiling, lots["most"]))
    trips = np.flatnonzero(arcs["kind"] == ArcKind.TRIP)
    if len(trips) > 0:
        uses = model.uses[trips]
        volume = np.where(goods, ceiling, 0) @ model.uses - model.limits["capacity"]
        ceiling[trips] = np.minimum(ceiling[trips], np.ceil(volume[uses.indices] / -uses.data).clip(min=0))
    return ceiling


def capacities(model: Model) -> np.ndarray:
    """What the limits let through each arc, once its own set-ups have taken their time."""
    uses, ceiling = model.uses.tocoo(), model.lots["most"].copy()
    taking = uses.data > 0
    arc, limit = uses.row[taking], uses.col[taking]
    if len(arc) > 0:
        left = model.room[limit] - (model.behind @ model.gate_uses.maximum(0))[arc, limit]
        np.minimum.at(ceiling, arc, left.clip(min=0) / uses.data[taking])
    return _in_lots(model, ceiling)


def deadlines(model: Model) -> np.ndarray:
    """By node: the last period from which goods can still reach it."""
    arcs, last = model.arcs, model.nodes["period"].copy()
    serving = arcs[arcs["kind"] == ArcKind.SERVE]
    np.maximum.at(last, serving["head"], serving["period"])
    last[arcs["head"][arcs["kind"] == ArcKind.OWED]] = model.period_count - 1
    return last


def _in_lots(model: Model, ceiling: np.ndarray) -> np.ndarray:
    ceiling = in_steps(ceiling, np.where(ceiling < 1e18, model.lots["step"], 0), np.floor)
    return np.where(ceiling < model.lots["least"] * (1 - 1e-9), 0, np.maximum(ceiling, model.lots["least"]))


def _from_here_on(model: Model, product: np.ndarray, period: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    by_period = np.zeros((model.product_count, model.period_count))
    np.add.at(by_period, (product, period), amounts)
    return by_period[:, ::-1].cumsum(axis=1)[:, ::-1].copy()


def _surplus(model: Model, new: np.ndarray, supply: np.ndarray, usual: bool) -> tuple[np.ndarray, ...]:
    """By product: the surplus that may pass any one run or purchase, all its surplus, and the step it shrinks by."""
    arcs, lots, size = model.arcs, model.lots, model.product_count
    goods = arcs["product"] != NONE

    def by_product(chosen: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        return np.bincount(arcs["product"][chosen], amounts[chosen], minlength=size).astype(float)

    promised = model.limits[model.limits["kind"] == LimitKind.MIN_INFLOW]
    shared = by_product(goods & (arcs["cost"] < 0), lots["most"]) + by_product(goods & ~new, lots["least"])
    shared += np.bincount(promised["product"], (-promised["capacity"]).clip(min=0), minlength=size)
    shared += _least_loads(model, usual)
    own_lots, count = by_product(new, lots["least"]), by_product(goods, np.ones(len(arcs)))
    runs, stepped = by_product(new & (lots["step"] > 0), np.ones(len(arcs))), goods & (lots["step"] > 0)
    in_series = by_product(stepped & ~new, lots["step"]) > 0
    step, largest = np.zeros(size), np.zeros(size)
    for product, own in _distinct(np.column_stack([arcs["product"][stepped], lots["step"][stepped]])):
        step[int(product)], largest[int(product)] = common_multiple(step[int(product)], own), own

    # A material that can be written off at no cost is no reason to make anything.
    written_off = arcs["tail"][(arcs["kind"] == ArcKind.WRITE_OFF) & np.isinf(lots["most"])]
    kept = ~np.isin(model.ingredients.indices, written_off)
    lines, quantities = bill(model, kept, least=True), _quantities(model, kept)
    total = np.zeros(size)
    for product in np.argsort(-bill_levels(lines), kind="stable").tolist():
        for entry in range(lines.indptr[product], lines.indptr[product + 1]):
            material = int(lines.indices[entry])
            shared[product] += (supply[material] + (0 if usual else total[material])) / lines.data[entry]
            count[product] += count[material]
            if step[material] > 0 and not usual:
                steps = [step[material] / quantity for quantity in quantities[product, material]]
                step[product], in_series[product] = reduce(common_multiple, steps, step[product]), True
                largest[product] = max(largest[product], *steps)
        step[product] = min(step[product], LONGEST_STEP * largest[product])
        shared[product] += step[product] * (1 if usual else count[product]) * in_series[product]
        total[product] = shared[product] + own_lots[product] + runs[product] * step[product]
    return shared, total, step * in_series


def _least_loads(model: Model, usual: bool) -> np.ndarray:
    """By product: how much it takes to make up every least load alone, or if `usual` the largest."""
    chosen, filling = np.flatnonzero(model.limits["kind"] == LimitKind.MIN_LOAD), np.zeros(model.product_count)
    if len(chosen) > 0:
        least, uses = model.gate_uses[:, chosen].sum(axis=0) - model.limits["capacity"][chosen], model.uses[:, chosen]
        arc, limit = uses.tocoo().coords
        goods = model.arcs["product"][arc] != NONE
        amounts = (least.clip(min=0)[limit] / -uses.data + model.steps[arc])[goods]
        (np.maximum if usual else np.add).at(filling, model.arcs["product"][arc[goods]], amounts)
    return filling


def _quantities(model: Model, entries: np.ndarray) -> dict[tuple[int, int], list[float]]:
    lines, found = model.ingredients.tocoo(), dict[tuple[int, int], list[float]]()
    table = np.column_stack([model.arcs["product"][lines.row], model.nodes["product"][lines.col], lines.data])
    for product, material, quantity in _distinct(table[entries]):
        found.setdefault((int(product), int(material)), []).append(quantity)
    return found


def _distinct(rows: np.ndarray) -> list[list[float]]:
    rows = rows[np.lexsort(rows.T[::-1])]
    return list(rows[np.append(True, (rows[1:] != rows[:-1]).any(axis=1))[: len(rows)]].tolist())
