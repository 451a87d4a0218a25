"""The shortage cost that mandatory demand gets when it cannot all be met."""

import math
from collections import defaultdict
from graphlib import TopologicalSorter

from app.chains.schemas import Row
from app.problems.fields import LARGEST
from app.problems.network.schema import DEFAULT_MODE

DOMINANCE = 100
HANDLINGS = 6
"""How often a unit may pay a unit cost on its way."""

Dearest = defaultdict[tuple[str | None, str], float]


def dominating_cost(instance: Row) -> float:
    """A round figure far above what the dearest way of serving one unit could cost, with all that it sets off."""
    dearest, bills, steps = _dearest(instance), _bills(instance), len(instance["periods"]) + HANDLINGS
    volumes, per_volume = _volumes(instance), _trip_cost_per_volume(instance)
    unit: dict[str, float] = {}
    below: dict[str, set[str]] = {}
    opening: dict[str, float] = {}
    for product in TopologicalSorter(bills).static_order():
        own = HANDLINGS * (dearest[product, "unit_cost"] + dearest[None, "unit_cost"]) + dearest[product, "unit_time"]
        own += HANDLINGS * per_volume * max(volumes[product])
        own += steps * (dearest[product, "holding_cost"] + dearest[product, "safety_stock_cost"])
        unit[product] = min(LARGEST, own + sum(units * unit[material] for material, units in bills[product].items()))
        below[product] = {product}.union(*(below[material] for material in bills[product]))
        lot = dearest[product, "min_lot"] + dearest[product, "lot_multiple"]
        lot += min(LARGEST, dearest[None, "min_load"] / min(filter(None, volumes[product]), default=math.inf))
        opening[product] = 3 * dearest[product, "setup_cost"] + dearest[product, "setup_time"] + lot * unit[product]
        opening[product] += HANDLINGS * dearest[None, "trip_cost"]

    def most(field: str) -> float:
        return max(dearest[product, field] for product in (None, *bills))

    running = max(unit.values(), default=0) + most("shortage_cost") + steps * most("backlog_cost")
    set_off = max((sum(opening[each] for each in products) for products in below.values()), default=0)
    total = DOMINANCE * running + set_off + steps * most("fixed_cost")
    return float(min(LARGEST, 10 ** math.ceil(math.log10(total + 1))))


def _dearest(instance: Row) -> Dearest:
    """By product and field. The times of resources are given as money."""
    dearest: Dearest = defaultdict(float)
    tables = ("sites", "site_products", "lanes", "lane_costs", "demand")
    for row in (instance, *(row for table in tables for row in instance.get(table, ()))):
        for field, value in row.items():
            if field.endswith("_cost") or field in ("min_lot", "lot_multiple", "min_load"):
                dearest[row.get("product"), field] = max(dearest[row.get("product"), field], value)
    rates: Dearest = defaultdict(float)
    for row in instance.get("resources", ()):
        for field in ("unit_cost", "overtime_cost"):
            rates[row["id"], field] = max(rates[row["id"], field], row.get(field, 0))
    for row in instance.get("resource_use", ()):
        rate = rates[row["resource"], "unit_cost"] + rates[row["resource"], "overtime_cost"]
        for field in ("unit_time", "setup_time"):
            dearest[row["product"], field] += rate * row.get(field, 0)
    return dearest


def _volumes(instance: Row) -> dict[str, list[float]]:
    volumes = defaultdict(list)
    for row in instance["products"]:
        if "volume" in row or "period" not in row:
            volumes[row["id"]].append(row.get("volume", 1))
    return volumes


def _trip_cost_per_volume(instance: Row) -> float:
    """On the lane where it is dearest."""
    lanes = defaultdict(list)
    for row in instance.get("lanes", ()):
        if "trip_cost" in row or "trip_capacity" in row:
            lanes[row["origin"], row["destination"], row.get("mode", DEFAULT_MODE)].append(row)
    rates = (
        max(row.get("trip_cost", 0) for row in rows) / min(row.get("trip_capacity", math.inf) for row in rows)
        for rows in lanes.values()
    )
    return float(min(LARGEST, max(rates, default=0)))


def _bills(instance: Row) -> dict[str, dict[str, float]]:
    """All of a product's recipes together."""
    bills: dict[str, dict[str, float]] = {row["id"]: defaultdict(float) for row in instance["products"]}
    for row in instance.get("bill_of_materials", ()):
        bills[row["product"]][row["material"]] += row["quantity"]
    return bills
