"""How long a relaxation is worth stepping where it is only a guide, or a first bound."""

from worker.solvers.network.model.flows import Model

LEAST_SWEEPS, SWEEPS_PER_PRICE = 15, 3


def brief_sweeps(model: Model, most: int) -> int:
    """A model with only a few gates, limits and supplies to price needs fewer than the `most`."""
    prices = len(model.gates) + len(model.limits) + int((model.nodes["supply"] > 0).sum())
    return min(LEAST_SWEEPS + SWEEPS_PER_PRICE * prices, most)
