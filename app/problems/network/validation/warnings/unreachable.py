"""Demand and materials that no lanes can serve."""

from collections.abc import Iterator
from operator import attrgetter

from app.problems.faults import Fault
from app.problems.network.assortment import Assortment
from app.problems.network.reach import Reach, TooTangled
from app.problems.network.schema import NetworkInstance
from app.problems.quoting import quoted


def goods_out_of_reach(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    """A product counts as made even if its materials are lacking, so that each gap is named once, where it is."""
    sources = assortment.sources()
    try:
        reach = Reach(assortment, sources)
    except TooTangled:
        return
    yield from _materials(instance, assortment, reach, set().union(*sources.values()))
    yield from _demand(instance, assortment, reach)


def _materials(instance: NetworkInstance, assortment: Assortment, reach: Reach, supplied: set[str]) -> Iterator[Fault]:
    rows, reported = instance.bill_of_materials, set()
    for plant, materials in list(assortment.used.items()):
        lacking = reach.lacking(plant, materials)
        for number in _bill_rows(instance, assortment, plant) if lacking else ():
            material = rows[number].material
            if not rows[number].quantity or material not in lacking or material in reported:
                continue
            lacking.remove(material)
            if material in supplied:
                message = (
                    f"no lanes bring {quoted(material)} to {quoted(plant)} from a site that sells, makes or holds it; "
                    "add a lane, or a site_products row"
                )
            else:
                reported.add(material)
                message = f"no supplier sells {quoted(material)} and no plant makes it; add a site_products row for it"
            yield Fault(place=f"bill_of_materials[{number}].material", value=material, message=message)


def _bill_rows(instance: NetworkInstance, assortment: Assortment, plant: str) -> list[int]:
    rows, key = instance.bill_of_materials, attrgetter("product", "material", "recipe")
    in_force = {
        key(rows[number]): number
        for site in (None, plant)
        for product in assortment.made[plant]
        for number in assortment.bills.get((site, product), ())
    }
    return sorted(in_force.values())


def _demand(instance: NetworkInstance, assortment: Assortment, reach: Reach) -> Iterator[Fault]:
    lacking = {site: reach.lacking(site, products) for site, products in assortment.wanted.items()}
    for number, row in enumerate(instance.demand):
        if row.quantity and row.product in lacking[row.site]:
            lacking[row.site].remove(row.product)
            site, product = quoted(row.site), quoted(row.product)
            if assortment.may_receive(row.site, row.product):
                message = (
                    f"no lanes bring {product} to {site} from a site that sells, makes or holds it; "
                    "add a lane, or a site_products row where it is made and at each plant or listed_only DC on the way"
                )
            else:
                message = f"{site} neither makes nor takes in {product}; add a site_products row for it there"
            yield Fault(place=f"demand[{number}].site", value=row.site, message=message)
