"""Random shops, and their optima by trying every plan."""

import itertools
import math

import numpy as np
from hypothesis import strategies as st

OBJECTIVES = ("free_time", "makespan", "total_setup")


def shop(processing, initial, matrix, machines, available, objective="free_time"):
    orders = [
        {"id": f"o{number}", "processing_time": time, "initial_setup": setup}
        for number, (time, setup) in enumerate(zip(processing, initial, strict=True))
    ]
    return {
        "kind": "schedule",
        "machines": machines,
        "available_time": available,
        "orders": orders,
        "setup_matrix": matrix,
        "objective": objective,
    }


def sequences(plan):
    return [machine["orders"] for machine in plan["machines"]]


def recipe(orders, seed=1, *, machines=None, available=480, objective="free_time", forbidden=0.0):
    rng = np.random.default_rng(seed)
    processing = rng.normal(100, 30, orders).round().clip(1).tolist()
    initial, matrix = rng.integers(0, 101, orders).tolist(), rng.integers(0, 101, (orders, orders)).tolist()
    matrix = [[None if rng.random() < forbidden else time for time in row] for row in matrix]
    return shop(processing, initial, matrix, machines or math.ceil(0.3 * orders) + 2, available, objective)


@st.composite
def small_shops(draw):
    orders, scale = draw(st.integers(1, 6)), draw(st.sampled_from([1, 0.1, 1 / 3, 1e-3, 1e5]))

    def row(values):
        return st.lists(values, min_size=orders, max_size=orders)

    time = st.integers(0, 9).map(lambda units: units * scale)
    processing = draw(row(st.integers(1, 9).map(lambda units: units * scale)))
    matrix = draw(row(row(st.one_of(time, time, st.none()))))
    available = draw(st.integers(8, 45)) * scale
    objective = draw(st.sampled_from(OBJECTIVES))
    if objective != "free_time":
        available = draw(st.sampled_from([available, available, 1e15, None]))
    machines = draw(st.integers(1, 4))
    named = [{"id": f"m{number}"} for number in range(machines)]
    instance = shop(processing, draw(row(time)), matrix, draw(st.sampled_from([machines, named])), available, objective)
    if draw(st.booleans()):
        for order in instance["orders"]:
            order["setup_time"] = draw(st.integers(0, 3)) * scale
    return instance


def slack(instance):
    """For rounding error."""
    return 1e-7 * max(order["processing_time"] for order in instance["orders"])


def optimum(instance):
    """None if there is no plan."""
    orders, available, machines = instance["orders"], instance["available_time"] or 1e99, instance["machines"]
    machines = machines if isinstance(machines, int) else len(machines)

    def load(sequence):
        setups = [instance["setup_matrix"][before][after] for before, after in itertools.pairwise(sequence)]
        if None in setups:
            return math.inf
        setups += [orders[number].get("setup_time", 0) for number in sequence]
        return orders[sequence[0]]["initial_setup"] + sum(setups) + sum(orders[n]["processing_time"] for n in sequence)

    values = []
    for groups in _partitions(list(range(len(orders)))):
        loads = [min(map(load, itertools.permutations(group))) for group in groups]
        if len(loads) <= machines and max(loads) <= available * (1 + 1e-12):
            values.append(
                {
                    "free_time": available * (machines - len(loads) + 1) - min(loads),
                    "makespan": max(loads),
                    "total_setup": sum(loads) - sum(order["processing_time"] for order in orders),
                }[instance["objective"]]
            )
    return (max if instance["objective"] == "free_time" else min)(values, default=None)


def _partitions(items):
    if not items:
        yield []
        return
    for groups in _partitions(items[1:]):
        yield [[items[0]], *groups]
        for number, group in enumerate(groups):
            yield [*groups[:number], [items[0], *group], *groups[number + 1 :]]
