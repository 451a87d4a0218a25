"""Names and random figures for generated instances."""

from typing import Any

import numpy as np

Row = dict[str, Any]


def names(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def price(rng: np.random.Generator, low: float, high: float) -> float:
    return round(float(rng.uniform(low, high)), 2)


def whole(rng: np.random.Generator, low: int, high: int) -> int:
    """Both ends included."""
    return int(rng.integers(low, high + 1))


def around(rng: np.random.Generator, middle: float, spread: float = 0.25) -> int:
    return round(float(middle * rng.uniform(1 - spread, 1 + spread)))


def demand_rows(quantities: np.ndarray, sites: list[str], products: list[str], periods: list[str]) -> list[Row]:
    return [
        {"site": sites[site], "product": products[product], "period": periods[period], "quantity": quantity}
        for (site, product, period), quantity in zip(
            np.argwhere(quantities).tolist(), quantities[quantities != 0].tolist(), strict=True
        )
    ]
