"""Random chromosomes, crossover and mutation."""

import numpy as np

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, kernel, routine
from worker.solvers.network.methods.integrated_ga.chain import ORDERS, RUNS, Chain, Echelon


@inlined
def _draw_echelon(echelon: Echelon, periods: int, genes: np.ndarray, lot_chance: float, stream: np.ndarray) -> None:
    columns, rows, sites = echelon.source.shape
    for column in range(columns):
        genes[0, column] = uniform(stream) < lot_chance
        for row in range(rows):
            gene = below(stream, sites)
            while echelon.source[column, row, gene] != gene:
                gene = below(stream, sites)
            genes[1 + row, column] = gene
    for column in range(0, columns, periods):
        genes[0, column] = 1


@kernel
def draw(chain: Chain, genes: np.ndarray, lot_chance: float, stream: np.ndarray) -> None:
    """Random bits, with a 1 in each first period, and random sources among those that can deliver."""
    _draw_echelon(chain.dcs, chain.periods, genes[ORDERS:], lot_chance, stream)
    _draw_echelon(chain.plants, chain.periods, genes[RUNS:], lot_chance, stream)


@routine
def toss(coins: np.ndarray, stream: np.ndarray) -> None:
    for first in range(0, len(coins), 32):
        bits = below(stream, 2**32)
        for column in range(first, min(first + 32, len(coins))):
            coins[column] = (bits >> (column - first)) & 1


@kernel
def crossover(father: np.ndarray, mother: np.ndarray, from_mother: np.ndarray, child: np.ndarray) -> None:
    """The child takes each column whole from one parent."""
    for row in range(child.shape[0]):
        for column in range(child.shape[1]):
            his, hers = father[row, column], mother[row, column]
            child[row, column] = hers if from_mother[column] else his


@inlined
def _swap_two_sites(rows: np.ndarray, sites: int, block: int, stream: np.ndarray) -> None:
    if sites < 2:
        return
    one = below(stream, sites)
    other = (one + 1 + below(stream, sites - 1)) % sites
    for row in range(len(rows)):
        for offset in range(block):
            left, right = one * block + offset, other * block + offset
            rows[row, left], rows[row, right] = rows[row, right], rows[row, left]


@kernel
def mutate(chain: Chain, genes: np.ndarray, stream: np.ndarray) -> None:
    """Two DCs exchange all their genes, and so do two plants."""
    block = chain.products * chain.periods
    _swap_two_sites(genes[:RUNS], len(chain.dcs.keeps) // block, block, stream)
    _swap_two_sites(genes[RUNS:], len(chain.plants.keeps) // block, block, stream)
