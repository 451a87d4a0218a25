"""Least loads and single sourcing as the reason why a network has no plan."""

from collections.abc import Iterator

import numpy as np

from app.problems.results import Finding
from worker.solvers.network.explain.naming import Names
from worker.solvers.network.model.flows import NONE, LimitKind, Model
from worker.solvers.network.model.precedence import inputs


def freight_in_the_way(names: Names, model: Model, short: np.ndarray) -> Iterator[Finding]:
    """On the ways to these nodes, the nearest first; anywhere if there are none."""
    distance = _distances(model, short) if len(short) > 0 else np.zeros(len(model.arcs))
    tables, findings = names.tables, []
    behind, uses = model.behind.tocoo(), model.uses.tocoo()
    site = np.append(model.groups["site"], NONE)[model.gates["group"][behind.col]]
    for number, arc in _nearest(site, behind.row, distance):
        where = {"site": names.sites[number]}
        message = f"{where['site']} is single_source, and no one origin may be able to bring all that it needs"
        findings.append((distance[arc], Finding(kind="single_source", where=where, message=message)))
    lane = np.where(model.limits["kind"] == LimitKind.MIN_LOAD, model.limits["lane"], NONE)[uses.col]
    for number, arc in _nearest(lane, uses.row, distance):
        period = model.arcs["period"][arc]
        limit = model.limits[(model.limits["kind"] == LimitKind.MIN_LOAD) & (model.limits["lane"] == number)]
        limit, capacity = limit[limit["period"] == period][0], tables.lane_capacity[number, period]
        excess = tables.min_load[number, period] - capacity
        reason = f"is above its capacity ({capacity:.10g})" if excess > 0 else "may be more than there is to send"
        message, amount = f"{names.limit(limit)} {reason}", excess if excess > 0 else None
        findings.append(
            (distance[arc], Finding(kind="min_load", where=names.place(limit), amount=amount, message=message))
        )
    return (finding for _, finding in sorted(findings, key=lambda entry: (entry[1].amount is None, entry[0])))


def _nearest(owner: np.ndarray, arcs: np.ndarray, distance: np.ndarray) -> Iterator[tuple[int, int]]:
    """For each owner, its arc that lies nearest."""
    entries = np.flatnonzero((owner != NONE) & np.isfinite(distance[arcs]))
    entries = entries[np.argsort(distance[arcs[entries]], kind="stable")]
    first = entries[np.unique(owner[entries], return_index=True)[1]]
    return zip(owner[first].tolist(), arcs[first].tolist(), strict=True)


def _distances(model: Model, nodes: np.ndarray) -> np.ndarray:
    """By arc: how many more lie between it and one of these nodes."""
    distance, takes = np.full(len(model.arcs), np.inf), inputs(model)
    reached = np.isin(np.arange(len(model.nodes) + 1), nodes)
    for steps in range(len(model.nodes)):
        new = reached[model.arcs["head"]] & np.isinf(distance)
        if not new.any():
            break
        distance[new], reached[:-1] = steps, reached[:-1] | (new @ takes > 0)
    return distance
