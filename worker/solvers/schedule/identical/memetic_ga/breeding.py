"""One generation, as in steps 3 to 5 of the paper's procedure."""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import kernel, routine
from worker.solvers.references import by_reference
from worker.solvers.schedule.identical.memetic_ga.decoding import Decoder, cost_of
from worker.solvers.schedule.identical.tables import FREE_TIME

TRIES_PER_CHILD = 4
"""Infeasible children are dropped. After this many, a parent takes the place."""


class Herd(NamedTuple):
    genes: np.ndarray
    cost: np.ndarray
    next_genes: np.ndarray
    """With one more row, for the mutant."""
    next_cost: np.ndarray
    fitness: np.ndarray
    tally: np.ndarray
    """Scratch, by machine."""
    all_time: float
    """Of all machines together: a cost taken from it leaves the free time."""
    survivors: int
    mutants: int
    stream: np.ndarray


@kernel
def breed(arrays: Herd, decoding: Decoder) -> None:
    herd, decoder = by_reference(arrays), by_reference(decoding)
    _pass_on_survivors(herd, decoder)
    _weigh(herd, decoder)
    size = len(herd.cost)
    for child in range(herd.survivors, size):
        _cross(herd, decoder, child)
    for _ in range(herd.mutants):
        _mutate(herd, decoder)
    for member in range(size):
        _copy(herd.next_genes[member], herd.genes[member])
        herd.cost[member] = herd.next_cost[member]


@kernel
def order_crossover(
    mother: np.ndarray, father: np.ndarray, start: int, stop: int, child: np.ndarray, tally: np.ndarray
) -> None:
    """The mother's genes from `start` to `stop`; around them the father's in order, less the first that equal hers."""
    for machine in range(len(tally)):
        tally[machine] = 0
    for order in range(start, stop):
        child[order] = mother[order]
        tally[mother[order]] += 1
    place = 0
    for order in range(len(father)):
        place = stop if place == start else place
        if tally[father[order]] > 0:
            tally[father[order]] -= 1
        elif place < len(child):
            child[place] = father[order]
            place += 1


@routine
def _weigh(herd: Herd, decoder: Decoder) -> None:
    for member in range(len(herd.cost)):
        cost = herd.cost[member]
        fitness = herd.all_time - cost if decoder.objective == FREE_TIME else 1 / max(cost, 1e-100)
        herd.fitness[member] = max(fitness, 1e-100)


@routine
def _spin(herd: Herd) -> int:
    total, last = 0.0, 0
    for member in range(len(herd.fitness)):
        total += herd.fitness[member]
    mark = uniform(herd.stream) * total
    for member in range(len(herd.fitness)):
        if herd.fitness[member] > 0:
            last, mark = member, mark - herd.fitness[member]
            if mark < 0:
                break
    return last


@routine
def _pass_on_survivors(herd: Herd, decoder: Decoder) -> None:
    """The best, then others by roulette wheel without repeats. Equal costs count as one: machines can swap numbers."""
    _weigh(herd, decoder)
    member = 0
    for other in range(len(herd.cost)):
        member = other if herd.cost[other] < herd.cost[member] else member
    for place in range(herd.survivors):
        _copy(herd.genes[member], herd.next_genes[place])
        herd.next_cost[place] = herd.cost[member]
        for other in range(len(herd.cost)):
            if herd.cost[other] == herd.cost[member]:
                herd.fitness[other] = 0.0
        member = _spin(herd)


@routine
def _cross(herd: Herd, decoder: Decoder, child: int) -> None:
    genes, mother = herd.next_genes[child], 0
    for _ in range(TRIES_PER_CHILD):
        mother, one, other = _spin(herd), below(herd.stream, len(genes)), below(herd.stream, len(genes))
        father = herd.genes[_spin(herd)]
        order_crossover(herd.genes[mother], father, min(one, other), max(one, other) + 1, genes, herd.tally)
        herd.next_cost[child] = cost_of(decoder, genes)
        if herd.next_cost[child] < math.inf:
            return
    _copy(herd.genes[mother], genes)
    herd.next_cost[child] = herd.cost[mother]


@routine
def _mutate(herd: Herd, decoder: Decoder) -> None:
    """One order of a child changes machine. The mutant replaces the worst child if it is better."""
    size, machines = len(herd.cost), len(herd.tally)
    mutant = herd.next_genes[size]
    _copy(herd.next_genes[herd.survivors + below(herd.stream, size - herd.survivors)], mutant)
    order = below(herd.stream, len(mutant))
    mutant[order] = (mutant[order] + 1 + below(herd.stream, machines - 1)) % machines
    cost, worst = cost_of(decoder, mutant), herd.survivors
    for child in range(herd.survivors, size):
        worst = child if herd.next_cost[child] > herd.next_cost[worst] else worst
    if cost < herd.next_cost[worst]:
        _copy(mutant, herd.next_genes[worst])
        herd.next_cost[worst] = cost


@routine
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for order in range(len(source)):
        target[order] = source[order]
