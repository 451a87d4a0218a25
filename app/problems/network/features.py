"""What sets a factory apart from the papers' four-tier chain."""

from collections.abc import Iterator

from app.problems.network.schema import NetworkInstance

NEXT_TIER = {"supplier": "plant", "plant": "dc", "dc": "retailer"}

_FIELDS = {
    "sites": ("listed_only",),
    "site_products": (
        *("makes", "lead_time", "min_lot", "lot_multiple"),
        *("min_inflow", "max_stock", "safety_stock_cost"),
    ),
    "demand": ("backlog_cost", "max_delay"),
    "bill_of_materials": ("site", "recipe"),
    "resources": ("id",),
}


def is_factory(instance: NetworkInstance) -> bool:
    return next(factory_features(instance), None) is not None


def factory_features(instance: NetworkInstance) -> Iterator[tuple[str, str]]:
    """Each as a feature in words, and the place that has it."""
    yield from beyond_four_tiers(instance)
    yield from _choices(instance)


def beyond_four_tiers(instance: NetworkInstance) -> Iterator[tuple[str, str]]:
    """The features that a plan for a four-tier chain cannot ignore."""
    if instance.backlog_cost is not None:
        yield "backlog_cost", "backlog_cost"
    for table, fields in _FIELDS.items():
        for number, row in enumerate(getattr(instance, table)):
            for field in fields:
                if getattr(row, field) is not None:
                    yield table if field == "id" else field, f"{table}[{number}].{field}"
    yield from freight_features(instance)
    yield from _structures(instance)


def freight_features(instance: NetworkInstance) -> Iterator[tuple[str, str]]:
    """Only where they have an effect: free trips and a supplier's single_source change no plan."""
    for number, lane in enumerate(instance.lanes):
        if lane.trip_cost:
            yield "trip_cost", f"lanes[{number}].trip_cost"
        if lane.min_load:
            yield "min_load", f"lanes[{number}].min_load"
    for number, site in enumerate(instance.sites):
        if site.single_source and site.type != "supplier":
            yield "single_source", f"sites[{number}].single_source"


def _structures(instance: NetworkInstance) -> Iterator[tuple[str, str]]:
    site_type = {site.id: str(site.type) for site in instance.sites if site.period is None}
    materials = {row.material for row in instance.bill_of_materials}
    for number, lane in enumerate(instance.lanes):
        if NEXT_TIER.get(site_type[lane.origin]) != site_type[lane.destination]:
            yield "lanes that do not lead to the next tier", f"lanes[{number}].destination"
    for number, demand in enumerate(instance.demand):
        if site_type[demand.site] == "plant":
            yield "demand at a plant", f"demand[{number}].site"
    for number, line in enumerate(instance.bill_of_materials):
        if line.product in materials:
            yield "bills of several levels", f"bill_of_materials[{number}].product"
    for number, row in enumerate(instance.site_products):
        if site_type[row.site] == "plant" and row.product in materials:
            yield "materials stocked at a plant", f"site_products[{number}].product"


def _choices(instance: NetworkInstance) -> Iterator[tuple[str, str]]:
    """These allow more plans, and forbid none."""
    suppliers = {site.id for site in instance.sites if site.type == "supplier"}
    materials = {row.material for row in instance.bill_of_materials}
    for number, row in enumerate(instance.site_products):
        if row.site in suppliers and row.product not in materials:
            yield "finished goods from a supplier", f"site_products[{number}].product"
    for number, product in enumerate(instance.products):
        if product.whole_units and product.id in materials:
            yield "materials in whole units", f"products[{number}].whole_units"
