"""Lanes and bills."""

from tests.app.problems.network.builders import at, lane, network, offer, site, uses, whole, workshop
from tests.worker.solvers.network.factory.features.parts import EVERY_PERIOD, buying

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
