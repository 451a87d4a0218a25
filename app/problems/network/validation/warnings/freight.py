"""Slips in trips, least loads and single sourcing. Limits are taken at their most generous, so none is false."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf
from operator import attrgetter

from app.problems.faults import Fault
from app.problems.network.assortment import Assortment
from app.problems.network.overrides import Versions, by_key
from app.problems.network.reach import Reach, TooTangled
from app.problems.network.schema import Demand, NetworkInstance
from app.problems.quoting import quoted
from app.problems.rules import excess

Inbound = dict[str, dict[str, list[Versions]]]
"""Lanes by destination and origin."""


def free_trips(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    priced = {lane.lane for lane in instance.lanes if lane.trip_cost is not None}
    for number, lane in enumerate(instance.lanes):
        if lane.trip_capacity and lane.lane not in priced:
            priced.add(lane.lane)
            message = "without a trip_cost any number of trips is free; give one, or limit the lane with capacity"
            yield Fault(place=f"lanes[{number}].trip_capacity", value=lane.trip_capacity, message=message)


def least_loads_above_capacity(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    for lanes in _inbound(instance, {lane.destination for lane in instance.lanes if lane.min_load}).values():
        for lane in (lane for modes in lanes.values() for lane in modes):
            terms = lane.numbers("min_load", "capacity"), lane.values("min_load"), lane.values("capacity", inf)
            # A capacity of 0 closes the lane on purpose.
            crossed = {row: (least, most) for row, least, most in zip(*terms, strict=True) if most and least > most}
            for number, (least, most) in crossed.items():
                message = (
                    f"min_load {least:.10g} is above capacity {most:.10g}, so nothing can depart; change one of them"
                )
                yield Fault(place=f"lanes[{number}].min_load", value=least, message=message)


def least_loads_above_demand(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    loaded = {lane.destination for lane in instance.lanes if lane.min_load}
    retailers = {site for site in loaded if assortment.site_type[site] == "retailer"}
    if not retailers:
        return
    inbound, volumes = _inbound(instance, retailers), _volumes(instance)
    for site, rows in _demand(instance, retailers).items():
        wanted = sum(row.quantity * max(volumes[row.product]) for row in rows)
        lane = min((lane for modes in inbound[site].values() for lane in modes), key=_least_load)
        if wanted and excess(least := _least_load(lane), wanted):
            message = (
                f"all the demand of {quoted(site)} has a volume of {wanted:.10g}, below the min_load of every lane to "
                "it, and a retailer takes no more than it needs; lower min_load, or make the site a dc"
            )
            yield Fault(place=f"lanes[{lane.number}].min_load", value=least, message=message)


def single_source_at_suppliers(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    for number, site in enumerate(instance.sites):
        if site.single_source and site.type == "supplier":
            message = "no lanes lead to a supplier; single_source ignored. Set it at the site that buys"
            yield Fault(place=f"sites[{number}].single_source", value=True, message=message)


def demand_beyond_one_origin(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    numbers = {site.id: number for number, site in enumerate(instance.sites) if site.single_source}
    inbound = {site: lanes for site, lanes in _inbound(instance, set(numbers)).items() if len(lanes) > 1}
    if not inbound:
        return
    sources, volumes, steady = assortment.sources(), _volumes(instance), _lead_times_are_steady(instance, assortment)
    try:
        reach = Reach(assortment, sources)
    except TooTangled:
        return
    for site, rows in _demand(instance, set(inbound)).items():
        rows = [row for row in rows if row.product not in sources[site]]
        wanted = reach.bits({row.product for row in rows}) & reach.present[site]
        complete = [modes for origin, modes in inbound[site].items() if not wanted & ~reach.cargo(origin, site)]
        room = max((sum(max(lane.values("capacity", inf)) for lane in modes) for modes in complete), default=0)
        need = _need(instance, rows, volumes, on_the_day=steady and assortment.site_type[site] == "retailer")
        if not complete:
            reason = "none can bring all the products that it has demand for; add a lane or a site_products row"
        elif excess(need, room):
            reason = (
                f"it needs a volume of {need:.10g} in a period and none can bring over {room:.10g}; raise a capacity"
            )
        else:
            continue
        message = f"{quoted(site)} takes all from one origin, but {reason}, or remove single_source"
        yield Fault(place=f"sites[{numbers[site]}].single_source", value=True, message=message)


def _need(instance: NetworkInstance, rows: list[Demand], volumes: dict[str, list[float]], on_the_day: bool) -> float:
    """The volume that must arrive in some period to serve all the rows."""
    total = 0.0
    due: dict[str, float] = defaultdict(float)
    for row in rows:
        total += (volume := row.quantity * min(volumes[row.product]))
        if on_the_day and row.backlog_cost is None and instance.backlog_cost is None:
            due[row.period] += volume
    return max([total / len(instance.periods), *due.values()])


def _lead_times_are_steady(instance: NetworkInstance, assortment: Assortment) -> bool:
    """Whether all that a lane brings in a period has departed in one period."""
    return not any(lane.period is not None and lane.lead_time is not None for lane in instance.lanes) and not any(
        row.lead_time and assortment.site_type[row.site] == "supplier" for row in instance.site_products
    )


def _least_load(lane: Versions) -> float:
    return float(min(lane.values("min_load")))


def _inbound(instance: NetworkInstance, sites: set[str]) -> Inbound:
    inbound: Inbound = defaultdict(lambda: defaultdict(list))
    lanes = by_key(instance.lanes, attrgetter("lane"), len(instance.periods)) if sites else {}
    for (origin, destination, _), lane in lanes.items():
        if destination in sites:
            inbound[destination][origin].append(lane)
    return inbound


def _demand(instance: NetworkInstance, sites: set[str]) -> dict[str, list[Demand]]:
    rows = defaultdict(list)
    for row in instance.demand:
        if row.quantity and row.site in sites:
            rows[row.site].append(row)
    return rows


def _volumes(instance: NetworkInstance) -> dict[str, list[float]]:
    products = by_key(instance.products, attrgetter("id"), len(instance.periods))
    return {name: product.values("volume", 1) for name, product in products.items()}
