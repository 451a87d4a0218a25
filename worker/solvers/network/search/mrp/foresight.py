"""Orders are placed from the demand backwards, so a shipment would not notice that its origin is full, or shut."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from worker.solvers.network.model.flows import NONE, ArcKind, LimitKind, Model, incidence
from worker.solvers.network.model.room import site_room


def with_origins_in_view(model: Model) -> Model:
    """Its shipments need their origin to be open, and take its capacity as if all goods came just in time."""
    assert model.factory is not None
    arcs, limits, shape = model.arcs, model.limits, model.always_open.shape
    opening, (weight, room) = np.full(shape, NONE), site_room(model, counting_closed=True)
    inflows = arcs[np.isin(arcs["kind"], (ArcKind.MAKE, ArcKind.RECEIVE))]
    opening[inflows["site"], inflows["period"]] = inflows["opening"]

    leaving = np.isin(arcs["kind"], (ArcKind.SHIP, ArcKind.DELIVER)) & (arcs["tail"] != NONE)
    cell = np.where(leaving, arcs["site"] * shape[1] + arcs["period"], NONE)
    outflows = np.zeros(room.size, limits.dtype)
    outflows["kind"], outflows["gate"], outflows["capacity"] = LimitKind.CAPACITY, NONE, room.ravel().clip(min=0)
    needs = model.factory.needs + incidence(np.append(opening, NONE)[cell], len(model.gates))
    gate_uses = sparse.hstack([model.gate_uses, sparse.csr_array((len(model.gates), room.size))], format="csr")
    # A part of a delivery would tie a single-source site to an origin that is full.
    lots, tied = model.lots.copy(), (model.behind @ model.is_source > 0) & (model.steps == 0)
    lots["least"][tied] = np.maximum(lots["least"][tied], model.nodes["demand"][arcs["head"][tied]])
    return replace(
        model,
        limits=np.concatenate([limits, outflows]),
        uses=sparse.hstack([model.uses, incidence(cell, room.size) * weight[arcs["product"], None]], format="csr"),
        factory=model.factory._replace(lots=lots, needs=sparse.csr_array(needs), gate_uses=gate_uses),
    )
