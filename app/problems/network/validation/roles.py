"""Each type of site is used only as the model allows."""

from collections.abc import Iterator

from app.problems.faults import Fault
from app.problems.network.schema import NetworkInstance
from app.problems.network.validation.names import Names
from app.problems.quoting import quoted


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


def only_dcs_list_products(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for number, site in enumerate(instance.sites):
        place, kind = f"sites[{number}].listed_only", names.site_type.get(site.id)
        if site.period is not None and site.listed_only is not None:
            message = "listed_only holds for every period; move it to the base row"
            yield Fault(place=place, value=site.listed_only, message=message)
        elif site.listed_only and kind not in (None, "dc"):
            message = f"{quoted(site.id)} is a {kind}, and listed_only is for DCs; remove it"
            yield Fault(place=place, value=site.listed_only, message=message)


def only_plants_make(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for table in ("bill_of_materials", "resource_use"):
        for number, row in enumerate(getattr(instance, table)):
            if (kind := names.site_type.get(row.site)) not in (None, "plant"):
                message = f"{quoted(row.site)} is a {kind}, which makes nothing; name a plant"
                yield Fault(place=f"{table}[{number}].site", value=row.site, message=message)


def initial_stock_comes_first(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    later = set(instance.periods[1:]) - set(instance.periods[:1])
    for number, row in enumerate(instance.site_products):
        if row.initial_stock is not None and row.period in later:
            message = "initial_stock opens the first period; move it to the base row, or list it under receipts"
            yield Fault(place=f"site_products[{number}].initial_stock", value=row.initial_stock, message=message)


def lanes_join_two_sites(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for number, lane in enumerate(instance.lanes):
        start, end = names.site_type.get(lane.origin), names.site_type.get(lane.destination)
        if start == "retailer":
            message = f"{quoted(lane.origin)} is a retailer, which ships nothing; start at a supplier, plant or dc"
            yield Fault(place=f"lanes[{number}].origin", value=lane.origin, message=message)
        elif end == "supplier":
            message = (
                f"{quoted(lane.destination)} is a supplier, which receives nothing; end at a plant, dc or retailer"
            )
            yield Fault(place=f"lanes[{number}].destination", value=lane.destination, message=message)
        elif end is not None and lane.origin == lane.destination:
            message = f"this lane leads from {quoted(lane.origin)} to itself; end it at another site, or remove it"
            yield Fault(place=f"lanes[{number}].destination", value=lane.destination, message=message)


def suppliers_have_no_demand(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for number, row in enumerate(instance.demand):
        if names.site_type.get(row.site) == "supplier":
            message = f"{quoted(row.site)} is a supplier; put demand at a retailer, dc or plant"
            yield Fault(place=f"demand[{number}].site", value=row.site, message=message)
