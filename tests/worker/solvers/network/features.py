"""For each feature, a tiny network and its optimum, worked out by hand. See `network` for what they start from."""

from tests.app.problems.network.builders import at, lane, network, offer, site, uses

TWO_DCS = {
    "sites": [site("D", fixed_cost=30), site("E", type="dc", fixed_cost=5)],
    "lanes": [lane("P", "E"), lane("E", "R", unit_cost=2)],
}
EVERY_PERIOD = [at("R", 10, period) for period in "123"]
HOLDING = [offer("P", holding_cost=1), offer("D", holding_cost=2)]

FEATURES = {
    "unit costs": (
        network(site_products=[offer("P", unit_cost=2), offer("D", unit_cost=1)], lanes=[lane("D", "R", unit_cost=4)]),
        70,
    ),
    "set-up against holding": (
        network(
            site_products=[offer("P", setup_cost=25, holding_cost=1), offer("D", holding_cost=2)], demand=EVERY_PERIOD
        ),
        25 + 20 + 10,
    ),
    "fixed costs": (network(**TWO_DCS), 5 + 20),
    "status open": (network(sites=[site("D", fixed_cost=7, status="open")]), 21),
    "status closed": (
        network(sites=[*TWO_DCS["sites"], site("E", period="1", status="closed")], lanes=TWO_DCS["lanes"]),
        30,
    ),
    "open limit": (
        network(
            sites=[site("E", type="dc"), site("Q", type="retailer")],
            lanes=[lane("P", "E"), lane("E", "Q"), lane("E", "R", unit_cost=2), lane("D", "Q", unit_cost=3)],
            demand=[at("R", 10), at("Q", 10)],
            open_limits=[{"type": "dc", "max_open": 1}],
        ),
        20,
    ),
    "site capacity": (
        network(
            sites=[site("D", capacity=12), site("E", type="dc")],
            lanes=TWO_DCS["lanes"],
            site_products=[offer("D", capacity_use=2)],
        ),
        4 * 2,
    ),
    "inflow capacity": (
        network(sites=[site("P", inflow_capacity=6)], site_products=HOLDING, demand=[at("R", 10, "2")]),
        4,
    ),
    "max inflow": (
        network(site_products=[offer("P", max_inflow=4, holding_cost=1), HOLDING[1]], demand=[at("R", 10, "3")]),
        2 + 6,
    ),
    "lane capacity and volume": (
        network(
            products=[{"id": "a", "volume": 2}],
            site_products=[offer("P", "b")],
            lanes=[lane("D", "R", unit_cost=5), lane("D", "R", mode="rail", unit_cost=1, capacity=14)],
            demand=[at("R", 10), at("R", 10, product="b")],
        ),
        12 * 1 + 8 * 5,
    ),
    "a lane with no capacity": (
        network(lanes=[lane("D", "R", unit_cost=5), lane("D", "R", mode="rail", unit_cost=1, capacity=0)]),
        50,
    ),
    "lead time": (
        network(
            lanes=[lane("P", "D", unit_cost=5), lane("P", "D", mode="sea", unit_cost=1, lead_time=2)],
            demand=EVERY_PERIOD,
        ),
        50 + 50 + 10,
    ),
    "lane costs": (
        network(lanes=[lane("D", "R", unit_cost=5)], lane_costs=[lane("D", "R", product="a", unit_cost=2)]),
        20,
    ),
    "period override": (
        network(
            site_products=[offer("P", unit_cost=5, holding_cost=1), offer("P", period="1", unit_cost=1), HOLDING[1]],
            demand=[at("R", 10, "3")],
        ),
        10 + 20,
    ),
    "initial stock": (network(site_products=[offer("P", unit_cost=3), offer("D", initial_stock=6)]), 12),
    "stock left over goes where it is cheap": (
        network(site_products=[offer("P", initial_stock=15, holding_cost=4), offer("D", holding_cost=1)]),
        15,
    ),
    "stock must leave a site before it closes": (
        network(
            sites=[site("P", period="2", status="closed")], site_products=[offer("P", initial_stock=15), HOLDING[1]]
        ),
        30,
    ),
    "safety stock": (
        network(site_products=[offer("P", unit_cost=3), offer("D", safety_stock=4, holding_cost=1)]),
        42 + 12,
    ),
    "receipts": (
        network(site_products=[offer("P", unit_cost=3)], receipts=[at("D", 2), at("R", 3), at("R", 50, "2")]),
        15,
    ),
    "shortage": (network(site_products=[offer("P", unit_cost=1, max_inflow=6)], shortage_cost=4), 6 + 16),
    "shortage that is cheaper than serving": (
        network(sites=[site("D", fixed_cost=50)], demand=[at("R", 10, shortage_cost=4)]),
        40,
    ),
    "demand at a DC": (
        network(lanes=[lane("P", "D", unit_cost=2), lane("D", "R", unit_cost=9)], demand=[at("D", 4), at("D", 3)]),
        14,
    ),
    "materials": (
        network(
            bill_of_materials=[uses("a", "m", 2)],
            site_products=[offer("S", "m", unit_cost=3, setup_cost=7)],
            lanes=[lane("S", "P", unit_cost=1)],
        ),
        80 + 7,
    ),
    "material receipts": (
        network(
            bill_of_materials=[uses("a", "m", 2)],
            site_products=[offer("S", "m", unit_cost=3)],
            receipts=[at("P", 5, product="m")],
        ),
        45,
    ),
    "whole units": (
        network(
            products=[{"id": "a", "whole_units": True}],
            lanes=[lane("D", "R", unit_cost=5), lane("D", "R", mode="rail", capacity=7.5)],
        ),
        15,
    ),
    "whole units for a fractional demand": (
        network(
            products=[{"id": "a", "whole_units": True}],
            site_products=[offer("P", unit_cost=2), HOLDING[1]],
            demand=[at("D", 2.5, "3")],
        ),
        6 + 1,
    ),
    "whole materials": (
        network(
            products=[{"id": "m", "whole_units": True}],
            bill_of_materials=[uses("a", "m", 0.25)],
            site_products=[offer("S", "m", unit_cost=4), offer("P", unit_cost=1)],
        ),
        10 + 3 * 4,
    ),
    "no demand": (network(demand=[]), 0),
}
