"""Generated shops."""

import math
from typing import Any

import numpy as np

from benchmarks.generators.drawing import names


def generate(family: str, size: str, seed: int) -> dict[str, Any]:
    """`schedule` is Lee and Lee's recipe. `makespan` and `setups` are the same shops under the other objectives."""
    orders = int(size)
    rng = np.random.default_rng([seed, orders])
    processing = rng.normal(100, 30, orders).round().clip(min=1).astype(int).tolist()
    initial = rng.integers(0, 101, orders).tolist()
    return {
        "kind": "schedule",
        "name": f"{family}-{size}-{seed}",
        "objective": {"schedule": "free_time", "makespan": "makespan", "setups": "total_setup"}[family],
        "machines": 5 if orders <= 12 else math.ceil(0.3 * orders) + 2,
        "available_time": 480,
        "orders": [
            {"id": name, "processing_time": time, "initial_setup": setup}
            for name, time, setup in zip(names("J", orders), processing, initial, strict=True)
        ],
        "setup_matrix": (rng.integers(0, 101, (orders, orders)) * (1 - np.eye(orders, dtype=int))).tolist(),
    }
