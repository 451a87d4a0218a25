"""A made-up maker of tomato sauces, over ten weeks. Sauces count in cases, time in hours and costs in euros.

The jar line stops for maintenance just before a promotion, which is more than the lines can fill in time.
"""

from typing import Any

Rows = list[dict[str, Any]]

PLANT, DC, CATERER = "Parma", "DC-Milan", "Caterer"
WEEKS = [f"W{week}" for week in range(31, 41)]
SAUCES = ["passata", "arrabbiata", "ketchup", "pizza-sauce"]

# product, recipe: material per unit. Bases and food count in kg, packaging in pieces.
BILLS: dict[tuple[str, str | None], dict[str, float]] = {
    ("passata", None): {"tomato-base": 6, "jar": 12},
    ("arrabbiata", None): {"spiced-base": 5, "jar": 12},
    ("ketchup", None): {"spiced-base": 4, "bottle": 10},
    ("pizza-sauce", None): {"tomato-base": 10, "tub": 2},
    ("spiced-base", None): {"tomato-base": 0.95, "spices": 0.05},
    ("tomato-base", "fresh"): {"tomatoes": 1.5},
    ("tomato-base", "from-paste"): {"tomato-paste": 0.4},
}
# The bill's other materials, `tomatoes` and `tub`, have no row at the plant: they are used as they arrive.
AT_PLANT: dict[str, dict[str, Any]] = {
    "passata": {"unit_cost": 0.8, "setup_cost": 120, "holding_cost": 0.12, "min_lot": 400, "lot_multiple": 50},
    "arrabbiata": {"unit_cost": 0.9, "setup_cost": 120, "holding_cost": 0.15, "min_lot": 300, "lot_multiple": 50},
    "ketchup": {"unit_cost": 0.7, "setup_cost": 180, "holding_cost": 0.1, "min_lot": 500, "lead_time": 1},
    "pizza-sauce": {"unit_cost": 0.6, "setup_cost": 90, "holding_cost": 0.2, "initial_stock": 200, "max_stock": 600},
    "tomato-base": {"unit_cost": 0.05, "holding_cost": 0.03, "initial_stock": 2000, "max_stock": 6000},
    "spiced-base": {"unit_cost": 0.04, "setup_cost": 60, "holding_cost": 0.04, "min_lot": 2000, "max_stock": 3000},
    "tomato-paste": {"holding_cost": 0.004, "initial_stock": 6000},
    "spices": {"holding_cost": 0.03, "initial_stock": 700, "safety_stock": 100, "safety_stock_cost": 0.5},
    "jar": {"holding_cost": 0.002, "initial_stock": 24000},
    "bottle": {"holding_cost": 0.002, "initial_stock": 10000},
}
OFFERS: dict[tuple[str, str], dict[str, Any]] = {
    ("Growers", "tomatoes"): {"unit_cost": 0.18, "max_inflow": 15000},
    ("Importer", "tomato-paste"): {"unit_cost": 1.2, "lead_time": 2, "lot_multiple": 1000},
    ("Importer", "spices"): {"unit_cost": 6, "lead_time": 2, "min_lot": 500},
    ("Packaging", "jar"): {"unit_cost": 0.14, "setup_cost": 80, "lead_time": 1, "min_lot": 20000},
    ("Packaging", "bottle"): {"unit_cost": 0.11, "setup_cost": 80, "lead_time": 1},
    ("Packaging", "tub"): {"unit_cost": 0.45},
}
# product: opening stock, safety stock
AT_DC = {"passata": (900, 300), "arrabbiata": (500, 150), "ketchup": (900, 200)}
# resource, product: the other fields
ROUTING: list[tuple[str, str, dict[str, Any]]] = [
    ("kettles", "tomato-base", {"recipe": "fresh", "unit_time": 0.003, "setup_time": 3}),
    ("kettles", "tomato-base", {"recipe": "from-paste", "unit_time": 0.002, "setup_time": 1}),
    ("kettles", "spiced-base", {"unit_time": 0.002, "setup_time": 2}),
    ("jar-line", "passata", {"unit_time": 0.02, "setup_time": 3, "family": "glass"}),
    ("jar-line", "arrabbiata", {"unit_time": 0.025, "setup_time": 3, "family": "glass"}),
    ("flex-line", "ketchup", {"unit_time": 0.02, "setup_time": 4}),
    ("flex-line", "pizza-sauce", {"unit_time": 0.04, "setup_time": 2}),
]
# site, product: cases in each week
ORDERS = {
    ("Supermarkets", "passata"): [700, 750, 700, 800, 850, 2700, 1900, 500, 550, 700],
    ("Supermarkets", "arrabbiata"): [300, 350, 300, 350, 400, 800, 700, 350, 300, 350],
    ("Supermarkets", "ketchup"): [400, 450, 450, 400, 400, 450, 400, 350, 350, 300],
    ("Discounter", "passata"): [300, 0, 400, 0, 300, 0, 300, 0, 400, 0],
    (CATERER, "pizza-sauce"): [320, 340, 300, 360, 380, 380, 400, 360, 340, 340],
}
TERMS: dict[str, dict[str, Any]] = {
    "Supermarkets": {"backlog_cost": 1.5, "max_delay": 1, "shortage_cost": 18},
    "Discounter": {"shortage_cost": 11},
    CATERER: {"backlog_cost": 4, "max_delay": 1, "shortage_cost": 30},
}


def factory_example() -> dict[str, Any]:
    materials = dict.fromkeys(material for bill in BILLS.values() for material in bill)
    suppliers = list(dict.fromkeys(supplier for supplier, _ in OFFERS))
    return {
        "kind": "network",
        "name": "Sauce factory, late summer",
        "periods": list(WEEKS),
        "products": [{"id": product} for product in (*SAUCES, *materials)],
        "bill_of_materials": _bills(),
        "sites": [
            *({"id": supplier, "type": "supplier"} for supplier in suppliers),
            {"id": PLANT, "type": "plant"},
            {"id": DC, "type": "dc", "listed_only": True},
            *({"id": customer, "type": "retailer"} for customer in TERMS),
        ],
        "site_products": _site_products(),
        "resources": [
            {"id": "kettles", "capacity": 48, "unit_cost": 20, "max_overtime": 8, "overtime_cost": 45},
            {"id": "jar-line", "capacity": 36, "unit_cost": 35, "max_overtime": 4, "overtime_cost": 40},
            {"id": "flex-line", "capacity": 32, "unit_cost": 30},
            {"id": "jar-line", "period": "W35", "capacity": 8, "max_overtime": 0},
        ],
        "resource_use": [{"resource": line, "site": PLANT, "product": made, **times} for line, made, times in ROUTING],
        "lanes": [
            *({"origin": supplier, "destination": PLANT} for supplier in suppliers),
            {"origin": PLANT, "destination": DC, "unit_cost": 0.3},
            {"origin": PLANT, "destination": CATERER, "unit_cost": 0.7},
            {"origin": DC, "destination": "Supermarkets", "unit_cost": 0.4},
            {"origin": DC, "destination": "Discounter", "unit_cost": 0.5},
        ],
        "demand": [
            {"site": site, "product": product, "period": week, "quantity": cases, **TERMS[site]}
            for (site, product), weekly in ORDERS.items()
            for week, cases in zip(WEEKS, weekly, strict=True)
            if cases
        ],
    }


def _bills() -> Rows:
    return [
        {"product": product, "material": material, "quantity": quantity} | ({"recipe": recipe} if recipe else {})
        for (product, recipe), bill in BILLS.items()
        for material, quantity in bill.items()
    ]


def _site_products() -> Rows:
    rows: Rows = [{"site": site, "product": product, **terms} for (site, product), terms in OFFERS.items()]
    rows += [{"site": PLANT, "product": product, **terms} for product, terms in AT_PLANT.items()]
    return rows + [
        {"site": DC, "product": product, "holding_cost": 0.15, "initial_stock": opening}
        | {"safety_stock": safety, "safety_stock_cost": 0.6}
        for product, (opening, safety) in AT_DC.items()
    ]
