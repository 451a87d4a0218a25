"""From a model to the arrays of the two passes, and from those to a flow."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from worker.solvers.network.model.cost_floors import Floors, trip_rates
from worker.solvers.network.model.flows import NONE, ArcKind, LimitKind, Model, incidence
from worker.solvers.network.model.plans import fit_room
from worker.solvers.network.model.precedence import inputs, steps_of
from worker.solvers.network.search.mrp import state
from worker.solvers.network.search.mrp.explosion import explode
from worker.solvers.network.search.mrp.release import release
from worker.solvers.network.search.mrp.state import Requirements

KEEPING = (ArcKind.BUFFER, ArcKind.HOLD, ArcKind.WRITE_OFF)


def plan_requirements(model: Model, *, reserving: bool = False) -> np.ndarray:
    """A flow that keeps to lots and resources. It may break other limits, or leave mandatory demand unmet.

    `reserving` makes that less likely where capacity is scarce, but the lots may be dearer.
    """
    arcs, kind, rank = model.arcs, model.arcs["kind"], _track_ranks(model)
    plan = _pack(model, rank)
    if reserving:
        _reserve_room(model, plan)
    explode(plan)

    ends = np.isin(kind, (ArcKind.SHORTAGE, ArcKind.UNMET))
    owed = kind == ArcKind.OWED
    plan.arcs["flow"][ends] = 0
    plan.nodes["on_hand"] = model.nodes["supply"] - model.nodes["demand"]
    turn = np.select([kind == last for last in KEEPING], len(rank) + np.arange(len(KEEPING)), rank[arcs["head"]])
    order = np.lexsort((np.append(model.nodes["period"], 0)[arcs["head"]], turn, arcs["period"]))
    release(plan, order[~(ends | owed | model.gives_room)[order]])
    flow = plan.arcs["flow"].copy()
    flow[ends] = (-plan.nodes["on_hand"][arcs["head"][ends]]).clip(min=0)
    fit_room(model, flow)
    return flow


def _reserve_room(model: Model, plan: Requirements) -> None:
    """For what each track needs without set-ups and lots. Or the first would fill the lines with large lots."""
    bare = plan._replace(nodes=plan.nodes.copy(), arcs=plan.arcs.copy(), gates=plan.gates.copy())
    bare = bare._replace(room=plan.room.copy(), group_room=plan.group_room.copy())
    bare.arcs["least"] = bare.arcs["step"] = bare.gates["cost"] = 0
    bare.gates["last_use"] = bare.gates["first_use"]
    explode(bare)
    plan.arcs["reserved"] = bare.arcs["flow"]
    plan.room[:] -= bare.arcs["flow"] @ model.uses.maximum(0)


def _track_ranks(model: Model) -> np.ndarray:
    """By node, and then one for no node. On a cycle of lanes, the tracks nearest to a source come first."""
    nodes = model.nodes
    key = (nodes["kind"].astype(np.int64) * model.product_count + nodes["product"]) << 32 | nodes["site"]
    tracks, track = np.unique(key, return_inverse=True)
    member, count = incidence(track, len(tracks)), len(tracks)
    arriving = incidence(model.arcs["head"], len(nodes)) @ member
    feeds = sparse.csr_array((inputs(model) @ member).T @ arriving)
    sources = sparse.csr_array([(model.arcs["tail"] == NONE) @ arriving])
    graph = sparse.hstack([sparse.vstack([feeds, sources]), sparse.csr_array((count + 1, 1))], format="csr")
    nearness, reached = np.zeros(count + 1), breadth_first_order(graph, count, return_predecessors=False)
    nearness[reached] = np.arange(len(reached))
    # A single-source site has no second choice, so it orders first, and all that it needs at once.
    tied = ((model.behind @ model.is_source) @ arriving > 0) & (np.diff(feeds.indptr) == 0)
    keys = nearness[:-1], steps_of(feeds), np.where(tied, 1 + (tracks & 0xFFFFFFFF), 0)
    return np.append(np.argsort(np.lexsort(keys))[track], count)


def _pack(model: Model, rank: np.ndarray) -> Requirements:
    given, lots, kind = model.arcs, model.lots, model.arcs["kind"]
    nodes, arcs = np.zeros(len(model.nodes), state.NODE), np.zeros(len(given), state.ARC)
    nodes["supply"], nodes["need"], nodes["owed"] = model.nodes["supply"], model.nodes["demand"], NONE
    holds, buffers, owed = (np.flatnonzero(kind == one) for one in (ArcKind.HOLD, ArcKind.BUFFER, ArcKind.OWED))
    nodes["keeps"][given["tail"][holds]], nodes["holding"][given["tail"][holds]] = 1, given["cost"][holds]
    nodes["target"][given["tail"][buffers]] = lots["most"][buffers] * (given["cost"][buffers] < 0)
    nodes["owed"][given["tail"][owed]] = owed

    costs = given["cost"].copy()
    costs[buffers] = np.inf
    costs += model.uses.maximum(0) @ trip_rates(model)
    # Orders are placed one by one, and would seldom make up a least load.
    costs += (model.uses @ (model.limits["kind"] == LimitKind.MIN_LOAD) < 0) * 10 * given["cost"].max(initial=0)
    floors = Floors(model)
    new, from_stock = (floors.at(from_stock=stock, costs=costs)[1] for stock in (False, True))
    arcs["price"], arcs["head"] = np.where(np.isfinite(new), new, from_stock), given["head"]
    arcs["least"], arcs["step"], arcs["most"] = lots["least"], model.steps, lots["most"]
    arcs["role"][np.isin(kind, (*KEEPING, ArcKind.RECEIVE)) & (given["tail"] != NONE)] = state.TAKES_ALL
    arcs["role"][kind == ArcKind.SERVE] = state.SERVES

    onward = (given["tail"] == NONE) | (rank[given["tail"]] < rank[given["head"]])
    ordered = onward & np.isfinite(arcs["price"]) & (kind != ArcKind.UNMET)
    sources = sparse.csr_array(incidence(np.where(ordered, given["head"], NONE), len(nodes)).T)
    nodes["first_arc"], nodes["last_arc"] = sources.indptr[:-1], sources.indptr[1:]
    gates = np.zeros(len(model.gates), state.GATE)
    gates["cost"], gates["group"] = model.gates["cost"], model.gates["group"]
    parts, size = [], 0
    for owners, name, matrix in (
        (arcs, "input", sparse.csr_array(inputs(model))),
        (arcs, "use", model.uses),
        (arcs, "gate", model.behind),
        (gates, "use", model.gate_uses),
    ):
        owners[f"first_{name}"], owners[f"last_{name}"] = size + matrix.indptr[:-1], size + matrix.indptr[1:]
        parts.append(np.zeros(matrix.nnz, state.ENTRY))
        parts[-1]["index"], parts[-1]["amount"] = matrix.indices, matrix.data
        size += matrix.nnz
    by_track = np.lexsort((model.nodes["period"], rank[:-1]))
    return Requirements(
        nodes=nodes,
        arcs=arcs,
        gates=gates,
        entries=np.concatenate(parts, dtype=state.ENTRY),
        by_track=by_track,
        track_starts=rank[by_track].searchsorted(np.arange(rank[-1] + 1)),
        sources=sources.indices.astype(np.int64),
        room=model.room.astype(float),
        group_room=model.groups["room"].astype(np.int64),
    )
