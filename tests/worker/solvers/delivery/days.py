"""Random deliveries, and their optima by trying every plan."""

import itertools
import math

from hypothesis import strategies as st


def day(quantities, matrix, *, products=None, capacity=10, count=None, **fields):
    """One product that takes no time, unless told otherwise."""
    products = products or ["p"] * len(quantities)
    return {
        "kind": "delivery",
        "products": [{"id": name, "unit_time": 0} for name in dict.fromkeys(products)],
        "default_setup": 0,
        "customers": [
            {"id": f"c{number}", "product": product, "quantity": quantity}
            for number, (product, quantity) in enumerate(zip(products, quantities, strict=True), start=1)
        ],
        "travel": {"matrix": matrix},
        "vehicles": {"capacity": capacity, "count": count},
        "costs": {"travel_time": 1},
    } | fields


def evenly_apart(customers, time=1):
    return [[time] * (customers + 1) for _ in range(customers + 1)]


def routes(plan):
    return sorted(route["customers"] for route in plan["routes"])


@st.composite
def tiny_days(draw):
    customers, scale = draw(st.integers(1, 5)), draw(st.sampled_from([1e-3, 1 / 3, 1, 1e3, 1e6]))
    names = ["a", "b", "c"][: draw(st.integers(1, 3))]
    time, rate = st.integers(0, 9), st.integers(0, 5).map(lambda units: units * scale)
    maybe = st.sampled_from([*range(10), None])

    def several(values, count):
        return st.lists(values, min_size=count, max_size=count)

    instance = day(
        draw(several(st.integers(1, 6), customers)),
        draw(several(several(maybe, customers + 1), customers + 1)),
        products=draw(several(st.sampled_from(names), customers)),
        capacity=draw(st.integers(5, 15)),
        count=draw(st.sampled_from([None, None, 1, 2, 3])),
        setups=[{"from": one, "to": other, "time": draw(maybe)} for one, other in itertools.permutations(names, 2)],
        soft_deadline=draw(st.none() | st.integers(0, 30)),
        hard_deadline=draw(st.none() | st.integers(20, 70)),
        costs={name: draw(rate) for name in ("production_time", "travel_time", "lateness", "vehicle")},
    )
    instance["products"] = [{"id": name, "unit_time": draw(time) / 5, "initial_setup": draw(time)} for name in names]
    instance["vehicles"] |= {"load_time": draw(time) / 10, "unload_time": draw(time) / 10}
    return instance


def optimum(instance):
    """Infinite if there is no plan."""
    customers, best = instance["customers"], math.inf
    for sequence in itertools.permutations({customer["product"] for customer in customers}):
        if finish := _finish(instance, sequence):
            routing = _routing(instance, finish, frozenset(range(1, len(customers) + 1)), _fleet(instance))
            best = min(best, instance["costs"]["production_time"] * finish[sequence[-1]] + routing)
    return best


def _fleet(instance):
    return instance["vehicles"]["count"] or len(instance["customers"])


def _finish(instance, sequence):
    products = {product["id"]: product for product in instance["products"]}
    setups = {(row["from"], row["to"]): row["time"] for row in instance["setups"]}
    times = [products[sequence[0]]["initial_setup"], *(setups[pair] for pair in itertools.pairwise(sequence))]
    if None in times:
        return None
    work = [
        setup + products[name]["unit_time"] * sum(c["quantity"] for c in instance["customers"] if c["product"] == name)
        for name, setup in zip(sequence, times, strict=True)
    ]
    return dict(zip(sequence, itertools.accumulate(work), strict=True))


def _routing(instance, finish, waiting, vehicles):
    if not waiting or not vehicles:
        return math.inf if waiting else 0
    return min(
        _route(instance, finish, stops) + _routing(instance, finish, waiting - set(stops), vehicles - 1)
        for length in range(1, len(waiting) + 1)
        for stops in itertools.permutations(waiting, length)
        if min(waiting) in stops
    )


def _route(instance, finish, stops):
    vehicles, costs = instance["vehicles"], instance["costs"]
    soft, hard = (math.inf if instance[name] is None else instance[name] for name in ("soft_deadline", "hard_deadline"))
    served = [instance["customers"][stop - 1] for stop in stops]
    legs = [instance["travel"]["matrix"][one][other] for one, other in itertools.pairwise([0, *stops, 0])]
    load = sum(customer["quantity"] for customer in served)
    if None in legs or load > vehicles["capacity"]:
        return math.inf
    clock = max(finish[customer["product"]] for customer in served) + vehicles["load_time"] * load
    cost = costs["vehicle"] + costs["travel_time"] * sum(legs)
    for customer, leg in zip(served, legs, strict=False):
        if (clock := clock + leg) > hard + 1e-9:
            return math.inf
        cost += costs["lateness"] * customer["quantity"] * max(0, clock - soft)
        clock += vehicles["unload_time"] * customer["quantity"]
    return cost
