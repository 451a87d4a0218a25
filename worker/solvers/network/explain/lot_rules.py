"""Lot rules and set-up times as the reason why a factory has no plan."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.problems.results import Finding
from worker.solvers.network.explain.naming import Names
from worker.solvers.network.model.flows import DUST, NONE, ArcKind, LimitKind, Model
from worker.solvers.network.model.precedence import with_materials
from worker.solvers.network.model.tables import find
from worker.solvers.network.programs.factory_big_m import capacities


def lots_in_the_way(names: Names, model: Model, products: np.ndarray) -> Iterator[Finding]:
    """For these products and their materials. First come the lots that fit nowhere, then any that may not add up."""
    assert model.factory is not None
    arcs, lots = model.arcs, model.lots
    relevant = np.append(with_materials(model, products), False)[arcs["product"]]
    free = lots.copy()
    free["least"] = free["step"] = 0
    room = capacities(replace(model, factory=model.factory._replace(lots=free)))
    least = np.maximum(lots["least"], lots["step"])

    too_large = relevant & (room >= DUST) & (capacities(model) == 0)
    for arc in _one_for_each_place(model, too_large, room):
        rule, where = _rule(names, model, arc)
        message = (
            f"the least lot of {where['product']} at {where['site']}, {least[arc]:.10g} by its {rule}, is more than"
            f" the {room[arc]:.10g} that {_tightest(names, model, arc)} lets through"
        )
        yield Finding(kind=rule, where=where, amount=least[arc] - room[arc], message=message)
    times = model.behind @ model.gate_uses * (model.limits["kind"] == LimitKind.RESOURCE)
    timed = sorted(zip(*times.nonzero(), strict=True))
    seen = set()
    for arc, limit in timed:
        place = arcs["site"][arc], arcs["product"][arc]
        if relevant[arc] and room[arc] < DUST and model.room[limit] > 0 and place not in seen:
            seen.add(place)
            where = {"site": names.sites[place[0]], "product": names.products[place[1]]}
            message = (
                f"setting up {where['product']} at {where['site']} leaves nothing of {_tightest(names, model, arc)}"
            )
            yield Finding(kind="setup_time", where=where, message=message)
    ruled = relevant & (least > arcs["whole"]) & ~too_large
    for arc in _one_for_each_place(model, ruled & (room >= DUST), room):
        rule, where = _rule(names, model, arc)
        message = f"the {rule} of {where['product']} at {where['site']} may not fit the quantities needed"
        yield Finding(kind=rule, where=where, message=message)


def _one_for_each_place(model: Model, chosen: np.ndarray, room: np.ndarray) -> np.ndarray:
    """The arc with the most room."""
    arcs = np.flatnonzero(chosen)
    arcs = arcs[np.argsort(-room[arcs], kind="stable")]
    return arcs[np.unique(model.arcs[["site", "product"]][arcs], return_index=True)[1]]


def _rule(names: Names, model: Model, number: int) -> tuple[str, dict[str, str]]:
    """The field that gives an arc its least lot, and the row that has it."""
    tables, arc = names.tables, model.arcs[number]
    ends = [(arc["site"], arc["period"])] * (arc["kind"] in (ArcKind.MAKE, ArcKind.BUY))
    ends += [model.nodes[["site", "period"]][arc["head"]].tolist()] * int(arc["lane"] != NONE)
    terms = [
        (field[find(tables.listed, tables.key(site, arc["product"])), period], rule, site)
        for site, period in ends
        for rule, field in (("min_lot", tables.min_lot), ("lot_multiple", tables.lot_multiple))
    ]
    amount, rule, site = max(terms)
    return rule if amount else "whole_units", {"site": names.sites[site], "product": names.products[arc["product"]]}


def _tightest(names: Names, model: Model, arc: int) -> str:
    uses, times = model.uses[[arc]].toarray()[0], (model.behind[[arc]] @ model.gate_uses).toarray()[0]
    limits = np.flatnonzero((uses > 0) | ((times > 0) & (uses == 0)))
    fitting = (model.room - times)[limits] / uses[limits].clip(1e-300)
    return names.limit(model.limits[limits[fitting.argmin()]])
