"""Seeded small shops that mix every field, and all their plans as the evaluator scores them."""

import itertools
import random
from datetime import datetime, timedelta
from functools import cache

from app.problems.faults import InvalidInput
from app.problems.schedule.problem import ScheduleProblem
from app.problems.schedule.schema import Machine, SchedulePlan

OBJECTIVES = ("tardiness", "makespan", "cost", "total_setup", "free_time")
UNIX_TIME = 1_800_000_000
SIZES = [(1, 0), (1, 0), (1, 0), (0.1, 0), (1 / 3, 0), (1e-3, 0), (1e5, 0), (60, UNIX_TIME), (7.3, UNIX_TIME)]
MONDAY = datetime(2026, 3, 2)
PROBLEM = ScheduleProblem()


def small_shop(seed, orders=None, machines=None, **fixed):
    """A valid instance. `fixed` turns features on or off by name; the others are drawn."""
    rng = random.Random(seed)
    while True:
        count = machines or rng.choice([1, 2, 2, 3])
        document = _Draw(rng, orders or rng.randint(2, 5 if count < 3 else 4), count, fixed).shop(OBJECTIVES[seed % 5])
        try:
            PROBLEM.read_instance(document)
        except InvalidInput:
            continue
        return document


class _Draw:
    def __init__(self, rng, orders, machines, fixed):
        self.rng, self.fixed = rng, fixed
        self.names, self.hosts = [f"o{n}" for n in range(orders)], [str(n + 1) for n in range(machines)]
        self.has_shifts = self.has("shifts", 0.2)
        self.unit, self.zero = (1, 0) if self.has_shifts else rng.choice(SIZES)
        self.dated = self.has_shifts and self.has("dates", 0.5)
        self.length = (6 + 7 * orders // machines) * (2 if self.has_shifts else 1)
        self.least, self.forbidden = 0 if self.has("zero_times", 0.25) else 1, 0.3 * self.has("forbidden", 0.3)

    def has(self, feature, chance):
        return self.fixed.get(feature, self.rng.random() < chance)

    def time(self, most=9):
        return self.rng.randint(self.least, most if self.least or self.rng.random() < 0.7 else 0) * self.unit

    def moment(self, low, high):
        units = self.rng.randint(int(low * self.length), int(high * self.length))
        return self.at(units)

    def at(self, units):
        return (MONDAY + timedelta(hours=units)).isoformat() if self.dated else self.zero + units * self.unit

    def changeover(self):
        return None if self.rng.random() < self.forbidden else self.rng.choice([0, 1, 1, 2, 3, 9]) * self.unit

    def matrix(self):
        return [[self.changeover() for _ in self.names] for _ in self.names]

    def some(self, items, feature, chance, share=0.6):
        return [item for item in items if self.rng.random() < share] if self.has(feature, chance) else []

    def shop(self, objective):
        rng, orders = self.rng, self.orders()
        shop = {"kind": "schedule", "objective": objective, "orders": orders, "machines": self.machines()}
        if objective == "cost":
            shop["costs"] = {part: rng.choice([0, 1, 2, 0.5]) for part in ("tardiness", "setup", "makespan")}
        if objective == "free_time" or self.has("available_time", 0.25):
            shop["available_time"] = self.moment(0.7, 2.5)
        self.add_changeovers(shop)
        shop["processing_times"] = [
            {"order": name, "machine": host, "time": self.time()}
            for name in self.some(self.names, "processing_times", 0.45, 0.8)
            for host in rng.sample(self.hosts, rng.randint(1, len(self.hosts)))
        ]
        self.add_hours(shop)
        for name in self.some(self.names[:2], "pinned", 0.25):
            start = self.moment(0, 0.2) if rng.random() < 0.5 else None
            shop.setdefault("pinned", []).append({"order": name, "machine": rng.choice(self.hosts), "start": start})
        if self.has("now", 0.2) or (self.zero and rng.random() < 0.6):
            shop["now"] = self.moment(0, 0.2)
        return shop

    def orders(self):
        rng, orders = self.rng, [{"id": name, "processing_time": self.time()} for name in self.names]
        fields = {
            "initial_setup": (0.4, 0.8, lambda: self.time(6)),
            "setup_time": (0.3, 0.6, lambda: self.time(3)),
            "release_time": (0.45, 1 if self.zero else 0.6, lambda: self.moment(0, 0.4)),
            "due_time": (1, 0.85, lambda: self.moment(0, 0.6)),
            "deadline": (0.35, 0.7, lambda: self.moment(0.4, 1.1)),
            "weight": (0.6, 0.9, lambda: rng.choice([0, 1, 2, 5, 1 if self.unit == 1 else 0.7])),
        }
        for field, (chance, share, draw) in fields.items():
            for order in self.some(orders, field, chance, share):
                order[field] = draw()
        for place in self.some(range(1, len(orders)), "after", 0.45):
            orders[place]["after"] = rng.sample(self.names[:place], min(place, rng.choice([1, 1, 2])))
        rng.shuffle(orders)
        return orders

    def machines(self):
        machines = [{"id": host} for host in self.hosts]
        for machine in self.some(machines, "speed", 0.3):
            machine["speed"] = self.rng.choice([0.5, 2, 1.5])
        for machine in self.some(machines, "available_from", 0.25):
            machine["available_from"] = self.moment(0, 0.5)
        return machines

    def add_changeovers(self, shop):
        rng, way = self.rng, self.fixed.get("changeovers", self.rng.choice(["none", "families", "families", "matrix"]))
        if way == "matrix":
            shop["setup_matrix"] = self.matrix()
        elif way == "families":
            for order in shop["orders"]:
                order["family"] = rng.choice(["a", "b", "c", None])
            shop["default_setup"] = self.time(4)
            shop["setups"] = [
                {"from": before, "to": after, "time": self.changeover(), "machine": host}
                for host in [None, *self.some(self.hosts, "setups_by_machine", 0.3)]
                for before, after in itertools.product(rng.choice(["abc", "ab"]), repeat=2)
                if rng.random() < (0.15 if before == after else 0.8)
            ]
        for machine in self.some(shop["machines"], "machine_matrices", 0.25 * (way != "none")):
            machine["setup_matrix"] = self.matrix()
        for machine in self.some(shop["machines"], "machine_families", 0.4 * (way != "none")):
            order = rng.choice(shop["orders"])
            machine["family"] = order.get("family") or order["id"]
        if all(len(machine) == 1 for machine in shop["machines"]):
            shop["machines"] = len(self.hosts)

    def add_hours(self, shop):
        rng, shop["downtime"] = self.rng, []
        for host in self.some([None, *self.hosts], "downtime", 0.3):
            start = rng.randint(0, self.length // 2)
            shop["downtime"].append(
                {"machine": host, "start": self.at(start), "end": self.at(start + rng.randint(1, 9))}
            )
        if self.has_shifts:
            shop |= {"start": MONDAY.isoformat(), "time_unit": "hours"}
            shop["shifts"] = [
                {"machine": host, "from": rng.choice(["00:00", "02:30", "22:00"]), "to": rng.choice(["08:00", "14:00"])}
                for host in rng.sample([None, *self.hosts], rng.randint(1, 2))
            ]


def every_plan(instance):
    """Pinned orders lead their machines, as they must."""
    hosts = [str(n + 1) for n in range(instance.machines)] if isinstance(instance.machines, int) else None
    hosts = hosts or [machine.id for machine in instance.machines]
    pins = {host: [pin.order for pin in instance.pinned if pin.machine == host] for host in hosts}
    names = [order.id for order in instance.orders if all(pin.order != order.id for pin in instance.pinned)]
    for sequence in itertools.permutations(names):
        for cuts in itertools.combinations_with_replacement(range(len(names) + 1), len(hosts) - 1):
            rows = (sequence[first:last] for first, last in itertools.pairwise([0, *cuts, len(names)]))
            entries = [
                Machine.model_construct(id=h, orders=[*pins[h], *row]) for h, row in zip(hosts, rows, strict=True)
            ]
            yield SchedulePlan.model_construct(machines=entries)


@cache
def tried(seed, **fixed):
    """A shop's document and instance, each plan with its assessment, and the optimum, or None."""
    instance = PROBLEM.read_instance(document := small_shop(seed, **fixed))
    plans = [(plan, PROBLEM.assess(instance, plan)) for plan in every_plan(instance)]
    values = [each.evaluation.objective for _, each in plans if each.evaluation.feasible]
    return document, instance, plans, (max if instance.goal == "free_time" else min)(values, default=None)
