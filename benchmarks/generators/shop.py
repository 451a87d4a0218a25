"""Generated shops with families, due times and unequal machines."""

from itertools import permutations
from typing import Any

import numpy as np

from benchmarks.generators.drawing import Row, names, whole

MEAN_TIME = 60


def generate(family: str, size: str, seed: int) -> dict[str, Any]:
    """`families` has one step to an order, on machines of three speeds. `routings` has three, and a stop each night."""
    orders = int(size)
    rng = np.random.default_rng([seed, orders])
    machines, families = names("M", min(max(orders // 12, 3), 50)), names("F", min(max(orders // 12, 3), 40))
    span = orders * MEAN_TIME // len(machines)
    shop = {
        "kind": "schedule",
        "name": f"{family}-{size}-{seed}",
        "machines": [{"id": name, "family": str(rng.choice(families))} for name in machines],
        "setups": [{"from": one, "to": other, "time": whole(rng, 5, 45)} for one, other in permutations(families, 2)],
        "objective": "cost",
        "costs": {"tardiness": 1, "setup": 2},
    }
    if family == "families":
        return shop | _one_step(shop["machines"], orders, families, span, rng)
    return shop | _three_steps(machines, orders, families, span, rng)


def _dates(rng: np.random.Generator, span: int, work: int) -> tuple[int, Row]:
    release = whole(rng, 0, int(0.7 * span))
    return release, {"due_time": release + work + whole(rng, 0, span // 3), "weight": whole(rng, 1, 5)}


def _one_step(machines: Any, count: int, families: list[str], span: int, rng: np.random.Generator) -> Row:
    orders = []
    for name in names("J", count):
        time = 6 * whole(rng, 5, 30)
        release, due = _dates(rng, span, time)
        orders.append({"id": name, "family": str(rng.choice(families)), "processing_time": time})
        orders[-1] |= {"release_time": release, **due}
    return {
        "machines": [machine | {"speed": 1 + number % 3} for number, machine in enumerate(machines)],
        "orders": orders,
    }


def _three_steps(machines: list[str], count: int, families: list[str], span: int, rng: np.random.Generator) -> Row:
    orders, times = [], []
    for job in names("J", count // 3):
        family, (release, due) = str(rng.choice(families)), _dates(rng, 3 * span // 2, 3 * MEAN_TIME)
        for step, extra in enumerate([{"release_time": release}, {}, due]):
            name, usual, stage = f"{job}.{step + 1}", whole(rng, 20, 90), machines[step::3]
            orders.append({"id": name, "family": family, "after": [f"{job}.{step}"] if step else [], **extra})
            for machine in rng.choice(stage, min(len(stage), 4), replace=False).tolist():
                times.append({"order": name, "machine": machine, "time": usual + whole(rng, 0, 20)})
    nights = [{"start": day + 960, "end": day + 1440} for day in range(0, 3 * span, 1440)]
    return {"orders": orders, "processing_times": times, "downtime": nights}
