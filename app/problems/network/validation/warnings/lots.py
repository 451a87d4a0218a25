"""Lots and set-ups that fit in no period. Each limit is taken at its most generous, so a warning is never false."""

from collections import defaultdict
from collections.abc import Iterator
from math import ceil, inf
from operator import attrgetter
from typing import NamedTuple

from app.problems.faults import Fault
from app.problems.network.assortment import Assortment
from app.problems.network.overrides import Versions, by_key
from app.problems.network.schema import NetworkInstance
from app.problems.quoting import quoted
from app.problems.rules import excess


class _Room(NamedTuple):
    quantity: float
    reason: str


_UNLIMITED = _Room(inf, "")


def lots_beyond_capacity(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    limits = None
    for (site, product), offer in assortment.offers.items():
        if assortment.site_type[site] == "plant" and product not in assortment.made[site]:
            continue
        terms = zip(offer.values("min_lot"), offer.values("lot_multiple"), strict=True)
        if not (lot := min(_least_lot(*each) for each in terms)):
            continue
        limits = limits or _Limits(instance, assortment)
        room = min(limits.on(site, product, offer))
        if excess(lot, room.quantity):
            field = "min_lot" if offer.first_with("min_lot") else "lot_multiple"
            number, value = offer.first_with(field) or (offer.number, None)
            message = (
                f"the least lot of {quoted(product)} at {quoted(site)} is {lot:.10g}, but {room.reason} leaves room "
                f"for at most {room.quantity:.10g} in any period; lower {field}, or raise that limit"
            )
            yield Fault(place=f"site_products[{number}].{field}", value=value, message=message)


def setups_beyond_capacity(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    time = _most_time(instance)
    for number, row in enumerate(instance.resource_use):
        # A resource without any time has been taken down on purpose.
        if time[row.resource] and excess(row.setup_time or 0, time[row.resource]):
            message = (
                f"{quoted(row.resource)} has at most {time[row.resource]:.10g} in any period, overtime included, so "
                "this set-up never fits; give setup_time and capacity in the same unit"
            )
            yield Fault(place=f"resource_use[{number}].setup_time", value=row.setup_time, message=message)


def _least_lot(least: float, multiple: float) -> float:
    if not multiple or least / multiple == inf:
        return least
    return multiple * max(ceil(least / multiple - 1e-9), 1)


def _most_time(instance: NetworkInstance) -> dict[str, float]:
    return {
        name: max(map(sum, zip(resource.values("capacity", inf), resource.values("max_overtime"), strict=True)))
        for name, resource in by_key(instance.resources, attrgetter("id"), len(instance.periods)).items()
    }


def _units(limit: float, per_unit: float) -> float:
    return limit / per_unit if per_unit else inf


class _Limits:
    def __init__(self, instance: NetworkInstance, assortment: Assortment) -> None:
        horizon, self._site_type = assortment.horizon, assortment.site_type
        self._capacities = {
            name: {field: max(site.values(field, inf)) for field in ("capacity", "inflow_capacity")}
            for name, site in by_key(instance.sites, attrgetter("id"), horizon).items()
        }
        products = by_key(instance.products, attrgetter("id"), horizon)
        self._volume = {name: min(product.values("volume", 1)) for name, product in products.items()}
        self._widest_lane: dict[str, float] = {}
        for (origin, destination, _), lane in by_key(instance.lanes, attrgetter("lane"), horizon).items():
            for site, kind in ((origin, "supplier"), (destination, "dc")):
                if self._site_type[site] == kind:
                    self._widest_lane[site] = max(self._widest_lane.get(site, 0), *lane.values("capacity", inf))
        self._read_recipes(instance)

    def _read_recipes(self, instance: NetworkInstance) -> None:
        self._bill_recipes: dict[tuple[str | None, str], set[str]] = defaultdict(set)
        for line in instance.bill_of_materials:
            if line.recipe is not None:
                self._bill_recipes[line.site, line.product].add(line.recipe)
        time = _most_time(instance)
        self._on_resources: dict[tuple[str, str], dict[str | None, _Room]] = defaultdict(dict)
        for number, use in enumerate(instance.resource_use):
            left = time[use.resource] - (use.setup_time or 0)
            units = _units(left, use.unit_time or 0) if left >= 0 else 0
            rooms = self._on_resources[use.site, use.product]
            room = _Room(units, f"the capacity of {quoted(use.resource)} (resource_use[{number}])")
            rooms[use.recipe] = min(rooms.get(use.recipe, _UNLIMITED), room)

    def on(self, site: str, product: str, offer: Versions) -> Iterator[_Room]:
        yield _Room(max(offer.values("max_inflow", inf)), "its max_inflow")
        for field, limit in self._capacities[site].items():
            yield _Room(_units(limit, min(offer.values("capacity_use", 1))), f"the site's {field}")
        yield _Room(_units(self._widest_lane.get(site, inf), self._volume[product]), "the capacity of its widest lane")

        rooms = self._on_resources[site, product]
        yield rooms.get(None, _UNLIMITED)
        named = {recipe: room for recipe, room in rooms.items() if recipe is not None}
        if named and all(self._bill_recipes[where, product] <= named.keys() for where in (None, site)):
            yield max(named.values())
