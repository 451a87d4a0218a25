"""The best chromosomes seen that differ in their set-ups."""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.network.methods.integrated_ga.breeding import Population
from worker.solvers.network.methods.integrated_ga.chain import Chain, Lots
from worker.solvers.network.methods.integrated_ga.decoding import decode

LOOKS_PER_PLACE = 3
"""Many chromosomes differ in their sources alone, so more are looked at than there is room for."""


class Entry(NamedTuple):
    cost: float
    setups: bytes
    genes: np.ndarray


class EliteArchive:
    def __init__(self, chain: Chain, places: int) -> None:
        self._chain, self._places, self._lots = chain, places, Lots.of(chain)
        self.entries: list[Entry] = []
        """The best first."""

    def review(self, population: Population) -> None:
        hopeful = np.flatnonzero(population.costs < self._bar)
        _, distinct = np.unique(population.costs[hopeful], return_index=True)
        for number in hopeful[distinct[: LOOKS_PER_PLACE * self._places]]:
            if population.costs[number] < self._bar:
                self.add(population.genes[number])

    def add(self, genes: np.ndarray) -> None:
        chain, lots = self._chain, self._lots
        cost = decode(chain, genes, lots)
        paid = np.concatenate([lots.ordered * chain.dcs.setup_cost, lots.made * chain.plants.setup_cost]) > 0
        setups = np.packbits(paid).tobytes()
        if all(cost < entry.cost for entry in self.entries if entry.setups == setups):
            others = [entry for entry in self.entries if entry.setups != setups]
            ranked = sorted([*others, Entry(cost, setups, genes.copy())], key=lambda entry: entry.cost)
            self.entries = ranked[: self._places]

    @property
    def _bar(self) -> float:
        return self.entries[-1].cost if len(self.entries) == self._places else math.inf
