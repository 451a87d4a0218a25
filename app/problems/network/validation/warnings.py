"""What a valid instance says that its author probably did not mean."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from app.problems.faults import MAX_FAULTS, Fault
from app.problems.network.schema import NetworkInstance
from app.problems.network.validation.names import Names
from app.problems.quoting import quoted


def idle_supplier_terms(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for number, row in enumerate(instance.site_products):
        if names.site_type[row.site] != "supplier":
            continue
        if row.period is None and row.product not in names.materials:
            message = f"suppliers sell only materials, and no bill of materials uses {quoted(row.product)}; row ignored"
            yield Fault(place=f"site_products[{number}].product", value=row.product, message=message)
        if row.holding_cost:
            message = "suppliers hold no stock; holding_cost ignored"
            yield Fault(place=f"site_products[{number}].holding_cost", value=row.holding_cost, message=message)


def idle_open_limits(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for number, row in enumerate(instance.open_limits):
        if row.type == "retailer":
            message = "retailers never count as open; row ignored"
            yield Fault(place=f"open_limits[{number}].type", value=row.type, message=message)


def idle_lane_costs(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for number, row in enumerate(instance.lane_costs):
        start = names.site_type[row.origin]
        if start != "dc" and (start == "supplier") != (row.product in names.materials):
            message = f"a lane from a {start} cannot carry {quoted(row.product)}; row ignored"
            yield Fault(place=f"lane_costs[{number}].product", value=row.product, message=message)


def slow_lanes(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for number, lane in enumerate(instance.lanes):
        if lane.lead_time and lane.lead_time >= len(instance.periods):
            message = f"nothing arrives within the {len(instance.periods)} periods; give lead_time in periods"
            yield Fault(place=f"lanes[{number}].lead_time", value=lane.lead_time, message=message)


def unsold_materials(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    settled = {row.product for row in instance.site_products if names.site_type[row.site] == "supplier"}
    for number, row in enumerate(instance.bill_of_materials):
        if row.quantity and row.material not in settled:
            settled.add(row.material)
            message = f"no supplier sells {quoted(row.material)}; add a supplier's site_products row for it"
            yield Fault(place=f"bill_of_materials[{number}].material", value=row.material, message=message)


def unreachable_demand(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    bit = {product: number for number, product in enumerate(names.by_field["product"].names)}
    reach = _products_within_reach(instance, names, bit)
    reported = set()
    for number, row in enumerate(instance.demand):
        if row.quantity and not reach[row.site] >> bit[row.product] & 1 and (row.site, row.product) not in reported:
            reported.add((row.site, row.product))
            message = (
                f"no lanes bring {quoted(row.product)} to {quoted(row.site)} from a site that makes or holds it; "
                "add a lane, or a plant's site_products row"
            )
            yield Fault(place=f"demand[{number}].site", value=row.site, message=message)


def _products_within_reach(instance: NetworkInstance, names: Names, bit: dict[str, int]) -> dict[str, int]:
    """For each site, a bit set of the finished goods and stocks that could get there."""
    sources = [(row.site, row.product) for row in instance.receipts if row.quantity]
    sources += [
        (row.site, row.product)
        for row in instance.site_products
        if row.initial_stock or names.site_type[row.site] == "plant"
    ]
    reach: dict[str, int] = defaultdict(int)
    for site, product in sources:
        if names.site_type[site] != "plant" or product not in names.materials:
            reach[site] |= 1 << bit[product]
    for echelon in ("plant", "dc"):
        for lane in instance.lanes:
            if names.site_type[lane.origin] == echelon:
                reach[lane.destination] |= reach[lane.origin]
    return reach


_WARNINGS = (idle_supplier_terms, idle_open_limits, idle_lane_costs, slow_lanes, unsold_materials, unreachable_demand)


def instance_warnings(instance: NetworkInstance) -> list[Fault]:
    names = Names(instance)
    return list(islice((warning for find in _WARNINGS for warning in find(instance, names)), MAX_FAULTS))
