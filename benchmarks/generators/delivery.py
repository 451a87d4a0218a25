"""Generated deliveries."""

import math
from typing import Any

import numpy as np

from benchmarks.generators.drawing import names


def generate(family: str, size: str, seed: int) -> dict[str, Any]:
    """`delivery` is Park and Hong's recipe. `routing` has one product and no deadline: a capacitated VRP."""
    customers = int(size)
    rng = np.random.default_rng([seed, customers])
    instance = {"delivery": _newspapers, "routing": _routing}[family](customers, rng)
    return {"kind": "delivery", "name": f"{family}-{size}-{seed}", **instance}


def _newspapers(customers: int, rng: np.random.Generator) -> dict[str, Any]:
    """Each square of the map has its own edition. With more customers, the press is faster."""
    side = 3 if customers <= 100 else 4
    points = rng.uniform(5, 85, (customers, 2)).round(2)
    editions = names("E", side * side)
    squares = (points // (90 / side)).astype(int) @ [1, side]
    return {
        "products": [
            {
                "id": name,
                "unit_time": round(rng.uniform(0.03, 0.04) * min(1, 100 / customers), 6),
                "initial_setup": round(rng.uniform(10, 15), 2),
            }
            for name in editions
        ],
        "setups": [
            {"from": before, "to": after, "time": round(rng.uniform(2, 9), 2)}
            for before in editions
            for after in editions
            if before != after
        ],
        "depot": {"x": 40, "y": 40},
        "customers": [
            {"id": name, "product": editions[square], "quantity": int(rng.integers(30, 61)), "x": x, "y": y}
            for name, square, (x, y) in zip(names("C", customers), squares, points.tolist(), strict=True)
        ],
        "travel": {"speed": 2},
        "vehicles": {"capacity": 500, "load_time": 0.02, "unload_time": 0.02},
        "soft_deadline": 200,
        "hard_deadline": 250 if customers <= 100 else 300,
        "costs": {"production_time": 10, "travel_time": 1, "lateness": 0.01, "vehicle": 50},
    }


def _routing(customers: int, rng: np.random.Generator) -> dict[str, Any]:
    points, quantities = rng.integers(0, 1001, (customers + 1, 2)), rng.integers(1, 101, customers)
    return {
        "products": [{"id": "goods", "unit_time": 0}],
        "customers": [
            {"id": name, "product": "goods", "quantity": quantity}
            for name, quantity in zip(names("C", customers), quantities.tolist(), strict=True)
        ],
        "travel": {"matrix": np.linalg.norm(points[:, None] - points, axis=2).round().astype(int).tolist()},
        "vehicles": {"capacity": max(100, math.ceil(rng.uniform(5, 20) * quantities.mean()))},
        "costs": {"travel_time": 1},
    }
