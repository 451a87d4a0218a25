"""Seeded random factories."""

import itertools
import random

from tests.worker.solvers.network.factory.freight_samples import with_freight
from tests.worker.solvers.network.samples import random_network

_OCCASIONAL = (
    "stock, safety, receipts, whole, lead, shortage, overrides, status, limits, capacity, fractions, prices, "
    "site bills, lots, contracts, max stock, soft safety, repeats, any lane, listed, dear materials, fixed costs, trade"
)
SHARES_OF_SEEDS = (
    dict.fromkeys(("materials", "levels", "resources", "stocked"), 0.8)
    | dict.fromkeys(("recipes", "families", "overtime", "backlog"), 0.5)
    | dict.fromkeys(_OCCASIONAL.split(", "), 0.35)
)
QUANTITIES = {
    "sites": ("capacity", "inflow_capacity"),
    "site_products": (
        "max_inflow",
        "min_inflow",
        "initial_stock",
        "safety_stock",
        "max_stock",
        "min_lot",
        "lot_multiple",
    ),
    "lanes": ("capacity", "trip_capacity", "min_load"),
    "demand": ("quantity",),
    "receipts": ("quantity",),
}
PER_UNIT = {
    "site_products": ("unit_cost", "holding_cost", "safety_stock_cost"),
    "lanes": ("unit_cost",),
    "lane_costs": ("unit_cost",),
    "demand": ("shortage_cost", "backlog_cost"),
    "resource_use": ("unit_time",),
}


def random_factory(seed, *, size=1, scale=1.0, units=1.0):
    """Every feature turns up, each in some of the seeds.

    `scale` multiplies the costs. `units` multiplies the quantities and divides the figures per unit, which leaves the
    optimum as it is unless a product comes in whole units.
    """
    return in_other_units(_Draw(seed, size, scale).instance(), units)


def random_freight(seed):
    """Freight on a four-tier network for an odd seed, and on a factory for an even one."""
    return with_freight(random_network(seed) if seed % 2 else random_factory(seed), seed)


def has_whole_units(instance):
    return any(row.get("whole_units") for row in instance["products"])


def in_other_units(instance, units):
    def converted(row, table):
        larger = {field: row[field] * units for field in QUANTITIES.get(table, ()) if field in row}
        return row | larger | {field: row[field] / units for field in PER_UNIT.get(table, ()) if field in row}

    tables = [table for table in QUANTITIES | PER_UNIT if table in instance]
    return converted(instance, "demand") | {name: [converted(row, name) for row in instance[name]] for name in tables}


class _Draw:
    """The first supplier, plant and DC form a chain that can do everything, so that most draws have a plan."""

    def __init__(self, seed, size, scale):
        self.rng, self.size, self.scale = random.Random(seed), size, scale
        self.has = {feature: self.chance(share) for feature, share in SHARES_OF_SEEDS.items()}
        self.lone = self.chance(0.1)
        self.periods = [f"t{number}" for number in range(self.rng.randint(2, 3) + 2 * (size - 1) + self.has["lead"])]
        self.goods = self.some("g", 1, 2)
        self.raws = self.some("m", 1, 2) if self.has["materials"] else []
        self.parts = self.some("i", 1, 2) if self.has["levels"] and self.raws else []
        self.items = self.goods + self.parts + self.raws
        self.plants = ["P0"] if self.lone else self.some("P", 1, 2)
        self.suppliers = self.some("S", 1, 2) if (self.raws or self.has["trade"]) and not self.lone else []
        self.dcs, self.retailers = ([], []) if self.lone else (self.some("D", 0, 2), self.some("R", 0, 2))
        self.room = 60 * size * size

    def instance(self):
        offers, resources = self.site_products(), self.some("line", 1, 2) if self.has["resources"] else []
        lanes = self.lanes()
        return {
            "kind": "network",
            "periods": self.periods,
            "products": self.products(),
            "sites": self.sites(),
            "site_products": offers,
            "bill_of_materials": self.bills(),
            "resources": [row for id in resources for row in self.resource(id)],
            "resource_use": self.resource_use(resources, offers),
            "demand": self.demand(),
            "receipts": self.receipts(),
            "open_limits": self.open_limits(),
            **({"lanes": lanes, "lane_costs": self.lane_costs(lanes)} if lanes else {}),
            **({"shortage_cost": self.scale * 80} if self.chance(0.75 if self.has["lead"] else 0.35) else {}),
            **self.maybe("backlog", 0.5, backlog_cost=self.cost(5)),
        }

    def chance(self, share):
        return self.rng.random() < share

    def maybe(self, feature, share, **fields):
        return fields if self.chance(share) and self.has[feature] else {}

    def some(self, prefix, least, most):
        return [f"{prefix}{number}" for number in range(self.rng.randint(least, most * self.size))]

    def amount(self, least, most):
        return self.rng.randint(least, most) + (self.rng.choice([0, 0.25, 0.5]) if self.has["fractions"] else 0)

    def cost(self, most):
        return self.scale * (round(self.rng.uniform(0, most), 2) if self.chance(0.75) else 0)

    def override(self, key, share, choices):
        """No row, or one that changes one of the choices in one period."""
        if not (self.has["overrides"] and self.chance(share)):
            return []
        return [key | {"period": self.rng.choice(self.periods)} | self.rng.choice([each for each in choices if each])]

    def products(self):
        rows = []
        for id in self.items:
            whole = self.maybe("whole", 0.7 if id in self.raws else 0.4, whole_units=True)
            rows.append({"id": id, "volume": self.rng.choice([0.5, 1, 2])} | whole)
            rows += self.override({"id": id}, 0.3, [{"volume": 3}, self.maybe("whole", 1, whole_units=not whole)])
        return rows

    def sites(self):
        rows = [{"id": id, "type": "retailer"} for id in self.retailers]
        for kind, ids in self.tiers():
            room = self.room * (1 if kind == "dc" else 3)
            for id in ids:
                row = {"id": id, "type": kind} | self.maybe("fixed costs", 0.8, fixed_cost=self.cost(40))
                row |= self.maybe("capacity", 0.4, capacity=self.amount(room // 2, 2 * room))
                row |= self.maybe("capacity", 0.4, inflow_capacity=self.amount(room // 4, room))
                row |= self.maybe("listed", 0.8 * (kind == "dc"), listed_only=True)
                rows.append(row | self.maybe("status", 0.2, status="open"))
                if self.has["status"] and self.chance(0.05 if id == ids[0] else 0.4):
                    rows.append({"id": id, "period": self.rng.choice(self.periods), "status": "closed"})
        return rows

    def tiers(self):
        return ("supplier", self.suppliers), ("plant", self.plants), ("dc", self.dcs)

    def site_products(self):
        rows = []
        for kind, ids in self.tiers():
            for id, product in itertools.product(ids, self.items):
                if self.chance(self.share_listed(kind, id == ids[0], product)):
                    rows += self.offer(kind, {"site": id, "product": product}, backbone=id == ids[0])
        return rows

    def share_listed(self, kind, first, product):
        if kind == "supplier":
            return (1 if first else 0.7) if product in self.raws else 0.4 * self.has["trade"]
        if kind == "dc":
            return (1 if first else 0.6) if product in self.goods else 0.3 * self.has["any lane"]
        if product in self.raws:
            return 1 if self.lone else 0.6 * self.has["stocked"]
        return 1 if first else 0.6

    def offer(self, kind, key, backbone):
        raw, material = key["product"] in self.raws, key["product"] not in self.goods
        row = key | {"unit_cost": self.cost(3), "setup_cost": self.cost(30)}
        row |= self.maybe("capacity", 0.3, capacity_use=self.rng.choice([0, 0.5, 1.5]))
        row |= self.maybe("capacity", 0.2, max_inflow=self.amount(self.room // 4, self.room))
        changes = [{"setup_cost": self.cost(30)}]
        if kind == "plant" and raw and (self.lone or self.chance(0.1)):
            row["makes"] = True
        if kind == "plant" and not raw and not backbone and self.chance(0.2):
            row["makes"] = False
        if kind == "plant":
            changes.append({"makes": not row.get("makes", not raw)} if self.chance(0.5) else {})
        if kind != "plant" or row.get("makes", not raw):
            row |= self.inflow_terms(kind, 0.35)
            changes += [self.inflow_terms(kind, 1), self.maybe("contracts", 1, min_inflow=self.amount(1, 9))]
        if kind != "supplier":
            row["holding_cost"] = self.cost(9 if material and self.has["dear materials"] else 2)
            row |= self.maybe("dear materials", 0.7 * material, initial_stock=self.amount(10, 40))
            row |= self.maybe("stock", 0.5, initial_stock=self.amount(0, 15)) | self.stock_terms(0.35)
            changes.append(self.stock_terms(0.8))
            if "max_stock" in row and self.chance(0.8):
                row["max_stock"] = max(row["max_stock"], row.get("initial_stock", 0), row.get("safety_stock", 0))
        return [row, *self.override(key, 0.5, changes)]

    def inflow_terms(self, kind, share):
        return (
            self.maybe("lots", share, min_lot=self.amount(0, 20))
            | self.maybe("lots", 0.7 * share, lot_multiple=self.rng.choice([2, 2.5, 4, 5, 10]))
            | self.maybe("lead", 0.7 * share * (kind != "dc"), lead_time=self.rng.choice([0, 1, 1, 1, 2]))
            | self.maybe("contracts", 0.2 * share * (not self.has["lead"]), min_inflow=self.amount(1, 5))
        )

    def stock_terms(self, share):
        return (
            self.maybe("safety", 0.5 * share, safety_stock=self.amount(0, 6))
            | self.maybe("soft safety", 1.4 * share, safety_stock=self.amount(2, 12), safety_stock_cost=self.cost(8))
            | self.maybe("max stock", share, max_stock=self.amount(0, 20))
        )

    def bills(self):
        rows = {}
        per_unit = [1, 2, 0.5, 0.25, 1.5, 0.3] if self.has["fractions"] or self.has["whole"] else [1, 1, 2]

        def add(product, material, **scope):
            row = {"product": product, "material": material, **scope}
            rows[product, material, scope.get("site"), scope.get("recipe")] = row | {
                "quantity": self.rng.choice(per_unit)
            }

        for position, material in enumerate(self.items):
            users = [] if material in self.goods else [id for id in self.items[:position] if id not in self.raws]
            for product in users:
                if product == users[-1] or self.chance(0.3):
                    add(product, material, **(recipe := self.recipe(0.4)))
                    if self.has["site bills"] and self.chance(0.5):
                        add(product, material, site=self.rng.choice(self.plants), **recipe)
                if self.has["recipes"] and self.chance(0.4):
                    add(product, material, recipe="B", **self.maybe("site bills", 0.4, site=self.plants[-1]))
        return list(rows.values())

    def recipe(self, share):
        return self.maybe("recipes", share, recipe=self.rng.choice(["A", "A", "B", "default"]))

    def resource(self, id):
        room = self.room // 2
        row = {"id": id, "unit_cost": self.cost(1)} | (
            {"capacity": self.amount(room, 4 * room)} if self.chance(0.9) else {}
        )
        row |= self.maybe(
            "overtime", 0.8, capacity=self.amount(room // 6, room // 2), max_overtime=self.amount(room, 3 * room)
        )
        row |= self.maybe("overtime", 0.9, overtime_cost=self.cost(3))
        changes = [{"capacity": self.amount(0, room)}, {"unit_cost": self.cost(3)}]
        changes.append(self.maybe("overtime", 1, max_overtime=self.amount(0, room), overtime_cost=self.cost(6)))
        return [row, *self.override({"id": id}, 0.7, changes)]

    def resource_use(self, resources, offers):
        rows = {}
        runs = [
            (row["site"], row["product"])
            for row in offers
            if row["site"] in self.plants and "period" not in row and row.get("makes", row["product"] not in self.raws)
        ]
        for resource in resources:
            family_times = {family: self.amount(0, 12) for family in ("light", "dark")}
            for (site, product), share in itertools.product(runs, (0.6, 0.3 * self.has["recipes"])):
                if self.chance(share):
                    row = {"resource": resource, "site": site, "product": product} | self.recipe(0.6)
                    row |= {"unit_time": self.rng.choice([0, 0.5, 0.5, 1, 1.5])}
                    row |= {"setup_time": self.amount(0, 8)} if self.chance(0.7) else {}
                    family = self.rng.choice(["light", "light", "dark"])
                    row |= self.maybe("families", 0.8, family=family, setup_time=family_times[family])
                    rows[resource, site, product, row.get("recipe")] = row
        return list(rows.values())

    def lanes(self):
        tiers = [self.suppliers, self.plants, self.dcs, self.retailers]
        usual = {}
        for origins, destinations in itertools.pairwise(tiers if self.dcs else [*tiers[:2], self.retailers]):
            usual |= {ends: 1 if ends[0] == origins[0] else 0.7 for ends in itertools.product(origins, destinations)}
        rows = []
        for ends in itertools.product(itertools.chain(*tiers[:3]), itertools.chain(*tiers[1:])):
            if ends[0] != ends[1] and self.chance(usual.get(ends, 0.5 * self.has["any lane"])):
                rows += self.lane(*ends, "road") + (self.lane(*ends, "rail") if self.chance(0.2) else [])
        return rows

    def lane(self, origin, destination, mode):
        key = {"origin": origin, "destination": destination, "mode": mode}
        row = key | {"unit_cost": self.cost(3)} | self.maybe("lead", 0.2, lead_time=1)
        row |= {"capacity": self.amount(0, 25)} if mode == "rail" else self.maybe("capacity", 0.2, capacity=self.room)
        changes = [{"unit_cost": self.cost(4)}, self.maybe("lead", 1, lead_time=1 - row.get("lead_time", 0))]
        return [row, *self.override(key, 0.2, changes)]

    def lane_costs(self, lanes):
        return [
            {field: row[field] for field in ("origin", "destination", "mode")}
            | {"product": self.rng.choice(self.items), "unit_cost": self.cost(4)}
            for row in lanes
            if "period" not in row and self.has["prices"] and self.chance(0.5)
        ]

    def demand(self):
        places = self.retailers + self.dcs[: self.rng.randint(0, 2)]
        places += self.plants[:1] if not places or self.chance(0.25) else []
        wanted = list(itertools.product(places, self.goods))
        if self.goods != self.items and self.has["trade"]:
            wanted.append((self.rng.choice(self.plants), self.rng.choice(self.parts + self.raws)))
        rows = []
        for (site, product), period in itertools.product(wanted, self.periods[self.has["lead"] * self.chance(0.7) :]):
            for share in (0.75, 0.4 * self.has["repeats"]):
                if self.chance(share):
                    row = {"site": site, "product": product, "period": period, "quantity": self.amount(0, 10)}
                    row |= self.maybe("shortage", 0.6, shortage_cost=self.cost(60))
                    row |= self.maybe("backlog", 0.6, backlog_cost=self.cost(4))
                    rows.append(row | self.maybe("backlog", 0.4, max_delay=self.rng.choice([0, 1, 1, 2])))
        return rows

    def receipts(self):
        places = itertools.product(self.plants + self.dcs + self.retailers, self.items)
        return [
            {"site": site, "product": product, "period": self.rng.choice(self.periods), "quantity": self.amount(1, 15)}
            for site, product in places
            for share in (0.35 if product in self.goods or site in self.plants else 0.1, 0.15 * self.has["repeats"])
            if self.has["receipts"] and self.chance(share)
        ]

    def open_limits(self):
        held_open = any(self.has[feature] for feature in ("stock", "dear materials", "safety", "receipts"))
        return [
            {"type": kind, "max_open": len(ids) - 1}
            for kind, ids in self.tiers()
            if len(ids) > 1 and self.has["limits"] and self.chance(0.2 if held_open and kind != "supplier" else 0.9)
        ]
