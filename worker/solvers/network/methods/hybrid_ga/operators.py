"""The operators on a chromosome's bits."""

import numpy as np

from worker.solvers.compiled import kernel


def crossover(mother: np.ndarray, father: np.ndarray, product: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The father gives a stretch of periods, or some of the products, at every site alike.

    A bit's meaning depends on its neighbours in time and on the other sites, so cuts elsewhere would destroy it.
    """
    periods = mother.shape[1]
    if periods > 1 and (rng.random() < 0.7 or len(np.unique(product)) == 1):
        first, last = np.sort(rng.choice(periods + 1, size=2, replace=False))
        taken = ((np.arange(periods) >= first) & (np.arange(periods) < last))[None, :]
    elif len(np.unique(product)) > 1:
        taken = (rng.random(product.max() + 1) < 0.5)[product, None]
    else:
        taken = rng.random(mother.shape) < 0.5
    return np.where(taken, father, mother)


def mutate(bits: np.ndarray, rate: float, progress: float, decay: float, rng: np.random.Generator) -> np.ndarray:
    """Non-uniform mutation: each bit flips at a rate that falls to nothing as progress goes from 0 to 1."""
    return bits ^ (rng.random(bits.shape) < rate * (1 - progress) ** decay)


@kernel
def silver_meal(needs: np.ndarray, setup_cost: np.ndarray, holding_cost: np.ndarray, bits: np.ndarray) -> None:
    """Set one row's bits: each lot covers further periods for as long as its cost per period falls."""
    periods, start = len(needs), 0
    for period in range(periods):
        bits[period] = False
    while start < periods:
        if needs[start] <= 0 or setup_cost[start] == np.inf:
            start += 1
            continue
        bits[start] = True
        cost, carrying, end = setup_cost[start], 0.0, start + 1
        while end < periods:
            carrying += holding_cost[end - 1]
            longer = cost + carrying * needs[end]
            if longer / (end - start + 1) > cost / (end - start) and setup_cost[end] < np.inf:
                break
            cost, end = longer, end + 1
        start = end
