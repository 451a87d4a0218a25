"""Demand that nothing can reach, whatever the capacities: for want of a maker, a seller, a lane or time."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.problems.results import Finding
from worker.solvers.network.explain.naming import Names
from worker.solvers.network.model.tables import DC, PLANT, SUPPLIER


class Arrival(NamedTuple):
    period: float
    """The first in which new goods can be at a site; infinite if never."""
    route: tuple[int, ...]
    obstacle: Finding | None = None


class Reach:
    def __init__(self, names: Names) -> None:
        self._names, self._tables = names, names.tables
        self._known: dict[tuple[int, int], Arrival] = {}

    def obstacles(self, nodes: np.ndarray) -> Iterator[Finding]:
        seen = set()
        for node in nodes:
            finding = self._obstacle(int(node["site"]), int(node["product"]), int(node["period"]))
            if finding is not None and finding.message not in seen:
                seen.add(finding.message)
                yield finding

    def _obstacle(self, site: int, product: int, period: int) -> Finding | None:
        names, arrival = self._names, self._arrival(site, product)
        if arrival.obstacle is not None:
            return arrival.obstacle
        goods, place = names.products[product], names.sites[site]
        where = {"site": place, "product": goods, "period": names.periods[period]}
        if arrival.period > period:
            route = " to ".join(names.sites[stop] for stop in arrival.route)
            first = (
                f"period {names.periods[int(arrival.period)]}"
                if arrival.period < len(names.periods)
                else "the horizon ends"
            )
            message = f"with the lead times from {route}, new {goods} cannot reach {place} before {first}"
            return Finding(kind="lead_time", where=where, amount=arrival.period - period, message=message)
        lanes = self._tables.destination == site
        arrives = np.arange(len(names.periods)) + self._tables.lead_time[lanes] == period
        if site >= self._tables.shape[0] and not arrives.any():
            message = f"with their lead times, no lane arrives at {place} in period {names.periods[period]}"
            return Finding(kind="lead_time", where=where, message=message)
        return None

    def _arrival(self, site: int, product: int) -> Arrival:
        if (site, product) not in self._known:
            self._known[site, product] = self._work_out(site, product)
        return self._known[site, product]

    def _work_out(self, site: int, product: int) -> Arrival:
        tables, names = self._tables, self._names
        kind, place, goods = tables.site_type[site], names.sites[site], names.products[product]

        def never(obstacle: str, message: str) -> Arrival:
            return Arrival(
                math.inf, (), Finding(kind=obstacle, where={"site": place, "product": goods}, message=message)
            )

        if kind == SUPPLIER or (kind == PLANT and not tables.is_material[product]):
            if not tables.offers[site, product]:
                return never("not_offered", f"{place} has no site_products row for {goods}")
            needs = [
                self._arrival(site, material) for made, material, amount in tables.bill if made == product and amount
            ]
            return max(needs, key=lambda need: need.period, default=Arrival(0, (site,)))

        origins = np.unique(tables.origin[tables.destination == site]).tolist()
        if not origins:
            return never("no_lane", f"no lane leads to {place}, which needs {goods}")
        if kind in (PLANT, DC):
            origins = [origin for origin in origins if tables.offers[origin, product]]
            if not origins:
                maker = "supplier sells" if kind == PLANT else "plant makes"
                return never("not_offered", f"no {maker} {goods} and has a lane to {place}")
        return min((self._onward(origin, site, product) for origin in origins), key=lambda arrival: arrival.period)

    def _onward(self, origin: int, site: int, product: int) -> Arrival:
        tables, before = self._tables, self._arrival(origin, product)
        if before.obstacle is not None:
            return before
        lead_times = tables.lead_time[(tables.origin == origin) & (tables.destination == site)]
        first = min(int(before.period), tables.shape[2] - 1)
        departures = np.maximum(np.arange(first, tables.shape[2]), before.period)
        return Arrival(float((departures + lead_times[:, first:]).min()), (*before.route, site))
