"""For each feature of factories, a tiny instance and its optimum, worked out by hand.

See `network` for what they start from: R wants 10 of 'a' in period 1, over S -> P -> D -> R, and all is free.
"""

import math

from tests.app.problems.network.builders import at, lane, network, offer, site, uses

EVERY_PERIOD = [at("R", 10, period) for period in "123"]
LAST_PERIOD = [at("R", 10, "3")]
MATERIAL_STORES = [offer("P", "m", holding_cost=1), offer("D", "m", holding_cost=2)]


def workshop(*offers, **tables):
    """The plant alone, without lanes. It is asked for 10 of 'a' in period 1."""
    document = network(site_products=offers, **{"demand": [at("P", 10)]} | tables)
    del document["lanes"]
    return document | {"sites": [row for row in document["sites"] if row["type"] == "plant"]}


def buying(*offers, per_unit=2, **tables):
    """Each 'a' takes two of 'm', which S sells."""
    return network(bill_of_materials=[uses("a", "m", per_unit)], site_products=offers, **tables)


def line(id="L", **fields):
    return {"id": id, **fields}


def takes(resource="L", product="a", plant="P", **fields):
    return {"resource": resource, "site": plant, "product": product, **fields}


def whole(*products):
    return [{"id": id, "whole_units": True} for id in products]


LANES = {
    "a lane from a plant to a retailer": (
        network(lanes=[lane("P", "D", unit_cost=2), lane("D", "R", unit_cost=2), lane("P", "R", unit_cost=3)]),
        30,
    ),
    "a lane between DCs": (
        network(sites=[site("E", type="dc")], lanes=[lane("D", "E", unit_cost=3)], demand=[at("E", 10)]),
        30,
    ),
    "a transfer between plants is no inflow": (
        network(
            sites=[site("Q", type="plant")],
            site_products=[offer("P", unit_cost=9, setup_cost=50, max_inflow=1), offer("Q", unit_cost=1)],
            lanes=[lane("Q", "P", unit_cost=2)],
        ),
        10 + 20,
    ),
    "a plant gets nothing that it has no row for": (
        network(
            sites=[site("Q", type="plant")],
            lanes=[lane("P", "Q"), lane("Q", "R"), lane("D", "R", unit_cost=4)],
        ),
        40,
    ),
    "stock goes round a cycle to where it is cheap": (
        network(
            site_products=[offer("P", initial_stock=10, holding_cost=5, makes=False), offer("D", holding_cost=1)],
            lanes=[lane("D", "P", unit_cost=2)],
            demand=[at("P", 10, "3")],
        ),
        20 + 20,
    ),
    "no lanes": (workshop(offer("P", unit_cost=2)), 20),
    "finished goods from a supplier": (
        network(site_products=[offer("P", unit_cost=5), offer("S", unit_cost=3)], lanes=[lane("S", "D")]),
        30,
    ),
    "listed only": (
        network(
            sites=[site("D", listed_only=True)],
            site_products=[offer("P", "b"), offer("D", "b")],
            lanes=[lane("P", "R", unit_cost=3)],
            demand=[at("R", 10), at("R", 7, product="b")],
        ),
        30,
    ),
    "receipts at a DC that does not list them": (
        network(sites=[site("D", listed_only=True)], lanes=[lane("P", "R", unit_cost=3)], receipts=[at("D", 4)]),
        18,
    ),
}

BILLS = {
    "three levels": (
        network(
            bill_of_materials=[uses("a", "b", 2), uses("b", "m", 3)],
            site_products=[offer("P", unit_cost=1), offer("P", "b", unit_cost=2), offer("S", "m", unit_cost=3)],
        ),
        10 + 40 + 180,
    ),
    "an intermediate is made once and held": (
        workshop(
            offer("P", holding_cost=9),
            offer("P", "b", setup_cost=100, holding_cost=1, makes=True),
            bill_of_materials=[uses("a", "b", 2)],
            demand=[at("P", 10, period) for period in "123"],
        ),
        100 + 40 + 20,
    ),
    "an intermediate from another plant": (
        network(
            sites=[site("Q", type="plant")],
            bill_of_materials=[uses("a", "b", 2), uses("b", "m")],
            site_products=[offer("Q", "b", unit_cost=1), offer("S", "m", unit_cost=2)],
            lanes=[lane("S", "Q"), lane("Q", "P", unit_cost=3)],
        ),
        20 + 40 + 60,
    ),
    "a plant's own bill": (
        network(
            bill_of_materials=[uses("a", "m", 5), uses("a", "m", 2) | {"site": "P"}],
            site_products=[offer("S", "m", unit_cost=1)],
        ),
        20,
    ),
    "a second bill when the first runs out": (
        network(
            bill_of_materials=[uses("a", "m") | {"recipe": "usual"}, uses("a", "b", 2) | {"recipe": "spare"}],
            site_products=[
                offer("P", setup_cost=7),
                offer("S", "m", unit_cost=1, max_inflow=6),
                offer("S", "b", unit_cost=2),
            ],
        ),
        7 + 6 + 16,
    ),
    "a row without a recipe adds to a recipe's own": (
        network(
            bill_of_materials=[uses("a", "m"), uses("a", "m", 2) | {"recipe": "rich"}],
            site_products=[offer("S", "m", unit_cost=1)],
        ),
        30,
    ),
    "a stocked material is bought once": (
        buying(
            offer("S", "m", setup_cost=100),
            offer("P", "m", holding_cost=1),
            offer("P", holding_cost=9),
            offer("D", holding_cost=9),
            demand=EVERY_PERIOD,
        ),
        100 + 40 + 20,
    ),
    "a raw material is not made": (buying(offer("S", "m", unit_cost=3), offer("P", "m", unit_cost=1)), 60),
    "a raw material that the plant makes": (
        buying(offer("S", "m", unit_cost=3), offer("P", "m", unit_cost=1, makes=True)),
        20,
    ),
    "a period in which the plant cannot make it": (
        workshop(offer("P", holding_cost=1), offer("P", period="3", makes=False), demand=[at("P", 10, "3")]),
        10,
    ),
    "demand for a material that passes through": (
        buying(
            offer("S", "m", unit_cost=1),
            demand=[at("R", 10), at("P", 7, product="m")],
            receipts=[at("P", 4, product="m")],
        ),
        20 + 7 - 4,
    ),
    "making more than is wanted to be rid of a dear material": (
        workshop(
            offer("P", unit_cost=1, holding_cost=1),
            offer("P", "m", initial_stock=100, holding_cost=5),
            bill_of_materials=[uses("a", "m", 2)],
        ),
        50 + 3 * 40,
    ),
}

WHOLE_MATERIALS = {
    "a carton per twelve bottles": (
        buying(
            offer("S", "m", unit_cost=7),
            offer("P", unit_cost=2, holding_cost=1),
            offer("D", holding_cost=1),
            per_unit=0.08333,
            products=whole("a", "m"),
            sites=[site("P", inflow_capacity=3000)],
            demand=[at("D", 600, "3")],
        ),
        1200 + 50 * 7,
    ),
    "a sheet per 300 units": (
        buying(
            offer("S", "m", unit_cost=25),
            offer("P", unit_cost=1, holding_cost=1),
            offer("D", holding_cost=1),
            per_unit=0.00333,
            products=whole("a", "m"),
            demand=[at("D", 40, "3")],
        ),
        40 + 25,
    ),
    "one unit more than a sheet yields": (
        buying(offer("S", "m", unit_cost=25), per_unit=1 / 300, products=whole("a", "m"), demand=[at("R", 301)]),
        50,
    ),
    "the rest of a whole material is lost": (
        buying(
            offer("S", "m", unit_cost=4),
            offer("P", holding_cost=9),
            offer("D", holding_cost=9),
            per_unit=0.03,
            products=whole("m"),
            demand=EVERY_PERIOD,
        ),
        3 * 4,
    ),
    "the rest of a stocked whole material is kept": (
        buying(
            offer("S", "m", unit_cost=4),
            offer("P", "m", holding_cost=1),
            offer("P", holding_cost=9),
            offer("D", holding_cost=9),
            per_unit=0.03,
            products=whole("m"),
            demand=EVERY_PERIOD,
        ),
        4 + 0.7 + 0.4 + 0.1,
    ),
}

RESOURCES = {
    "a line's time costs": (
        workshop(resources=[line(unit_cost=3)], resource_use=[takes(unit_time=2, setup_time=5)]),
        3 * 25,
    ),
    "a set-up time leaves less for the run": (
        workshop(
            offer("P", holding_cost=1),
            resources=[line(capacity=10)],
            resource_use=[takes(unit_time=1, setup_time=4)],
            demand=[at("P", 10, "2")],
        ),
        4,
    ),
    "overtime, then shortage": (
        workshop(
            resources=[line(capacity=6, unit_cost=1, max_overtime=3, overtime_cost=2)],
            resource_use=[takes(unit_time=1)],
            shortage_cost=20,
        ),
        9 + 6 + 20,
    ),
    "a line that is down for a period": (
        workshop(
            offer("P", holding_cost=1),
            resources=[line(capacity=50), line(period="3", capacity=0)],
            resource_use=[takes(unit_time=1)],
            demand=[at("P", 10, "3")],
        ),
        10,
    ),
    "a second line when the first is full": (
        workshop(
            offer("P", setup_cost=7),
            resources=[line(capacity=6, unit_cost=1), line("K", unit_cost=2)],
            resource_use=[takes(recipe="fast", unit_time=1), takes("K", recipe="slow", unit_time=3, setup_time=1)],
        ),
        7 + 6 + 2 * 13,
    ),
    "a crew that works on every recipe": (
        workshop(
            resources=[line(unit_cost=1), line("K", unit_cost=2), line("crew", unit_cost=5)],
            resource_use=[
                takes(recipe="fast", unit_time=1),
                takes("K", recipe="slow", unit_time=1),
                takes("crew", unit_time=1),
            ],
        ),
        10 + 50,
    ),
    "a family shares its set-up": (
        workshop(
            offer("P", "b"),
            offer("P", "m"),
            resources=[line(unit_cost=1)],
            resource_use=[
                takes(setup_time=8, family="light"),
                takes(product="b", setup_time=8, family="light"),
                takes(product="m", setup_time=5, family="dark"),
            ],
            demand=[at("P", 10, product=product) for product in "abm"],
        ),
        8 + 5,
    ),
    "a tool and its family across two plants": (
        workshop(
            offer("Q"),
            sites=[site("Q", type="plant")],
            resources=[line(capacity=23)],
            resource_use=[takes(plant=plant, unit_time=1, setup_time=8, family="light") for plant in "PQ"],
            demand=[at("P", 10), at("Q", 10)],
            shortage_cost=3,
        ),
        5 * 3,
    ),
    "no time for the set-up": (
        workshop(resources=[line(capacity=12)], resource_use=[takes(unit_time=1, setup_time=3)]),
        math.inf,
    ),
}

LEAD_TIMES = {
    "a run pays in the period in which it starts": (
        workshop(
            offer("P", lead_time=2, unit_cost=1, holding_cost=9),
            offer("P", period="1", unit_cost=4),
            demand=[at("P", 10, "3")],
        ),
        40,
    ),
    "a run opens its plant when it starts and when it ends": (
        workshop(offer("P", lead_time=2), sites=[site("P", fixed_cost=7)], demand=[at("P", 10, "3")]),
        14,
    ),
    "a run takes its materials when it starts": (
        buying(
            offer("P", lead_time=2),
            offer("S", "m", unit_cost=1),
            offer("S", "m", period="1", unit_cost=3),
            demand=LAST_PERIOD,
        ),
        60,
    ),
    "a supplier's lead time adds to the lane's": (
        buying(
            offer("S", "m", lead_time=1),
            lanes=[lane("S", "P", lead_time=1)],
            demand=EVERY_PERIOD,
            shortage_cost=2,
        ),
        40,
    ),
    "a run must end within the horizon": (
        workshop(
            offer("P", lead_time=3),
            offer("P", "m", initial_stock=10, holding_cost=1),
            bill_of_materials=[uses("a", "m")],
            demand=[],
        ),
        30,
    ),
}

LOTS = {
    "a least run": (workshop(offer("P", min_lot=25, unit_cost=2, holding_cost=1)), 50 + 3 * 15),
    "a run in multiples": (workshop(offer("P", lot_multiple=4, unit_cost=2, holding_cost=1)), 24 + 3 * 2),
    "a least run that is no multiple": (workshop(offer("P", min_lot=13, lot_multiple=4, unit_cost=1)), 16),
    "whole units in multiples of 2.5": (
        workshop(offer("P", lot_multiple=2.5, unit_cost=1), products=whole("a"), demand=[at("P", 11)]),
        15,
    ),
    "each recipe's run is a lot": (
        workshop(
            offer("P", min_lot=7, unit_cost=1),
            resources=[line(capacity=8), line("K", capacity=8)],
            resource_use=[takes(recipe="one", unit_time=1), takes("K", recipe="other", unit_time=1)],
        ),
        14,
    ),
    "the rest of a supplier's lot is written off": (
        buying(offer("S", "m", min_lot=50, unit_cost=1), offer("P", unit_cost=1)),
        50 + 10,
    ),
    "the rest of a supplier's lot is stocked": (
        buying(offer("S", "m", lot_multiple=15, unit_cost=1), *MATERIAL_STORES, offer("P", unit_cost=9)),
        30 + 90 + 3 * 10,
    ),
    "each shipment into a DC is a lot": (
        network(
            site_products=[offer("D", min_lot=7)],
            lanes=[lane("P", "D", unit_cost=1, capacity=8), lane("P", "D", mode="air", unit_cost=2, capacity=8)],
        ),
        7 + 14,
    ),
    "a supplier's multiple and a DC's": (
        network(
            site_products=[
                offer("P", makes=False),
                offer("S", lot_multiple=4, unit_cost=1),
                offer("D", lot_multiple=10),
            ],
            lanes=[lane("S", "D"), lane("S", "P", capacity=0)],
        ),
        20,
    ),
    "a DC's lot is that of the period of arrival": (
        network(
            site_products=[offer("P", unit_cost=1), offer("D", period="3", min_lot=30), offer("D")],
            lanes=[lane("P", "D", lead_time=2)],
            demand=LAST_PERIOD,
        ),
        30,
    ),
    "a retailer takes no more than it serves": (
        network(
            site_products=[offer("P", unit_cost=5), offer("S", min_lot=11, unit_cost=1)],
            lanes=[lane("S", "R"), lane("S", "P", capacity=0)],
        ),
        50,
    ),
    "a least lot above the capacity": (workshop(offer("P", min_lot=25, max_inflow=20)), math.inf),
}

STOCK = {
    "a firm order": (
        workshop(offer("P", unit_cost=2, holding_cost=1), offer("P", period="2", min_inflow=6)),
        32 + 2 * 6,
    ),
    "a contract with a supplier": (
        buying(offer("S", "m", unit_cost=1, min_inflow=12), *MATERIAL_STORES, offer("P", unit_cost=9)),
        (20 + 12 + 12) + 90 + (12 + 24),
    ),
    "a contract for a material that must be used": (
        buying(offer("S", "m"), offer("S", "m", period="1", min_inflow=30), offer("P", unit_cost=1)),
        15,
    ),
    "a least inflow at a DC": (network(site_products=[offer("P", unit_cost=1), offer("D", min_inflow=6)]), 22),
    "the most stock": (
        workshop(offer("P", setup_cost=50, max_stock=15), demand=[at("P", 10, period) for period in "123"]),
        100,
    ),
    "a safety stock that is worth keeping": (
        workshop(offer("P", unit_cost=2, holding_cost=1, safety_stock=4, safety_stock_cost=5)),
        28 + 3 * 4,
    ),
    "a safety stock that is not": (
        workshop(offer("P", unit_cost=2, holding_cost=1, safety_stock=4, safety_stock_cost=1.5)),
        20 + 3 * 6,
    ),
    "a safety stock that is free to miss": (workshop(offer("P", unit_cost=2, safety_stock=4, safety_stock_cost=0)), 20),
    "a safety stock that is soft in one period": (
        workshop(offer("P", max_inflow=11, unit_cost=1, safety_stock=4), offer("P", period="1", safety_stock_cost=5)),
        14 + 3 * 5,
    ),
    "a hard safety stock out of reach": (workshop(offer("P", max_inflow=11, safety_stock=4)), math.inf),
}

BACKLOG = {
    "late delivery": (workshop(offer("P", max_inflow=4), backlog_cost=3), 3 * (4 + 2 * 2)),
    "a longest delay": (
        workshop(offer("P", max_inflow=4), demand=[at("P", 10, backlog_cost=3, max_delay=1, shortage_cost=20)]),
        3 * 4 + 2 * 20,
    ),
    "late to save a set-up": (
        workshop(offer("P", setup_cost=50, holding_cost=9), demand=[at("P", 10), at("P", 10, "2")], backlog_cost=2),
        50 + 20,
    ),
    "a retailer waits for its receipts": (
        network(site_products=[offer("P", unit_cost=5)], receipts=[at("R", 6, "3")], backlog_cost=1),
        4 * 5 + 6 * 2,
    ),
    "the highest backlog cost of rows that add up": (
        workshop(offer("P", lead_time=1), demand=[at("P", 4, backlog_cost=1), at("P", 6)], backlog_cost=3),
        30,
    ),
    "the least delay of rows that add up": (
        workshop(
            offer("P", lead_time=2), demand=[at("P", 4, max_delay=1), at("P", 6)], backlog_cost=1, shortage_cost=7
        ),
        70,
    ),
    "a row that cannot wait holds back the others": (
        workshop(offer("P", lead_time=1), demand=[at("P", 10, backlog_cost=1), at("P", 0)], shortage_cost=7),
        70,
    ),
    "the cheaper order waits": (
        workshop(
            offer("P", max_inflow=10, lead_time=1),
            demand=[at("P", 10, backlog_cost=1), at("P", 10, "2", backlog_cost=5)],
        ),
        20,
    ),
    "late demand must be served within the horizon": (workshop(offer("P", max_inflow=3), backlog_cost=1), math.inf),
}

FEATURES = LANES | BILLS | WHOLE_MATERIALS | RESOURCES | LEAD_TIMES | LOTS | STOCK | BACKLOG
