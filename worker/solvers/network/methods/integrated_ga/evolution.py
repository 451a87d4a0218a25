"""One population, from generation to generation."""

import math

import numpy as np

from app.problems.network.methods import IntegratedGaParameters
from worker.solvers.network.methods.integrated_ga.breeding import (
    Population,
    Rules,
    Scratch,
    breed,
    keep_elite,
    populate,
)
from worker.solvers.network.methods.integrated_ga.chain import Chain
from worker.solvers.network.methods.integrated_ga.decoding import decode

MOST_GENES = 2**26
"""In one generation. Bounds the memory, and the time between two looks at the clock."""


def rules_of(parameters: IntegratedGaParameters, chain: Chain) -> Rules:
    """The seed range and the elite keep their share of the population, unless the caller has set them."""
    rows, columns = chain.shape
    size = min(parameters.population_size, max(2, MOST_GENES // (rows * columns)))

    def scaled(field: str) -> int:
        meant_for = parameters if field in parameters.model_fields_set else IntegratedGaParameters()
        return round(getattr(parameters, field) * size / meant_for.population_size)

    seed_range, elite_size = min(max(scaled("seed_range"), 1), size), min(scaled("elite_size"), size - 1)
    return Rules(size, seed_range, elite_size, float(parameters.crossover_rate), float(parameters.mutation_rate))


class Evolution:
    """Independent runs, one after another. A run ends at `length` generations, or after `patience` without gain."""

    def __init__(self, chain: Chain, rules: Rules, stream: np.ndarray, length: int, patience: int) -> None:
        self._chain, self._rules, self._scratch = chain, rules, Scratch.of(chain, stream)
        self._length, self._patience = length, patience
        self.population = Population.of(chain, rules.population_size)
        self._spare = Population.of(chain, rules.population_size)
        self._age, self._last_gain, self._best = 0, 0, math.inf

    def start(self, starts: list[np.ndarray]) -> None:
        """A random population, but for these chromosomes."""
        populate(self._chain, self.population, self._scratch)
        for number, genes in enumerate(starts[: self._rules.population_size]):
            self.population.genes[number] = genes
            self.population.costs[number] = decode(self._chain, genes, self._scratch.lots)
        self._age, self._last_gain, self._best = 1, 1, self.population.costs.min()

    def advance(self) -> None:
        if self._age >= self._length or self._age - self._last_gain >= self._patience:
            self.start([])
            return
        parents, children = self.population, self._spare
        ranking = np.argsort(parents.costs, kind="stable")
        breed(self._chain, self._rules, parents, ranking, children, self._scratch)
        keep_elite(parents, ranking[: self._rules.elite_size], children)
        self.population, self._spare = children, parents
        self._age += 1
        if (best := children.costs.min()) < self._best:
            self._last_gain, self._best = self._age, best
