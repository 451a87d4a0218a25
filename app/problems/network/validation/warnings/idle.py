"""Values that have no effect."""

from collections.abc import Iterator
from math import inf
from operator import attrgetter

from app.problems.faults import Fault
from app.problems.network.assortment import Assortment
from app.problems.network.overrides import by_key
from app.problems.network.schema import NetworkInstance
from app.problems.quoting import quoted

_NO_STOCK = "suppliers hold no stock"
_IGNORED_AT = {
    "supplier": {
        "holding_cost": _NO_STOCK,
        "safety_stock_cost": _NO_STOCK,
        "max_stock": _NO_STOCK,
        "makes": "a supplier sells whatever it has a row for, unless max_inflow is 0",
    },
    "dc": {"lead_time": "goods reach a DC after the lead_time of their lane", "makes": "only plants make goods"},
}
_TERMS_OF_RUNS = ("min_lot", "lot_multiple", "lead_time", "unit_cost", "setup_cost")


def terms_of_other_sites(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    for number, row in enumerate(instance.site_products):
        kind = str(assortment.site_type[row.site])
        for field, reason in _IGNORED_AT.get(kind, {}).items():
            value = getattr(row, field)
            misleads = value is False if (kind, field) == ("supplier", "makes") else value
            if misleads:
                yield Fault(place=f"site_products[{number}].{field}", value=value, message=f"{reason}; {field} ignored")


def terms_of_goods_not_made(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    """Only for raw materials: a row that says `makes: false` may well keep its terms for another day."""
    for (site, product), offer in assortment.offers.items():
        if assortment.site_type[site] != "plant" or product in assortment.made[site] or offer.base.makes is not None:
            continue
        for field in _TERMS_OF_RUNS:
            if found := offer.first_with(field):
                message = (
                    f"at a plant {field} is for what it makes, and {quoted(product)} is a raw material; "
                    "move it to a supplier's row, or set makes to true"
                )
                yield Fault(place=f"site_products[{found[0]}].{field}", value=found[1], message=message)
                break


def costs_without_a_safety_stock(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    for (site, _), offer in assortment.offers.items():
        found = offer.first_with("safety_stock_cost")
        if (
            found
            and assortment.site_type[site] != "supplier"
            and all(row.safety_stock is None for _, row in offer.rows)
        ):
            message = "there is no safety_stock to fall below; give one, or remove safety_stock_cost"
            yield Fault(place=f"site_products[{found[0]}].safety_stock_cost", value=found[1], message=message)


def open_limits(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    for number, row in enumerate(instance.open_limits):
        if row.type == "retailer":
            message = "retailers never count as open; row ignored"
            yield Fault(place=f"open_limits[{number}].type", value=row.type, message=message)


def lane_costs(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    for number, row in enumerate(instance.lane_costs):
        sent = assortment.may_send(row.origin, row.product)
        if not (sent and assortment.may_receive(row.destination, row.product)):
            message = (
                f"this lane cannot carry {quoted(row.product)}, "
                f"for which {quoted(row.destination if sent else row.origin)} has no site_products row; row ignored"
            )
            yield Fault(place=f"lane_costs[{number}].product", value=row.product, message=message)


def recipes_not_made(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    for table in ("bill_of_materials", "resource_use"):
        for number, row in enumerate(getattr(instance, table)):
            if row.site is None or row.product in assortment.made[row.site]:
                continue
            offer = assortment.offers.get((row.site, row.product))
            if offer is None or offer.base.makes is None:
                remedy = "add a site_products row for it" if offer is None else "a raw material needs makes: true"
                message = f"{quoted(row.site)} does not make {quoted(row.product)}, so this row is ignored; {remedy}"
                yield Fault(place=f"{table}[{number}].product", value=row.product, message=message)


def resources(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    used = {row.resource for row in instance.resource_use}
    for name, resource in by_key(instance.resources, attrgetter("id"), assortment.horizon).items():
        if name not in used:
            message = f"nothing uses {quoted(name)}; add resource_use rows for it, or remove it"
            yield Fault(place=f"resources[{resource.number}].id", value=name, message=message)
        elif (found := resource.first_with("overtime_cost")) and all(
            row.max_overtime is None for _, row in resource.rows
        ):
            message = "without max_overtime there is no overtime; give it, or remove overtime_cost"
            yield Fault(place=f"resources[{found[0]}].overtime_cost", value=found[1], message=message)
        elif (found := resource.first_with("max_overtime")) and min(resource.values("capacity", inf)) == inf:
            message = f"without a capacity {quoted(name)} is unlimited, and has no overtime; give a capacity"
            yield Fault(place=f"resources[{found[0]}].max_overtime", value=found[1], message=message)


def delays(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    if instance.backlog_cost is not None:
        return
    numbers = [number for number, row in enumerate(instance.demand) if row.max_delay and row.backlog_cost is None]
    if numbers:
        others = f", here and in {len(numbers) - 1:,} more rows" if len(numbers) > 1 else ""
        message = f"without a backlog_cost demand is never late, so max_delay is ignored{others}; give a backlog_cost"
        yield Fault(
            place=f"demand[{numbers[0]}].max_delay", value=instance.demand[numbers[0]].max_delay, message=message
        )
