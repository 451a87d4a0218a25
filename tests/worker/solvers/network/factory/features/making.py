"""Resources, lead times and lots."""

import math

from tests.app.problems.network.builders import at, lane, line, network, offer, site, takes, uses, whole, workshop
from tests.worker.solvers.network.factory.features.parts import EVERY_PERIOD, LAST_PERIOD, MATERIAL_STORES, buying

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
