"""If a shop's numbers are whole, so are its times and costs, and a bound can be rounded up."""

import math
from collections.abc import Iterable

import numpy as np

from worker.solvers.schedule.shop.model.arrays import Shop

LARGEST = 1e11
"""Beyond it, what the model takes for rounding error nears a whole unit."""


def time_grain(shop: Shop) -> float:
    """Every start and end is a multiple of it; 0 if there is no such number."""
    moments = (shop.release, shop.ready, shop.pinned_load.clip(min=0), shop.opens, shop.closes)
    return _divisor([shop.duration, shop.first_setup, shop.own_setup, *moments, *shop.changeover])


def cost_grain(shop: Shop, tick: float) -> float:
    """The costs of any two schedules differ by a multiple of it. `tick` is the grain of time."""
    limits = np.array([shop.available]) if shop.frees_machines else shop.due[shop.weight > 0]
    rates = np.array([shop.setup_cost, shop.makespan_cost, shop.frees_machines, *shop.weight[np.isfinite(shop.due)]])
    return _divisor([np.array([tick]), limits]) * _divisor([rates]) if tick else 0.0


def rounded_up(value: float, grain: float) -> float:
    if not grain or not math.isfinite(value):
        return value
    return max(value, grain * math.ceil(value / grain * (1 - 1e-12) - 1e-6))


def _divisor(arrays: Iterable[np.ndarray]) -> float:
    divisor = 0
    for array in arrays:
        values = np.abs(array[np.isfinite(array)])
        if values.max(initial=0) > LARGEST or (values != np.rint(values)).any():
            return 0.0
        if divisor != 1:
            divisor = math.gcd(divisor, int(np.gcd.reduce(values.astype(np.int64))))
    return float(divisor)
