"""Seeded random networks."""

import random

from tests.app.problems.network.builders import PROBLEM
from worker.solvers.network.model.builder.assembly import build_model
from worker.solvers.network.model.tables import Tables


def model_of(instance):
    return build_model(Tables(PROBLEM.read_instance(instance)))


def random_network(seed, *, size=1, scale=1.0):
    """Every feature turns up, each in some of the seeds. `scale` multiplies the costs."""
    rng = random.Random(seed)
    features = "materials stock safety receipts whole lead shortage overrides status limits capacity fractions prices"
    has = {feature: rng.random() < 0.4 for feature in features.split()}
    periods = [f"t{number}" for number in range(rng.randint(1, 3) + 2 * (size - 1) + 2 * has["lead"])]

    def some(prefix, least, most):
        return [f"{prefix}{number}" for number in range(rng.randint(least, most * size))]

    def amount(least, most):
        return rng.randint(least, most) + (rng.choice([0, 0.25, 0.5]) if has["fractions"] else 0)

    def cost(most):
        return scale * rng.choice([0, round(rng.uniform(0, most), 2), round(rng.uniform(0, most), 2)])

    def maybe(feature, chance, **fields):
        return fields if has[feature] and rng.random() < chance else {}

    goods, materials = some("g", 1, 2), some("m", 1, 2) if has["materials"] else []
    suppliers = some("S", 1, 2) if materials else []
    plants, dcs, retailers = some("P", 1, 2), some("D", 1, 3), some("R", 0, 3)
    roomy = 20 * size * size

    products = [
        {"id": id, "volume": rng.choice([0.5, 1, 2]), **maybe("whole", 0.7, whole_units=True)}
        for id in goods + materials
    ]
    sites = [{"id": id, "type": "retailer"} for id in retailers]
    site_products, receipts = [], []
    for kind, ids in (("supplier", suppliers), ("plant", plants), ("dc", dcs)):
        for id in ids:
            room = roomy * (6 if kind == "supplier" else 1)
            site = {"id": id, "type": kind, "fixed_cost": cost(40)}
            site |= maybe("capacity", 0.5, capacity=amount(room, 5 * room))
            site |= maybe("capacity", 0.4, inflow_capacity=amount(room // 2, 3 * room))
            sites.append(site | maybe("status", 0.2, status="open"))
            if has["status"] and rng.random() < 0.3:
                sites.append({"id": id, "period": rng.choice(periods), "status": "closed"})
            for product in materials if kind == "supplier" else goods:
                if id != ids[0] and rng.random() < 0.2:
                    continue
                row = {"site": id, "product": product, "unit_cost": cost(3), "setup_cost": cost(30)}
                row |= maybe("capacity", 0.3, capacity_use=rng.choice([0, 0.5, 1.5]))
                row |= maybe("capacity", 0.2, max_inflow=amount(room // 2, 2 * room))
                if kind != "supplier":
                    row |= {"holding_cost": cost(2)} | maybe("stock", 0.5, initial_stock=amount(0, 25))
                    row |= maybe("safety", 0.4, safety_stock=amount(0, 6))
                site_products.append(row)
                if has["overrides"] and rng.random() < 0.4:
                    fields = {"setup_cost": cost(30)} | (
                        {} if kind == "supplier" else maybe("safety", 0.5, safety_stock=3)
                    )
                    site_products.append({"site": id, "product": product, "period": rng.choice(periods), **fields})
    if has["receipts"]:
        places = [(site, product) for site in plants + dcs + retailers for product in goods]
        for site, product in places + [(plant, material) for plant in plants for material in materials]:
            if rng.random() < 0.3:
                receipts.append(
                    {"site": site, "product": product, "period": rng.choice(periods), "quantity": amount(1, 15)}
                )

    lanes, lane_costs = [], []
    for origins, destinations, cargo in ((suppliers, plants, materials), (plants, dcs, goods), (dcs, retailers, goods)):
        for origin in origins:
            for destination in destinations:
                for mode in ["road", "rail"][: rng.randint(origin == origins[0], 2)]:
                    key = {"origin": origin, "destination": destination, "mode": mode}
                    limited = (
                        {"capacity": amount(0, 25)} if mode == "rail" else maybe("capacity", 0.2, capacity=2 * roomy)
                    )
                    lanes.append(key | {"unit_cost": cost(4)} | limited | maybe("lead", 0.3, lead_time=1))
                    if has["overrides"] and rng.random() < 0.2:
                        lanes.append(
                            key
                            | {"period": rng.choice(periods), "unit_cost": cost(4)}
                            | maybe("lead", 0.5, lead_time=0)
                        )
                    if has["prices"] and rng.random() < 0.4:
                        lane_costs.append(key | {"product": rng.choice(cargo), "unit_cost": cost(4)})
    if has["overrides"]:
        products.append(
            {"id": goods[0], "period": rng.choice(periods), "volume": 3} | maybe("whole", 0.5, whole_units=False)
        )

    demand = [
        {"site": site, "product": product, "period": period, "quantity": amount(0, 12)}
        | maybe("shortage", 0.6, shortage_cost=cost(30))
        for site in retailers + dcs[: rng.randint(not retailers, 2)]
        for product in goods
        for period in periods[2 * has["lead"] :]
        if rng.random() < 0.8
    ]
    per_unit = [1, 2, 0.5] if has["fractions"] else [1, 2]
    return {
        "kind": "network",
        "periods": periods,
        "products": products,
        "sites": sites,
        "site_products": site_products,
        "lanes": lanes,
        "lane_costs": lane_costs,
        "demand": demand,
        "receipts": receipts,
        "bill_of_materials": [
            {"product": product, "material": material, "quantity": rng.choice(per_unit)}
            for product in goods
            for material in materials
        ],
        "open_limits": [
            {"type": kind, "max_open": max(1, len(ids) - 1)}
            for kind, ids in (("supplier", suppliers), ("plant", plants), ("dc", dcs))
            if has["limits"] and rng.random() < 0.6
        ],
        **maybe("shortage", 0.5, shortage_cost=scale * 50),
    }
