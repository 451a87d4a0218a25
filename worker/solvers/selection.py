"""Choosing parents."""

import numpy as np


def roulette_wheel(costs: np.ndarray, count: int, pressure: float, rng: np.random.Generator) -> np.ndarray:
    """Draw with replacement. The chance falls linearly with the cost: the best has `pressure` times the worst's."""
    spread = costs.max() - costs.min()
    fitness = costs.max() - costs + spread / (pressure - 1) if spread > 0 else np.ones(len(costs))
    return rng.choice(len(costs), size=count, p=fitness / fitness.sum())
