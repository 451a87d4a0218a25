"""Putting the best chromosomes forward as plans."""

import math
import time
from typing import NamedTuple

import numpy as np

from worker.solvers.network.context import Context
from worker.solvers.network.methods.integrated_ga.chain import GENE, Chain
from worker.solvers.network.methods.integrated_ga.elite_archive import EliteArchive
from worker.solvers.network.methods.integrated_ga.encoding import Encoding

PAUSE_PER_SECOND_OF_WORK = 20


class Part(NamedTuple):
    """Some of a chromosome's columns, whose cost depends on no others."""

    chain: Chain
    columns: np.ndarray
    archive: EliteArchive


class BestChromosomes:
    def __init__(self, context: Context, encoding: Encoding, *, by_product: bool) -> None:
        self._context, self._encoding = context, encoding
        self._offered, self._due = math.inf, 0.0
        chain, places = encoding.chain, 1 + context.run.options.alternatives
        pieces = [(chain, np.arange(chain.shape[1]))]
        if by_product:
            pieces = [(chain.only(product), chain.columns_of(product)) for product in range(chain.products)]
        self.parts = [Part(piece, columns, EliteArchive(piece, places)) for piece, columns in pieces]

    @property
    def best_cost(self) -> float:
        return self._encoding.constant + sum(part.archive.entries[0].cost for part in self.parts)

    def publish(self, mean_chromosome_cost: float) -> None:
        """End a generation. An improvement waits if offering it would take a noticeable share of the time."""
        best, started = self.best_cost, time.monotonic()
        if best < self._offered and started >= self._due:
            self._context.offer(self._encoding.flow(self._best_genes()))
            self._offered, self._due = best, started + PAUSE_PER_SECOND_OF_WORK * (time.monotonic() - started)
        self._context.run.generation(best, max(best, self._encoding.constant + mean_chromosome_cost))

    def close(self) -> None:
        """Offer the best plan, and those that differ from it in one part at the least extra cost."""
        best = self._best_genes()
        self._context.offer(self._encoding.flow(best))
        changes = [
            (entry.cost - part.archive.entries[0].cost, part.columns, entry.genes)
            for part in self.parts
            for entry in part.archive.entries[1:]
        ]
        changes.sort(key=lambda change: change[0])
        for _, columns, genes in changes[: self._context.run.options.alternatives]:
            changed = best.copy()
            changed[:, columns] = genes
            self._context.offer(self._encoding.flow(changed))

    def _best_genes(self) -> np.ndarray:
        genes = np.zeros(self._encoding.chain.shape, GENE)
        for part in self.parts:
            genes[:, part.columns] = part.archive.entries[0].genes
        return genes
