"""Models with the same arcs and gates, in which freight is simpler."""

from dataclasses import replace

import numpy as np

from worker.solvers.network.model.flows import NONE, ArcKind, LimitKind, Model
from worker.solvers.network.programs.factory_big_m import factory_ceilings


def with_any_sources(model: Model) -> Model:
    return _opened(model, model.is_source)


def _opened(model: Model, chosen: np.ndarray) -> Model:
    gates = model.gates.copy()
    gates["cost"][chosen], gates["group"][chosen] = 0, NONE
    return replace(model, gates=gates).with_gates_open(chosen)


def paying_by_the_unit(model: Model) -> Model:
    """As if each trip took all that it can, and there were no least loads."""
    assert model.factory is not None
    if not (on_lanes := model.gates["lane"] != NONE).any():
        return model
    arcs, limits, lots = model.arcs.copy(), model.limits, model.lots.copy()
    trips, counted = arcs["kind"] == ArcKind.TRIP, limits["kind"] == LimitKind.TRIPS
    loads = counted | (limits["kind"] == LimitKind.LANE_CAPACITY)
    holding = np.flatnonzero(loads & np.append(on_lanes, False)[limits["gate"]])
    volume = np.maximum(model.uses @ counted, model.uses @ (loads & ~counted))
    volume = np.where(volume > 0, volume, 1) * ~trips
    most = (volume * np.where(trips, 0, factory_ceilings(model, usual=True))) @ model.behind
    np.minimum.at(most, limits["gate"][holding], limits["capacity"][holding])
    arcs["cost"] += volume * (model.behind @ (on_lanes * model.gates["cost"] / most.clip(1e-9)))
    lots["most"][trips] = lots["step"][trips] = 0
    uses, dropped = model.uses.copy(), counted | (limits["kind"] == LimitKind.MIN_LOAD)
    uses.data[dropped[uses.indices] & ~np.repeat(trips, np.diff(uses.indptr))] = 0
    uses.eliminate_zeros()
    return _opened(replace(model, arcs=arcs, uses=uses, factory=model.factory._replace(lots=lots)), on_lanes)
