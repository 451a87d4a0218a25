"""A tier's covers, read off the model.

Goods *cross* a tier when they leave its stock, or, where inflow capacities are the tighter ones, when they flow in. A
demand falls *due* in the last period from which they could still reach it. Goods that cross sooner are *ahead*, and
those that reach it by another way *bypass* the tier.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from worker.solvers.network.model.flows import NONE, ArcKind, LimitKind, Model, NodeKind, spans


class Tier(NamedTuple):
    due: np.ndarray
    free: np.ndarray
    """By period, in units of capacity: the demand, and the room that needs no gate."""
    starts: np.ndarray
    gates: np.ndarray
    capacities: np.ndarray
    """The sites that may open, period by period."""
    counts: sparse.csr_array
    """Arcs by twice the periods: what a unit adds to the goods ahead at the end of each, then to those that bypass."""
    weights: np.ndarray
    """By product, and then 0 for none: the capacity that a unit counts as."""
    keeping: np.ndarray
    """The arcs that keep stock, beside the goods that cross, within the capacity of their period."""


def tiers_of(model: Model, site_of: np.ndarray) -> Iterator[Tier]:
    """`site_of` has, for each gate, the one that it needs, or else itself."""
    arcs, limits, kind = model.arcs, model.limits, np.append(model.nodes["kind"], NONE)
    for stock, inflow in ((NodeKind.PLANT, ArcKind.MAKE), (NodeKind.DC, ArcKind.RECEIVE)):
        own = np.isin(limits["site"], model.nodes["site"][kind[:-1] == stock])
        leaving = (kind[arcs["tail"]] == stock) & np.isin(arcs["kind"], (ArcKind.SHIP, ArcKind.DELIVER, ArcKind.SERVE))
        found = [
            _tier(model, site_of, np.flatnonzero(own & (limits["kind"] == limit)), crossing, inside)
            for limit, crossing, inside in (
                (LimitKind.CAPACITY, leaving, kind == stock),
                (LimitKind.INFLOW_CAPACITY, arcs["kind"] == inflow, np.zeros(len(kind), dtype=bool)),
            )
        ]
        if tiers := [tier for tier in found if tier is not None]:
            yield min(tiers, key=lambda tier: tier.capacities.sum() + tier.free.sum())


def _tier(
    model: Model, site_of: np.ndarray, numbers: np.ndarray, crossing: np.ndarray, inside: np.ndarray
) -> Tier | None:
    """`inside` marks the nodes whose stock the limits hold."""
    arcs, nodes, limits, periods = model.arcs, model.nodes, model.limits[numbers], model.period_count
    gated = (limits["gate"] != NONE) & (limits["capacity"] > 0)
    if not gated.any():
        return None
    place = arcs["site"].astype(np.int64) * periods + arcs["period"]
    unlimited = crossing & ~np.isin(place, limits["site"].astype(np.int64) * periods + limits["period"])
    weight = _weights(model, numbers, crossing, inside)
    onward = ~crossing & ~inside[arcs["head"]] & (arcs["head"] != NONE)
    last = _last_crossing(model, crossing & ~inside[arcs["head"]], onward)

    at = np.where(inside[:-1], nodes["period"], last[:-1])
    counted, weights = at != NONE, weight[nodes["product"]]
    due = np.bincount(at[counted], (nodes["demand"] * weights * ~inside[:-1])[counted], periods)
    free = np.bincount(at[counted], (nodes["supply"] * weights)[counted], periods).astype(float)
    free += np.bincount(limits["period"][~gated], limits["capacity"][~gated].clip(min=0), periods)
    free[arcs["period"][unlimited]] = np.inf
    if not (free < due).any():
        return None

    entering = np.flatnonzero((last[arcs["head"]] != NONE) & (crossing | onward) & (weight[arcs["product"]] > 0))
    end, units = last[arcs["head"][entering]], weight[arcs["product"][entering]]
    start = np.where(crossing[entering], arcs["period"][entering], last[arcs["tail"][entering]])
    bypass = start == NONE
    start, length = np.where(bypass, periods + end, start), np.where(bypass, 1, end - start)
    cells = np.repeat(entering, length), spans(start, length)
    counts = sparse.csr_array((np.repeat(units, length), cells), shape=(len(arcs), 2 * periods))
    sites = limits[gated][np.argsort(limits["period"][gated], kind="stable")]
    starts = sites["period"].searchsorted(np.arange(periods + 1))
    keeping = np.flatnonzero(inside[arcs["tail"]] & (arcs["kind"] == ArcKind.HOLD))
    return Tier(due, free, starts, site_of[sites["gate"]], sites["capacity"].copy(), counts, weight, keeping)


def _weights(model: Model, limits: np.ndarray, crossing: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """By product, and then 0 for none: the least of a limit that a unit takes on its way through."""
    arcs, weight = model.arcs, np.full(model.product_count + 1, np.inf)
    taking = (inside[arcs["head"]] if inside.any() else crossing) & (arcs["product"] != NONE)
    np.minimum.at(weight, arcs["product"][taking], model.uses[:, limits].sum(axis=1)[taking].clip(min=0))
    return np.where(np.isfinite(weight), weight, 0)


def _last_crossing(model: Model, crossing: np.ndarray, onward: np.ndarray) -> np.ndarray:
    """By node, and then for none: the last period from which goods can reach it, if they can go on to a demand."""
    arcs, last = model.arcs, np.full(len(model.nodes) + 1, NONE)
    np.maximum.at(last, arcs["head"][crossing], arcs["period"][crossing])
    tail, head = arcs["tail"][onward], arcs["head"][onward]
    while (later := last[tail] > last[head]).any():
        np.maximum.at(last, head[later], last[tail[later]])
    wanted = np.append(model.nodes["demand"] > 0, True)
    while (more := wanted[head] & ~wanted[tail]).any():
        wanted[tail[more]] = True
    return np.where(wanted, last, NONE)
