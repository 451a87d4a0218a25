"""Lays a flow model out for the kernels."""

import numpy as np
from scipy import sparse

from worker.solvers.network.model.cost_floors import floors
from worker.solvers.network.model.flows import NONE, ArcKind, Model, incidence
from worker.solvers.network.search.routing import state
from worker.solvers.network.search.routing.state import TIDY, VOLUME_CLASSES, Routing


def pack(model: Model, kept: np.ndarray, spill: np.ndarray) -> tuple[Routing, np.ndarray]:
    """The routing arrays for the kept arcs, and each packed arc's number in the model."""
    floor = floors(model, from_stock=False)[1]
    reachable = np.isfinite(floors(model, from_stock=True)[1] if model.nodes["supply"].any() else floor)
    numbers = np.flatnonzero(kept & (reachable | (model.arcs["kind"] == ArcKind.HOLD)))
    head = np.where(model.arcs["head"] == NONE, len(model.nodes), model.arcs["head"])[numbers]
    order = np.lexsort((model.arcs["kind"][numbers], floor[numbers], head))
    numbers, head = numbers[order], head[order]
    model = model.restricted(numbers)

    arcs = _pack_arcs(model)
    arcs["floor"] = floor[numbers]
    nodes = _pack_nodes(model)
    starts = np.searchsorted(head, np.arange(len(nodes) + 1))
    nodes["first_in"], nodes["last_in"] = starts[:-1], starts[1:]
    limits, gates = np.zeros(len(model.limits), state.LIMIT), _pack_gates(model)
    limits["capacity"], limits["spill"] = model.limits["capacity"], spill
    limits["period"] = model.limits["period"]
    leaving = incidence(model.arcs["tail"], len(nodes)) + model.ingredients
    lists = _pack_lists([(leaving, nodes, "out"), (model.behind, gates, "arc"), (model.uses, limits, "arc")])

    uses = np.zeros(model.uses.nnz, state.USE)
    uses["limit"], uses["weight"] = model.uses.indices, model.uses.data
    bundled = spill[uses["limit"]] > 0
    volumes, uses["volume_class"][bundled] = _volume_classes(uses["weight"][bundled])
    ingredients = np.zeros(model.ingredients.nnz, state.INGREDIENT)
    ingredients["node"], ingredients["quantity"] = model.ingredients.indices, model.ingredients.data
    groups = np.zeros(len(model.groups), state.GROUP)
    groups["room"] = model.groups["room"]
    products = np.zeros(nodes["product"].max(initial=0) + 1, state.PRODUCT)
    products["share"] = np.bincount(nodes["product"], nodes["demand"], minlength=1) / max(nodes["demand"].sum(), 1e-9)
    if 0 < products["share"].max() < 0.25:
        gates["sampled"][
            model.arcs["opening"][(model.arcs["opening"] != NONE) & (model.arcs["kind"] != ArcKind.BUY)]
        ] = True
    junctions = np.flatnonzero(np.diff(starts) > 1)
    junctions = junctions[np.lexsort([nodes[field][junctions] for field in ("kind", "product", "period")])]
    routing = Routing(
        arcs=arcs,
        nodes=nodes,
        uses=uses,
        ingredients=ingredients,
        limits=limits,
        gates=gates,
        groups=groups,
        products=products,
        lists=lists,
        junctions=junctions,
        period_starts=np.searchsorted(nodes["period"][junctions], np.arange(nodes["period"].max(initial=0) + 2)),
        units=np.zeros((len(limits), len(volumes))),
        volumes=volumes,
        journal=np.zeros(100_000 + 8 * len(nodes) + len(gates), state.ENTRY),
        pending=np.zeros(len(nodes) + 1, state.ENTRY),
        stack=np.zeros((TIDY + 1, 1_000 + 2 * len(arcs) + len(nodes)), state.ENTRY),
        losses=np.zeros(64 * len(gates) + 1, state.ENTRY),
        stream=np.zeros(1, np.uint64),
        totals=np.zeros(1, state.TOTALS),
    )
    return routing, numbers


def _pack_arcs(model: Model) -> np.ndarray:
    arcs = np.zeros(len(model.arcs), state.ARC)
    for field in ("cost", "tail", "head", "setup", "opening"):
        arcs[field] = model.arcs[field]
    arcs["first_use"], arcs["use_count"] = model.uses.indptr[:-1], np.diff(model.uses.indptr)
    bill = model.ingredients
    arcs["first_ingredient"], arcs["ingredient_count"] = bill.indptr[:-1], np.diff(bill.indptr)
    arcs["lot"] = lots(model)
    return arcs


def lots(model: Model) -> np.ndarray:
    """The step in which each arc's flow may change so that all that must be whole stays whole, or 0."""
    arcs = model.arcs
    lot = arcs["whole"].astype(float)
    comes_whole = np.zeros(len(model.nodes) + 1, dtype=bool)
    comes_whole[arcs["head"][arcs["whole"]]] = True
    lot[(arcs["kind"] == ArcKind.RECEIVE) & comes_whole[arcs["tail"]]] = 1
    return lot


def _pack_nodes(model: Model) -> np.ndarray:
    nodes, arcs = np.zeros(len(model.nodes), state.NODE), model.arcs
    for field in ("kind", "product", "period", "supply", "demand"):
        nodes[field] = model.nodes[field]
    for field in ("hold", "final_hold", "setup", "opening"):
        nodes[field] = NONE
    nodes["optional"][arcs["head"][arcs["kind"] == ArcKind.SHORTAGE]] = True
    holds = np.flatnonzero(arcs["kind"] == ArcKind.HOLD)
    nodes["hold"][arcs["tail"][holds]] = holds
    row = arcs["site"][holds].astype(np.int64) * (nodes["product"].max(initial=0) + 1) + arcs["product"][holds]
    final = arcs["head"][holds] == NONE
    order = np.argsort(row[final])
    nodes["final_hold"][arcs["tail"][holds]] = holds[final][order][np.searchsorted(row[final][order], row)]
    inflows = arcs[np.isin(arcs["kind"], (ArcKind.MAKE, ArcKind.RECEIVE))]
    for field in ("setup", "opening"):
        nodes[field][inflows["head"]] = inflows[field]
        docked = inflows[inflows["tail"] != NONE]
        nodes[field][docked["tail"]] = docked[field]
    return nodes


def _pack_gates(model: Model) -> np.ndarray:
    source = model.gates
    gates = np.zeros(len(source), state.GATE)
    gates["cost"], gates["group"], gates["is_site"] = source["cost"], source["group"], source["product"] == NONE
    gates["period"] = source["period"]
    inflows = model.arcs[model.arcs["setup"] != NONE]
    gates["leads"] = gates["is_site"]
    gates["leads"][inflows["setup"]] = inflows["kind"] != ArcKind.RECEIVE
    gates["earlier"] = gates["later"] = NONE
    order = np.lexsort((source["period"], source["product"], source["site"]))
    before, after = order[:-1], order[1:]
    same = (source["site"][before] == source["site"][after]) & (source["product"][before] == source["product"][after])
    gates["later"][before[same]], gates["earlier"][after[same]] = after[same], before[same]
    return gates


def _pack_lists(parts: list[tuple[sparse.sparray, np.ndarray, str]]) -> np.ndarray:
    """Join the columns of each arcs-by-owners matrix into one list, and note each owner's stretch of it."""
    lists, offset = [], 0
    for matrix, owners, name in parts:
        columns = matrix.tocsc()
        owners[f"first_{name}"], owners[f"last_{name}"] = offset + columns.indptr[:-1], offset + columns.indptr[1:]
        lists.append(columns.indices)
        offset += columns.nnz
    return np.concatenate(lists).astype(np.int32)


def _volume_classes(weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A few volumes that stand for all, the largest first, and each weight's class. Exact if there are few."""
    _, first, which = np.unique(-weights.astype(np.float32), return_index=True, return_inverse=True)
    distinct = -weights[first]
    classes = np.arange(len(distinct)) * min(VOLUME_CLASSES, len(distinct)) // max(len(distinct), 1)
    return -np.bincount(classes, distinct) / np.bincount(classes), classes[which]
