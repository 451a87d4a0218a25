"""Small networks whose sites are dear and only just large enough, so that covers and branching matter."""

import random
from functools import cache

from tests.app.problems.network.builders import at, lane, offer, site
from tests.worker.solvers.network.oracle import optimum


def crowded_network(seed, *, factory=False):
    rng = random.Random(seed)
    has = {feature: rng.random() < 0.35 for feature in ("lead", "stock", "shortage", "inflow", "limit", "setups")}
    periods, products = ["1", "2", "3", "4"][: rng.randint(1, 3) + has["lead"]], "ab"[: rng.randint(1, 2)]
    plants, dcs, retailers, load = ["P", "Q"], ["D", "E", "F"], ["R", "T", "U"], 30 * len(products)

    def facility(id, kind, share):
        field = "inflow_capacity" if has["inflow"] and rng.random() < 0.8 else "capacity"
        limit = {field: round(load * share * rng.uniform(0.8, 1.3), 1)} if rng.random() < 0.95 else {}
        return site(id, type=kind, fixed_cost=rng.randint(20, 90) * (rng.random() < 0.9), **limit)

    def terms():
        row = {"holding_cost": rng.choice([0, 0.2, 1]), "capacity_use": rng.choice([1, 1, 1, 0.5, 1.2])}
        row |= {"setup_cost": rng.randint(0, 15)} if has["setups"] else {}
        row |= {"initial_stock": rng.randint(0, 5), "safety_stock": rng.randint(0, 2)} if has["stock"] else {}
        return row | ({"safety_stock": 4, "safety_stock_cost": 3} if factory and rng.random() < 0.2 else {})

    pairs = [(plant, dc) for plant in plants for dc in dcs] + [(dc, shop) for dc in dcs for shop in retailers]
    pairs += rng.sample([("D", "E"), ("E", "D"), ("P", "R"), ("P", "Q"), ("F", "P")], 2) if factory else []
    late = {"backlog_cost": 2, "max_delay": 1} if factory and rng.random() < 0.4 else {}
    return {
        "kind": "network",
        "periods": periods,
        "products": [{"id": id} for id in products],
        "sites": [facility(id, "plant", 0.9) for id in plants]
        + [facility(id, "dc", 0.7) for id in dcs]
        + [site(id, type="retailer", single_source=(factory and rng.random() < 0.3) or None) for id in retailers],
        "site_products": [offer(id, product, **terms()) for id in plants + dcs for product in products]
        + [offer("P", "a", period="1", makes=True)] * factory,
        "lanes": [
            lane(*ends, unit_cost=rng.randint(0, 3), lead_time=int(has["lead"] and rng.random() < 0.3))
            for ends in pairs
        ],
        "demand": [
            at(id, rng.randint(4, 14), period, product, **late)
            | ({"shortage_cost": rng.randint(4, 30)} if has["shortage"] and rng.random() < 0.5 else {})
            for id in retailers + dcs[: rng.randint(0, 1)]
            for product in products
            for period in periods[has["lead"] :]
        ],
        "open_limits": [{"type": "dc", "max_open": 2}] * has["limit"],
    }


def turn_taking_network(seed, *, factory=False):
    """One plant cannot quite meet a period's demand, and the DCs have little room for goods that are ahead."""
    rng = random.Random(seed)
    has = {feature: rng.random() < 0.3 for feature in ("lead", "stock", "shortage", "limit", "uses", "setups", "free")}
    periods, products, dcs = ["1", "2", "3", "4"][: rng.randint(2, 4 - has["setups"])], "ab"[: rng.randint(1, 2)], "DEF"
    load = 20 * len(products)

    def terms():
        row = {"holding_cost": rng.choice([0, 0.1, 0.5])}
        row |= {"capacity_use": rng.choice([0.5, 1, 1.2])} if has["uses"] else {}
        row |= {"setup_cost": rng.randint(0, 5)} if has["setups"] else {}
        return row | ({"initial_stock": rng.choice([0, 0, 4])} if has["stock"] else {})

    def capacity(least, most):
        return round(load * rng.uniform(least, most), 1)

    return {
        "kind": "network",
        "periods": periods,
        "products": [{"id": id} for id in products],
        "sites": [site(id, type="plant", fixed_cost=rng.randint(60, 120), capacity=capacity(0.7, 0.9)) for id in "PQ"]
        + [
            site(
                id,
                type="dc",
                fixed_cost=rng.randint(10, 40) * (id != "F" or not has["free"]),
                capacity=capacity(0.5, 0.8),
            )
            for id in dcs
        ]
        + [site(id, type="retailer") for id in "RT"],
        "site_products": [offer(id, product, **terms()) for id in "PQ" + dcs for product in products]
        + [offer("P", "a", period="1", makes=True)] * factory,
        "lanes": [
            lane(*ends, unit_cost=rng.randint(0, 2)) for dc in dcs for ends in ("P" + dc, "Q" + dc, dc + "R", dc + "T")
        ]
        + [lane("P", "D", mode="barge", lead_time=len(periods) - 1)] * has["lead"],
        "demand": [
            at(id, rng.randint(8, 12), period, product)
            | ({"shortage_cost": rng.randint(6, 30)} if has["shortage"] else {})
            for id in "RT"
            for product in products
            for period in periods
        ],
        "open_limits": [{"type": "dc", "max_open": 2}] * has["limit"],
    }


@cache
def crowded_optimum(seed, factory):
    return optimum(crowded_network(seed, factory=factory))
