"""Barahona and Anbil's volume algorithm: subgradient ascent along an average of the recent subgradients."""

import math

import numpy as np

FIRST_STRIDE, LONGEST_STRIDE, SHORTEST_STRIDE = 0.3, 2.0, 2e-4
RESTART_STRIDE, WORTH_RESTARTING = 0.1, 1e-4
PATIENCE = 12
MEMORY = 0.05


class Ascent:
    """Over prices of 0 or more. Evaluate `prices`, and report to `step`."""

    def __init__(self, prices: np.ndarray, stride: float = FIRST_STRIDE) -> None:
        self.prices = self.best_prices = prices
        self.best, self.stride = -math.inf, stride
        self._direction = np.zeros_like(prices)
        self._steps, self._failures, self._best_at_restart = 0, 0, -math.inf

    @property
    def converged(self) -> bool:
        return self.stride < SHORTEST_STRIDE

    def step(self, value: float, gradient: np.ndarray, hope: float) -> None:
        """`hope` is how much higher the value might get."""
        self._steps += 1
        share = max(1 / self._steps, MEMORY * min(1.0, max(0.1, 10 * self.stride)))
        self._direction += share * (gradient - self._direction)
        if value > self.best + 1e-7 * hope:
            self.best, self.best_prices, self._failures = value, self.prices, 0
            self.stride = min(LONGEST_STRIDE, self.stride * (1.2 if _dot(gradient, self._direction) > 0 else 1))
        else:
            self._failures += 1
            self.stride *= 0.66 if self._failures % PATIENCE == 0 else 1
        if self.converged and self.best > self._best_at_restart + WORTH_RESTARTING * hope:
            self.stride, self._best_at_restart = RESTART_STRIDE, self.best
        direction = np.where((self.best_prices > 0) | (self._direction > 0), self._direction, 0)
        if (length := _dot(direction, direction)) > 1e-18 * _dot(gradient, gradient):
            self.prices = np.maximum(self.best_prices + self.stride * hope / length * direction, 0)
        else:
            self.stride = 0.0


def _dot(left: np.ndarray, right: np.ndarray) -> float:
    """BLAS would start threads for it."""
    return float((left * right).sum())
