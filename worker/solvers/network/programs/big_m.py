"""How much each arc can carry in some optimal plan: the big M that ties it to its gates."""

import numpy as np

from worker.solvers.network.model.flows import NONE, ArcKind, Model, NodeKind
from worker.solvers.network.programs.factory_big_m import factory_ceilings


def ceilings(model: Model) -> np.ndarray:
    return _tiered_ceilings(model) if model.tiered else factory_ceilings(model)


def _tiered_ceilings(model: Model) -> np.ndarray:
    nodes, arcs = model.nodes, model.arcs
    shape = tuple(nodes[axis].max(initial=0) + 1 for axis in ("site", "product", "period"))
    _, products, periods = shape

    wanted = np.zeros((products, periods))
    np.add.at(wanted, (nodes["product"], nodes["period"]), nodes["demand"])
    passing = _from_here_on(wanted)[nodes["product"], nodes["period"]]

    at_dc = np.isin(nodes["kind"], (NodeKind.DC, NodeKind.DOCK)) & (nodes["demand"] == 0)
    last = arcs[np.isin(arcs["kind"], (ArcKind.DELIVER, ArcKind.SERVE))]
    tail, head = np.divmod(np.unique(last["tail"].astype(np.int64) * len(nodes) + last["head"]), max(len(nodes), 1))
    sites, site = np.unique(nodes["site"][at_dc], return_inverse=True)
    tail, head = tail[at_dc[tail]], head[at_dc[tail]]
    served = np.zeros((len(sites), products, periods))
    cell = np.searchsorted(sites, nodes["site"][tail]), nodes["product"][tail], nodes["period"][tail]
    np.add.at(served, cell, nodes["demand"][head])
    passing[at_dc] = np.minimum(
        passing[at_dc], _from_here_on(served)[site, nodes["product"][at_dc], nodes["period"][at_dc]]
    )

    supply = np.bincount(nodes["product"], nodes["supply"], minlength=products)
    rounding = _rounding(model, products)
    product = arcs["product"]
    ceiling = np.where(arcs["head"] == NONE, 0, passing[arcs["head"]]) + rounding[product]
    ceiling += np.where(arcs["kind"] == ArcKind.MAKE, 0, supply[product])
    ceiling = np.minimum(ceiling, _capacity(model))
    into = nodes[arcs["head"]]
    final = (arcs["head"] != NONE) & (into["demand"] > 0)
    ceiling[final] = np.minimum(ceiling[final], into["demand"][final])
    material = (arcs["head"] != NONE) & (into["kind"] == NodeKind.MATERIAL)
    ceiling[material] = (ceiling @ model.ingredients)[arcs["head"][material]]
    return np.minimum(ceiling, _capacity(model))


def _from_here_on(by_period: np.ndarray) -> np.ndarray:
    return by_period[..., ::-1].cumsum(axis=-1)[..., ::-1]


def _capacity(model: Model) -> np.ndarray:
    uses = model.uses.tocoo()
    capacity = np.full(len(model.arcs), np.inf)
    np.minimum.at(capacity, uses.row, model.limits["capacity"][uses.col].clip(min=0) / uses.data)
    return capacity


def _rounding(model: Model, products: int) -> np.ndarray:
    """How much more than is needed each product may have to be made, so that it comes out whole."""
    nodes, arcs = model.nodes, model.arcs
    whole = np.bincount(arcs["product"], arcs["whole"], minlength=products) > 0
    fractions = np.bincount(nodes["product"], (nodes["demand"] % 1) + (nodes["supply"] % 1), minlength=products) > 0
    in_part = np.bincount(arcs["product"], ~arcs["whole"] & (arcs["lane"] != NONE), minlength=products) > 0
    lot = (whole & (fractions | in_part)).astype(float)
    holders = np.bincount(nodes["product"], np.isin(nodes["kind"], (NodeKind.PLANT, NodeKind.DC)), minlength=products)
    return lot * holders
