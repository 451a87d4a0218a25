"""Stock and late delivery."""

import math

from tests.app.problems.network.builders import at, network, offer, workshop
from tests.worker.solvers.network.factory.features.parts import MATERIAL_STORES, buying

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
