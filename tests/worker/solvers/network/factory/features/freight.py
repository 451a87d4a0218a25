"""Trips, least loads and single sourcing."""

import math

from tests.app.problems.network.builders import at, lane, network, offer, site, whole
from tests.worker.solvers.network.factory.features.parts import EVERY_PERIOD, buying

TWO_PRODUCTS = {"site_products": [offer("P", "b")], "demand": [at("R", 10), at("R", 4, product="b")]}
WEIGHTLESS = [{"id": "a", "volume": 0}]
BRACKETS = [
    lane("P", "D", unit_cost=3, capacity=20),
    lane("P", "D", mode="20 or more", unit_cost=2, min_load=20, capacity=50),
    lane("P", "D", mode="50 or more", unit_cost=1.5, min_load=50),
]


def two_dcs(*lanes, sites=(), **tables):
    """R takes all from one origin: D, at 1 a unit, or E, at 3."""
    return network(
        sites=[site("E", type="dc"), site("R", single_source=True), *sites],
        lanes=[lane("P", "E"), lane("E", "R", unit_cost=3), lane("D", "R", unit_cost=1), *lanes],
        **tables,
    )


TRIPS = {
    "a last truck that is not full": (network(lanes=[lane("D", "R", trip_cost=7, trip_capacity=4)]), 21),
    "trucks that are just full": (network(lanes=[lane("D", "R", trip_cost=7, trip_capacity=5)]), 14),
    "one trip for any volume": (network(lanes=[lane("D", "R", trip_cost=7)], demand=EVERY_PERIOD), 21),
    "products share a truck by volume": (
        network(
            products=[{"id": "b", "volume": 0.5}], lanes=[lane("D", "R", trip_cost=7, trip_capacity=6)], **TWO_PRODUCTS
        ),
        14,
    ),
    "shipping early to fill trucks": (
        network(
            lanes=[lane("P", "D", trip_cost=50, trip_capacity=15)],
            site_products=[offer("D", holding_cost=1)],
            demand=EVERY_PERIOD,
        ),
        100 + 5 + 10,
    ),
    "the rest goes by parcel": (
        network(lanes=[lane("D", "R", trip_cost=8, trip_capacity=8), lane("D", "R", mode="parcel", unit_cost=3)]),
        8 + 2 * 3,
    ),
    "the rest is not worth a truck": (
        network(lanes=[lane("D", "R", trip_cost=10, trip_capacity=9)], shortage_cost=4),
        10 + 4,
    ),
    "the rest waits for the next truck": (
        network(
            lanes=[lane("D", "R", trip_cost=20, trip_capacity=8)], demand=[at("R", 10), at("R", 6, "2")], backlog_cost=1
        ),
        40 + 2,
    ),
    "a period with cheap trips": (
        network(
            lanes=[lane("P", "D", trip_cost=30, trip_capacity=5), lane("P", "D", period="2", trip_cost=4)],
            site_products=[offer("D", holding_cost=1)],
            demand=[at("R", 10, "3")],
        ),
        8 + 10,
    ),
    "a period with larger trucks": (
        network(
            lanes=[lane("D", "R", trip_cost=7, trip_capacity=4), lane("D", "R", period="2", trip_capacity=10)],
            demand=EVERY_PERIOD,
        ),
        21 + 7 + 21,
    ),
    "goods without volume need no truck": (
        network(products=WEIGHTLESS, lanes=[lane("D", "R", trip_cost=7, trip_capacity=4)]),
        0,
    ),
    "goods without volume pay a flat trip": (network(products=WEIGHTLESS, lanes=[lane("D", "R", trip_cost=7)]), 7),
    "trucks for a material": (buying(offer("S", "m"), lanes=[lane("S", "P", trip_cost=5, trip_capacity=8)]), 15),
    "whole units are counted by lane, not by truck": (
        network(
            products=whole("a"),
            lanes=[lane("D", "R", trip_cost=4, trip_capacity=4.5), lane("D", "R", mode="parcel", unit_cost=1.5)],
        ),
        8 + 1.5,
    ),
}

LEAST_LOADS = {
    "a least load leaves stock": (
        network(
            lanes=[lane("P", "D", min_load=14)], site_products=[offer("P", unit_cost=2), offer("D", holding_cost=1)]
        ),
        28 + 3 * 4,
    ),
    "a least load that a retailer cannot take": (network(lanes=[lane("D", "R", min_load=14)]), math.inf),
    "products make up a least load together": (
        network(lanes=[lane("D", "R", min_load=14, unit_cost=1)], **TWO_PRODUCTS),
        14,
    ),
    "a cheap product pads a least load": (
        network(
            lanes=[lane("P", "D", min_load=14)], site_products=[offer("P", unit_cost=5), offer("P", "b", unit_cost=1)]
        ),
        50 + 4,
    ),
    "demand waits for a least load": (
        network(lanes=[lane("D", "R", min_load=20)], demand=EVERY_PERIOD[:2], backlog_cost=2),
        20,
    ),
    "a least load in one period": (
        network(lanes=[lane("D", "R", period="2", min_load=11)], demand=EVERY_PERIOD, shortage_cost=3),
        30,
    ),
    "goods without volume have no least load": (
        network(products=WEIGHTLESS, lanes=[lane("D", "R", min_load=14, unit_cost=1)]),
        10,
    ),
    "a least load of a material makes more product": (
        buying(offer("S", "m"), offer("P", unit_cost=1), lanes=[lane("S", "P", min_load=30)]),
        15,
    ),
    "a least load of more than one truck": (
        network(lanes=[lane("P", "D", min_load=13, trip_cost=5, trip_capacity=6)]),
        15,
    ),
    "a rate bracket out of reach": (network(lanes=BRACKETS), 30),
    "shipping more to reach a rate bracket": (network(lanes=BRACKETS, demand=[at("R", 15)]), 40),
    "the highest rate bracket": (network(lanes=BRACKETS, demand=[at("R", 45)]), 75),
}

SINGLE_SOURCING = {
    "the cheap origin is too small": (two_dcs(sites=[site("D", capacity=8)]), 30),
    "one origin in every period": (two_dcs(lane("D", "R", period="2", unit_cost=9), demand=EVERY_PERIOD), 90),
    "one origin for every product": (
        two_dcs(sites=[site("D", listed_only=True)], **TWO_PRODUCTS | {"site_products": [offer("P", "b"), offer("D")]}),
        42,
    ),
    "one origin by two modes": (two_dcs(lane("D", "R", mode="van", capacity=4)), 6),
    "receipts are no second origin": (two_dcs(receipts=[at("R", 4)]), 6),
    "going short beats the dear origin": (two_dcs(sites=[site("D", capacity=8)], shortage_cost=5), 8 + 10),
    "no origin is large enough": (
        two_dcs(lane("D", "R", period="1", capacity=8), lane("E", "R", period="1", capacity=8)),
        math.inf,
    ),
    "goods without volume have one origin too": (two_dcs(sites=[site("D", capacity=8)], products=WEIGHTLESS), 30),
    "a plant with one supplier": (
        buying(
            offer("S", "m", unit_cost=1, max_inflow=15),
            offer("T", "m", unit_cost=2),
            sites=[site("T", type="supplier"), site("P", single_source=True)],
            lanes=[lane("T", "P")],
        ),
        40,
    ),
    "a DC chooses between a plant and another DC": (
        network(
            sites=[site("E", type="dc"), site("D", single_source=True)],
            lanes=[lane("P", "D", capacity=6), lane("P", "E"), lane("E", "D", unit_cost=2)],
        ),
        20,
    ),
}

FREIGHT = TRIPS | LEAST_LOADS | SINGLE_SOURCING
