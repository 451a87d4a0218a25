"""The GA's population."""

import math
from itertools import cycle, islice, pairwise

import numpy as np

from app.problems.schedule.problem import MemeticGaParameters
from worker.solvers.budget import Budget
from worker.solvers.chance import new_stream
from worker.solvers.schedule.identical.memetic_ga.breeding import Herd, breed
from worker.solvers.schedule.identical.memetic_ga.decoding import Decoder, decode
from worker.solvers.schedule.identical.steps import Plan, Steps, used

GENERATIONS = 1000
DRAWS_PER_MEMBER = 20


def decoder_of(steps: Steps) -> Decoder:
    shop, orders = steps.shop, steps.orders
    setup = np.zeros((orders + 1, orders + 1))
    setup[:orders, :orders], setup[orders, :orders] = shop.setup, shop.initial
    return Decoder(
        setup=np.minimum(setup, 2 * steps.limit + 1),
        processing=shop.processing,
        limit=steps.limit,
        available=shop.available,
        objective=shop.objective,
        sequence=np.zeros(orders, np.int64),
        first=np.zeros(steps.machines + 1, np.int64),
        load=np.zeros(steps.machines),
    )


class Evolution:
    def __init__(self, steps: Steps, parameters: MemeticGaParameters, rng: np.random.Generator) -> None:
        self._steps, self._rng = steps, rng
        shop, orders, size = steps.shop, steps.orders, parameters.population_size
        self._decoder = decoder_of(steps)
        children = min(round(parameters.crossover_rate * size), size - 1)
        self._herd = Herd(
            genes=np.zeros((size, orders), np.int64),
            cost=np.full(size, math.inf),
            next_genes=np.zeros((size + 1, orders), np.int64),
            next_cost=np.zeros(size),
            fitness=np.zeros(size),
            tally=np.zeros(steps.machines, np.int64),
            all_time=shop.machines * shop.available,
            survivors=size - children,
            mutants=round(parameters.mutation_rate * children),
            stream=new_stream(rng),
        )

    @property
    def costs(self) -> np.ndarray:
        return self._herd.cost

    def populate(self, seeds: list[Plan], budget: Budget) -> bool:
        """The seeds, then random chromosomes. If too few are feasible, they are repeated. False if none is."""
        size = len(self.costs)
        draws = (self._draw() for _ in range(DRAWS_PER_MEMBER * size) if not budget.spent)
        candidates = (genes for source in (map(self._genes_of, seeds), draws) for genes in source)
        scored = ((genes, decode(self._decoder, genes)) for genes in candidates)
        feasible = list(islice((member for member in scored if math.isfinite(member[1])), size))
        for number, (genes, cost) in zip(range(size), cycle(feasible)):
            self._herd.genes[number], self.costs[number] = genes, cost
        return bool(feasible)

    def advance(self) -> None:
        breed(self._herd, self._decoder)

    def plan(self, member: int) -> Plan:
        decode(self._decoder, self._herd.genes[member])
        sequence = self._decoder.sequence.tolist()
        return used([sequence[start:stop] for start, stop in pairwise(self._decoder.first.tolist())])

    def _draw(self) -> np.ndarray:
        """Orders in random turn, dealt round a random number of machines: purely random genes seldom fit."""
        steps = self._steps
        fewest = min(max(1, math.ceil(steps.work / (steps.limit or 1))), steps.machines)
        machines = self._rng.permutation(steps.machines)[: self._rng.integers(fewest, steps.machines + 1)]
        return machines[self._rng.permutation(steps.orders) % len(machines)]

    def _genes_of(self, plan: Plan) -> np.ndarray:
        genes = np.zeros(self._steps.orders, np.int64)
        for machine, sequence in enumerate(plan):
            genes[sequence] = machine
        return genes
