"""A small factory."""

from tests.support.chains import PERIODS


def works(*, demand=None, rows=(), **changes):
    """P makes a chair from a frame, and a frame from 2 wood. Its line makes 20 chairs a period, and 5 in overtime.

    `demand` replaces the 10 that R wants in each period. `rows` are merged into those of `site_products`.
    """
    offers = {
        ("S", "wood", None): {"unit_cost": 1},
        ("P", "wood", None): {"holding_cost": 1},
        ("P", "frame", None): {"unit_cost": 2, "holding_cost": 3},
        ("P", "chair", None): {"unit_cost": 3, "holding_cost": 4},
    }
    for row in rows:
        offers.setdefault((row["site"], row["product"], row.get("period")), {}).update(row)
    return {
        "kind": "network",
        "periods": PERIODS,
        "products": [{"id": product} for product in ("chair", "frame", "wood")],
        "bill_of_materials": [
            {"product": "chair", "material": "frame", "quantity": 1},
            {"product": "frame", "material": "wood", "quantity": 2},
        ],
        "sites": [{"id": "S", "type": "supplier"}, {"id": "P", "type": "plant"}, {"id": "R", "type": "retailer"}],
        "site_products": [{"site": site, "product": product, **row} for (site, product, _), row in offers.items()],
        "resources": [{"id": "line", "capacity": 20, "max_overtime": 5, "overtime_cost": 10}],
        "resource_use": [{"resource": "line", "site": "P", "product": "chair", "unit_time": 1}],
        "lanes": [{"origin": "S", "destination": "P"}, {"origin": "P", "destination": "R"}],
        "demand": [wants(period, 10) for period in PERIODS] if demand is None else demand,
    } | changes


def wants(period, quantity, **terms):
    return {"site": "R", "product": "chair", "period": period, "quantity": quantity, **terms}


def at(site, product, **terms):
    return {"site": site, "product": product, **terms}


def line(*hours):
    """The capacity of each period in turn, with no overtime."""
    overrides = (
        {"id": "line", "period": period, "capacity": each} for period, each in zip(PERIODS, hours, strict=False)
    )
    return [{"id": "line", "capacity": 20}, *overrides]


def by_period(rows, product="chair"):
    totals = {}
    for row in rows:
        if row["product"] == product:
            totals[row["period"]] = round(totals.get(row["period"], 0) + row["quantity"], 6)
    return totals


def made(revision, product="chair"):
    return by_period(revision["plan"]["production"], product)


def late(rows):
    return {(row["period"], row["served_period"]): round(row["quantity"], 6) for row in rows}


def advanced(chain, **request):
    chain.post("/advance", request)
    return chain.latest()
