"""What sites have room for, and which gates an open limit has room for."""

import numpy as np

from worker.solvers.network.model.flows import NONE, LimitKind, Model

UNLIMITED = 1e300


def site_room(model: Model, *, counting_closed: bool) -> tuple[np.ndarray, np.ndarray]:
    """What a unit of each product takes of a site's capacity; and by site and period, that capacity."""
    kinds = [LimitKind.CAPACITY, LimitKind.INFLOW_CAPACITY, *[LimitKind.CLOSED] * counting_closed]
    numbers = np.flatnonzero(np.isin(model.limits["kind"], kinds))
    limits, uses = model.limits[numbers], model.uses[:, numbers].tocoo()
    weight, room = np.zeros(model.product_count + 1), np.full(model.always_open.shape, UNLIMITED)
    np.maximum.at(weight, model.arcs["product"][uses.row], uses.data)
    np.minimum.at(room, (limits["site"], limits["period"]), limits["capacity"])
    return weight, room


def admitted(model: Model, order: np.ndarray) -> np.ndarray:
    """Every gate but those that an open limit has no room for, when it takes the lowest in `order` first."""
    group, allowed = model.gates["group"], np.ones(len(model.gates), dtype=bool)
    members = np.flatnonzero(group != NONE)
    members = members[np.lexsort((order[members], group[members]))]
    rank = np.arange(len(members)) - np.searchsorted(group[members], group[members])
    allowed[members] = rank < model.groups["room"][group[members]]
    return allowed
