"""Each type of site, and each material, is used only as the model allows."""

from collections.abc import Iterator

from app.problems.faults import Fault
from app.problems.network.schema import NetworkInstance
from app.problems.network.validation.names import Names
from app.problems.quoting import quoted

_NEXT = {"supplier": "plant", "plant": "dc", "dc": "retailer"}


def sites_have_one_type(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for number, site in enumerate(instance.sites):
        place = f"sites[{number}].type"
        if site.period is None and site.type is None:
            yield Fault(place=place, message="a site needs a type; use one of 'supplier', 'plant', 'dc', 'retailer'")
        base = names.site_type.get(site.id)
        if site.period is not None and base is not None and site.type not in (None, base):
            message = f"{quoted(site.id)} is a {base} in every period; remove type from this override"
            yield Fault(place=place, value=site.type, message=message)


def retailers_have_no_terms(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for number, site in enumerate(instance.sites):
        if names.site_type.get(site.id) == "retailer" and site.type in (None, "retailer"):
            for field in ("fixed_cost", "capacity", "inflow_capacity", "status"):
                if (value := getattr(site, field)) is not None:
                    message = f"a retailer has no {field}; remove it, or make {quoted(site.id)} a dc"
                    yield Fault(place=f"sites[{number}].{field}", value=value, message=message)
    for number, row in enumerate(instance.site_products):
        if names.site_type.get(row.site) == "retailer":
            message = f"{quoted(row.site)} is a retailer, which has no costs or stock; remove this row, or make it a dc"
            yield Fault(place=f"site_products[{number}].site", value=row.site, message=message)


def suppliers_hold_no_stock(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for number, row in enumerate(instance.site_products):
        if names.site_type.get(row.site) == "supplier":
            for field in ("initial_stock", "safety_stock"):
                if value := getattr(row, field):
                    message = f"{quoted(row.site)} is a supplier, which holds no stock; remove {field}"
                    yield Fault(place=f"site_products[{number}].{field}", value=value, message=message)
    for number, receipt in enumerate(instance.receipts):
        if names.site_type.get(receipt.site) == "supplier":
            message = f"{quoted(receipt.site)} is a supplier, which receives nothing; name a plant, dc or retailer"
            yield Fault(place=f"receipts[{number}].site", value=receipt.site, message=message)


def plants_hold_no_materials(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for number, row in enumerate(instance.site_products):
        if names.site_type.get(row.site) == "plant" and row.product in names.materials:
            message = f"{quoted(row.product)} is a material, which plants neither make nor hold; move it to a supplier"
            yield Fault(place=f"site_products[{number}].product", value=row.product, message=message)


def initial_stock_comes_first(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    later = set(instance.periods[1:]) - set(instance.periods[:1])
    for number, row in enumerate(instance.site_products):
        if row.initial_stock is not None and row.period in later:
            message = "initial_stock opens the first period; move it to the base row, or list it under receipts"
            yield Fault(place=f"site_products[{number}].initial_stock", value=row.initial_stock, message=message)


def lanes_run_downstream(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for number, lane in enumerate(instance.lanes):
        start, end = names.site_type.get(lane.origin), names.site_type.get(lane.destination)
        if start == "retailer":
            message = f"{quoted(lane.origin)} is a retailer, which ships nothing; start at a supplier, plant or dc"
            yield Fault(place=f"lanes[{number}].origin", value=lane.origin, message=message)
        elif start is not None and end is not None and end != _NEXT[start]:
            message = f"{quoted(lane.destination)} is a {end}; end a lane from a {start} at a {_NEXT[start]}"
            yield Fault(place=f"lanes[{number}].destination", value=lane.destination, message=message)


def demand_is_downstream(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for number, row in enumerate(instance.demand):
        if (kind := names.site_type.get(row.site)) in ("supplier", "plant"):
            message = f"{quoted(row.site)} is a {kind}; put demand at a retailer or a dc"
            yield Fault(place=f"demand[{number}].site", value=row.site, message=message)


def bills_have_one_level(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    nested = {row.material for row in instance.bill_of_materials if row.material != row.product}
    for number, row in enumerate(instance.bill_of_materials):
        if row.material == row.product:
            message = f"{quoted(row.product)} cannot be made of itself; name another material, or remove this row"
            yield Fault(place=f"bill_of_materials[{number}].material", value=row.material, message=message)
        elif row.product in nested:
            message = (
                f"{quoted(row.product)} is itself a material, and a bill has one level; "
                "list its materials under the finished product"
            )
            yield Fault(place=f"bill_of_materials[{number}].product", value=row.product, message=message)
