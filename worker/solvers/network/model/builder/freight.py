"""What shipments share: the trips and the least load of a lane, and the one source of a site."""

import numpy as np

from worker.solvers.network.model.builder.sites import Sites
from worker.solvers.network.model.flows import NONE, ArcKind, LimitKind


def add_freight(sites: Sites) -> None:
    """To the shipments that the draft has."""
    arcs = sites.draft.arcs.array()
    shipments = np.flatnonzero(arcs["lane"] != NONE)
    _add_loads(sites, shipments, arcs[shipments])
    _add_sources(sites, shipments, arcs[shipments])


def _add_loads(sites: Sites, numbers: np.ndarray, arcs: np.ndarray) -> None:
    """A lane's first trip is a gate, which makes small loads pay for it in the bound. Further trips are an arc.

    Arrays here are by lane and period.
    """
    tables, draft, cell = sites.tables, sites.draft, (arcs["lane"], arcs["period"])
    cost, size, least = tables.trip_cost, tables.trip_capacity, tables.min_load
    volume = tables.volume[arcs["product"], arcs["period"]]
    served, loaded = np.zeros(cost.shape, dtype=bool), np.zeros(cost.shape, dtype=bool)
    served[cell] = loaded[cell[0][volume > 0], cell[1][volume > 0]] = True
    lanes = {"lane": np.arange(len(tables.lanes))[:, None], "period": np.arange(tables.horizon)}
    origins = lanes | {"site": tables.origin[:, None]}

    flat, counted = served & (cost > 0) & np.isinf(size), loaded & (cost > 0) & np.isfinite(size)
    draft.needs.add(numbers, draft.gates.add_where(flat, **origins, cost=cost)[cell])
    gate = draft.gates.add_where(counted | (loaded & (least > 0)), **origins, cost=cost * counted)
    draft.needs.add(numbers, np.where(volume > 0, gate[cell], NONE))
    rented = (gate != NONE) & (sites.lane_capacity != NONE)
    draft.limits.array()["gate"][sites.lane_capacity[rented]] = gate[rented]

    limit = sites.add_limits(LimitKind.MIN_LOAD, np.where(loaded & (least > 0), 0, np.inf), **lanes)
    draft.uses.add(numbers, limit[cell], -volume)
    draft.gate_uses.add(gate, limit, least)

    several = counted & (tables.lane_capacity > size)
    limit = sites.add_limits(LimitKind.TRIPS, np.where(several, size, np.inf), **lanes, gate=gate)
    draft.uses.add(numbers, limit[cell], volume)
    lane, period = np.nonzero(several)
    most = np.ceil(tables.lane_capacity[several] / size[several]) - 1
    place = {"site": tables.origin[lane], "lane": lane, "period": period}
    trips = draft.add_arcs(len(lane), kind=ArcKind.TRIP, **place, cost=cost[several], step=1, most=most)
    draft.uses.add(trips, limit[several], -size[several])
    draft.needs.add(trips, gate[several])


def _add_sources(sites: Sites, numbers: np.ndarray, arcs: np.ndarray) -> None:
    """A gate for each origin, for the whole horizon."""
    tables, draft = sites.tables, sites.draft
    destination = tables.destination[arcs["lane"]]
    ruled = tables.single_source[destination]
    pairs, pair = np.unique(destination[ruled] * len(tables.sites) + arcs["site"][ruled], return_inverse=True)
    site = pairs // max(len(tables.sites), 1)
    group = draft.groups.add_where(np.bincount(site) > 1, site=np.arange(site.max(initial=-1) + 1), room=1)[site]
    draft.needs.add(numbers[ruled], draft.gates.add_where(group != NONE, site=site, group=group)[pair])
