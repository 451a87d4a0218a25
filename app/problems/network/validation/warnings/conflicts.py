"""Values that work against each other."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf
from operator import attrgetter

from app.problems.faults import Fault
from app.problems.network.assortment import Assortment
from app.problems.network.overrides import Versions
from app.problems.network.schema import NetworkInstance
from app.problems.quoting import quoted
from app.problems.rules import excess


def limits_that_cross(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    for offer in assortment.offers.values():
        if offer.first_with("safety_stock"):
            hard = [cost is None for cost in offer.values("safety_stock_cost", None)]
            yield from _crossing(offer, "safety_stock", "max_stock", hard, ", or give a safety_stock_cost")
        if offer.first_with("min_inflow"):
            yield from _crossing(offer, "min_inflow", "max_inflow", [True] * len(offer.rows), "")


def _crossing(offer: Versions, lower: str, upper: str, binds: list[bool], remedy: str) -> Iterator[Fault]:
    rows = zip(offer.numbers(lower, upper), offer.values(lower), offer.values(upper, inf), binds, strict=False)
    crossed = {number: (least, most) for number, least, most, hard in rows if hard and excess(least, most)}
    for number, (least, most) in crossed.items():
        message = f"{upper} {most:.10g} is below {lower} {least:.10g}, so there is no plan; change one of them{remedy}"
        yield Fault(place=f"site_products[{number}].{upper}", value=most, message=message)


def inflow_that_cannot_be_made(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    for (site, product), offer in assortment.offers.items():
        if assortment.site_type[site] != "plant" or not offer.first_with("min_inflow"):
            continue
        makes = offer.values("makes", product not in assortment.raw)
        rows = zip(offer.numbers("min_inflow"), offer.values("min_inflow"), makes, strict=True)
        for number, least in {number: least for number, least, made in rows if least and not made}.items():
            message = (
                f"a plant's inflow is what it makes, and {quoted(site)} cannot make {quoted(product)}, so there is no "
                "plan; move min_inflow to a supplier's row, or set makes to true"
            )
            yield Fault(place=f"site_products[{number}].min_inflow", value=least, message=message)


def long_lead_times(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    message = f"nothing arrives within the {assortment.horizon} periods; give lead_time in periods"
    for number, lane in enumerate(instance.lanes):
        if (lane.lead_time or 0) >= assortment.horizon:
            yield Fault(place=f"lanes[{number}].lead_time", value=lane.lead_time, message=message)
    for number, row in enumerate(instance.site_products):
        applies = assortment.site_type[row.site] == "supplier" or row.product in assortment.made[row.site]
        if applies and (row.lead_time or 0) >= assortment.horizon:
            yield Fault(place=f"site_products[{number}].lead_time", value=row.lead_time, message=message)


def rows_that_add_up(instance: NetworkInstance, assortment: Assortment) -> Iterator[Fault]:
    for table, field in (("bill_of_materials", "material"), ("resource_use", "resource")):
        rows, key = getattr(instance, table), attrgetter("product", field)
        shared: dict[tuple[str, str], dict[str | None, int]] = defaultdict(dict)
        for number, row in enumerate(rows):
            if row.recipe is None:
                shared[key(row)][row.site] = number
        for number, row in enumerate(rows):
            if row.recipe is None or not (sites := shared.get(key(row))):
                continue
            other = next(iter(sites.values())) if row.site is None else sites.get(row.site, sites.get(None))
            if other is not None:
                message = (
                    f"{table}[{other}] has no recipe, so it holds for {quoted(row.recipe)} too and the rows add up; "
                    "if this row is to replace it, give that one a recipe"
                )
                yield Fault(place=f"{table}[{number}].recipe", value=row.recipe, message=message)
