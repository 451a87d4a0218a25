"""One generation of a population."""

from typing import NamedTuple

import numpy as np

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, kernel, routine
from worker.solvers.network.methods.integrated_ga.chain import GENE, Chain, Lots
from worker.solvers.network.methods.integrated_ga.decoding import decode
from worker.solvers.network.methods.integrated_ga.operators import crossover, draw, mutate, toss


class Rules(NamedTuple):
    population_size: int
    seed_range: int
    elite_size: int
    crossover_rate: float
    mutation_rate: float


class Population(NamedTuple):
    genes: np.ndarray
    costs: np.ndarray

    @classmethod
    def of(cls, chain: Chain, size: int) -> "Population":
        return cls(np.zeros((size, *chain.shape), GENE), np.zeros(size))


class Scratch(NamedTuple):
    lots: Lots
    sibling: np.ndarray
    coins: np.ndarray
    stream: np.ndarray

    @classmethod
    def of(cls, chain: Chain, stream: np.ndarray) -> "Scratch":
        return cls(Lots.of(chain), np.zeros(chain.shape, GENE), np.zeros(chain.shape[1], bool), stream)


@kernel
def populate(chain: Chain, population: Population, scratch: Scratch) -> None:
    for number in range(len(population.costs)):
        draw(chain, population.genes[number], 0.5, scratch.stream)
        population.costs[number] = decode(chain, population.genes[number], scratch.lots)


@inlined
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@routine
def _better_child(chain: Chain, father: np.ndarray, mother: np.ndarray, child: np.ndarray, scratch: Scratch) -> float:
    toss(scratch.coins, scratch.stream)
    crossover(father, mother, scratch.coins, child)
    crossover(mother, father, scratch.coins, scratch.sibling)
    cost, sibling_cost = decode(chain, child, scratch.lots), decode(chain, scratch.sibling, scratch.lots)
    if sibling_cost < cost:
        _copy(scratch.sibling, child)
    return min(cost, sibling_cost)


@kernel
def breed(
    chain: Chain, rules: Rules, parents: Population, ranking: np.ndarray, children: Population, scratch: Scratch
) -> None:
    """Seed selection: the father is one of the best, and the mother is anyone."""
    stream = scratch.stream
    for number in range(len(children.costs)):
        father, mother = ranking[below(stream, rules.seed_range)], below(stream, len(ranking))
        child = children.genes[number]
        if uniform(stream) < rules.crossover_rate:
            cost = _better_child(chain, parents.genes[father], parents.genes[mother], child, scratch)
        else:
            _copy(parents.genes[father], child)
            cost = parents.costs[father]
        if uniform(stream) < rules.mutation_rate:
            mutate(chain, child, stream)
            cost = decode(chain, child, scratch.lots)
        children.costs[number] = cost


def keep_elite(parents: Population, elite: np.ndarray, children: Population) -> None:
    """The elite take the places of the worst children."""
    worst = np.argsort(-children.costs, kind="stable")[: len(elite)]
    children.genes[worst], children.costs[worst] = parents.genes[elite], parents.costs[elite]
