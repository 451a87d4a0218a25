"""Demand that nothing can reach, whatever the capacities: for want of a maker, a seller, a lane or time."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.problems.results import Finding
from worker.solvers.network.explain.naming import Names
from worker.solvers.network.model.builder.positions import Positions
from worker.solvers.network.model.recipes import Recipes
from worker.solvers.network.model.tables import DC, PLANT, RETAILER, SUPPLIER, find


class Arrival(NamedTuple):
    period: float
    """The first in which new goods can be at a site."""
    route: tuple[int, ...]


class Reach:
    def __init__(self, names: Names) -> None:
        self._names, self._tables = names, names.tables
        self._recipes = recipes = Recipes(self._tables)
        self._positions = Positions(self._tables, recipes)
        self._materials: defaultdict[int, list[int]] = defaultdict(list)
        for recipe, material, quantity in recipes.ingredients.tolist():
            self._materials[recipe] += [material] * (quantity > 0)
        self._known: dict[int, dict[int, Arrival]] = {}

    def obstacles(self, nodes: np.ndarray) -> Iterator[Finding]:
        seen = set()
        for node in nodes:
            finding = self._obstacle(int(node["site"]), int(node["product"]), int(node["period"]))
            if finding is not None and finding.message not in seen:
                seen.add(finding.message)
                yield finding

    def _obstacle(self, site: int, product: int, period: int) -> Finding | None:
        names, tables, arrival = self._names, self._tables, self._arrivals(product).get(site)
        if arrival is None:
            return self._why_never(site, product, set())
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
        arrives = np.arange(tables.horizon) + tables.lead_time[tables.destination == site] == period
        if site >= tables.facilities and not arrives.any() and not self._bought_in(site):
            message = f"with their lead times, no lane arrives at {place} in period {names.periods[period]}"
            return Finding(kind="lead_time", where=where, message=message)
        return None

    def _bought_in(self, site: int) -> bool:
        tables = self._tables
        return bool((tables.site_type[tables.origin[tables.destination == site]] == SUPPLIER).any())

    def _arrivals(self, product: int) -> dict[int, Arrival]:
        """By site, where new goods can get at all."""
        if product in self._known:
            return self._known[product]
        tables, positions, recipes = self._tables, self._positions, self._recipes
        found = {
            int(site): Arrival(0, (int(site),))
            for site in positions.site[positions.sells & (positions.product == product)]
        }

        def offer(site: int, arrival: Arrival) -> bool:
            if sooner := site not in found or arrival.period < found[site].period:
                found[site] = arrival
            return sooner

        for recipe in np.flatnonzero(recipes.product == product).tolist():
            site, row = int(recipes.site[recipe]), recipes.row[recipe]
            needs = [self._arrivals(material).get(site) for material in self._materials[recipe]]
            if None not in needs:
                last = max(filter(None, needs), default=Arrival(0, (site,)))
                lead_time = np.where(tables.makes[row], tables.own_lead_time[row], math.inf)
                offer(site, Arrival(_earliest(last.period, lead_time), last.route))
        carried, changed = np.flatnonzero(positions.product[positions.origin] == product), True
        while changed:
            changed = False
            for lane, start in zip(positions.lane[carried], positions.origin[carried], strict=True):
                if (before := found.get(int(tables.origin[lane]))) is not None:
                    lead_time = (
                        tables.lead_time[lane] + positions.sells[start] * tables.own_lead_time[positions.row[start]]
                    )
                    site = int(tables.destination[lane])
                    changed |= offer(site, Arrival(_earliest(before.period, lead_time), (*before.route, site)))
        self._known[product] = found
        return found

    def _why_never(self, site: int, product: int, visited: set[int]) -> Finding:
        """Follows the way that goods would have to come, to where it breaks off."""
        tables, names, recipes = self._tables, self._names, self._recipes
        kind, place, goods = tables.site_type[site], names.sites[site], names.products[product]
        listed = find(tables.listed, tables.key(site, product)) >= 0

        def never(obstacle: str, message: str) -> Finding:
            return Finding(kind=obstacle, where={"site": place, "product": goods}, message=message)

        for recipe in np.flatnonzero((recipes.product == product) & (recipes.site == site)).tolist():
            lacking = next(material for material in self._materials[recipe] if site not in self._arrivals(material))
            return self._why_never(site, lacking, set())
        if not listed and (tables.listed_only[site] or (kind == PLANT and not tables.is_material[product])):
            return never("not_offered", f"{place} has no site_products row for {goods}")
        origins = np.unique(tables.origin[tables.destination == site])
        if len(origins) == 0:
            return never("no_lane", f"no lane leads to {place}, which needs {goods}")
        offering = (tables.site_type[origins] == DC) | (find(tables.listed, tables.key(origins, product)) >= 0)
        for origin in origins[offering].tolist():
            if origin not in visited and origin not in self._arrivals(product):
                return self._why_never(origin, product, visited | {site})
        sources = {PLANT: "supplier sells", DC: "plant makes", RETAILER: "site has"}
        return never("not_offered", f"no {sources[kind]} {goods} and has a lane to {place}")


def _earliest(ready: float, lead_time: np.ndarray) -> float:
    """The first arrival of what can leave from `ready` on. Past the horizon, the last period's lead time holds."""
    first = int(min(ready, len(lead_time) - 1))
    arrival = float((np.maximum(np.arange(first, len(lead_time)), ready) + lead_time[first:]).min())
    return arrival if math.isfinite(arrival) else max(ready, len(lead_time))
