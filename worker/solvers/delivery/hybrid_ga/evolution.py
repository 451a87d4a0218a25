"""The GA's population."""

import math
from typing import NamedTuple

import numpy as np

from app.problems.delivery.problem import HybridGaParameters
from worker.solvers.budget import Budget
from worker.solvers.delivery.context import Context
from worker.solvers.delivery.hybrid_ga.construction import partially_mapped
from worker.solvers.delivery.hybrid_ga.local_search import WITHIN_OR_OPT, develop
from worker.solvers.delivery.hybrid_ga.seeding import Ranks, stochastic_insertion, stochastic_savings
from worker.solvers.delivery.plans import Plan, routes_of, tour_of
from worker.solvers.delivery.scales import strict_prices
from worker.solvers.delivery.state import new_state, new_tour
from worker.solvers.delivery.tables import Region
from worker.solvers.selection import roulette_wheel

GENERATIONS = 1000
SEEDED_SHARE = 0.1
_NO_ORDER = np.zeros(0, np.int64)


class Chromosome(NamedTuple):
    searches: tuple[int, int]
    """Where the first part has its two ones: the local search for the sequence, and that for the routes."""
    sequence: np.ndarray
    tour: np.ndarray
    fitness: float
    """The cost, with a price on any broken rule."""
    feasible: bool
    improvement: float
    """The share of its fitness that its local searches took off."""

    def plan(self) -> Plan:
        fault = 0.0 if self.feasible else self.fitness
        return Plan(fault, self.fitness, tuple(self.sequence.tolist()), routes_of(self.tour))


class Evolution:
    def __init__(self, region: Region, parameters: HybridGaParameters, rng: np.random.Generator) -> None:
        self._region, self._parameters, self._rng = region, parameters, rng
        self._state = new_state(region, strict_prices(region), rng)
        self._position = np.zeros(region.customers + 1, np.int64)
        self.members: list[Chromosome] = []
        """The fittest first."""

    def populate(self, starts: list[Plan], budget: Budget) -> None:
        region, rng, size = self._region, self._rng, self._parameters.population_size
        for start in starts:
            served = [customer for route in start.routes for customer in route]
            routes = [*start.routes, *([each] for each in sorted({*range(1, region.customers + 1)} - {*served}))]
            self.members.append(self._grown(self._any_searches(), start.sequence, tour=tour_of(region, routes)))
        ranks = Ranks(self._parameters.k1, self._parameters.k2)
        for number in range(size - len(starts)):
            if self.members and budget.spent:
                break
            if number < round(SEEDED_SHARE * size):
                sequence = stochastic_insertion(region, ranks, rng)
                tour = tour_of(region, stochastic_savings(region, sequence, ranks, rng))
                self.members.append(self._grown(self._any_searches(), sequence, tour=tour))
            else:
                self.members.append(self._immigrant())
        self.members.sort(key=lambda member: member.fitness)

    def advance(self, budget: Budget) -> None:
        parameters, size = self._parameters, self._parameters.population_size
        fitness = np.array([member.fitness for member in self.members])
        pairs = min(round(parameters.crossover_rate * size), size - 1) // 2
        rate = parameters.mutation_rate * (fitness.min() / fitness.mean() if fitness.any() else 1)
        parents = roulette_wheel(fitness, 2 * pairs, math.inf, self._rng).reshape(pairs, 2).tolist()
        young = [
            child
            for pair in parents
            if not budget.spent
            for child in self._cross(*(self.members[each] for each in pair))
        ]
        young += [self._immigrant() for _ in range(min(round(rate * size), size - 1 - 2 * pairs)) if not budget.spent]
        self.members = sorted([*young, *self.members[: size - len(young)]], key=lambda member: member.fitness)

    def _cross(self, mother: Chromosome, father: Chromosome) -> list[Chromosome]:
        """Part two or part three, in proportion to their genes. The other is inherited whole."""
        region, couples = self._region, ((mother, father), (father, mother))
        on_sequence = self._rng.random() * (region.products + region.customers) < region.products
        genes = [parent.sequence if on_sequence else parent.tour[parent.tour > 0] for parent in (mother, father)]
        start, last = sorted(self._rng.integers(len(genes[0]), size=2).tolist())
        children = []
        for number, (parent, other) in enumerate(couples):
            child, searches = np.empty_like(genes[0]), self._biased(parent, other)
            partially_mapped(genes[number], genes[1 - number], start, last + 1, child, self._position)
            if on_sequence:
                children.append(self._grown(searches, child, tour=parent.tour.copy()))
            else:
                children.append(self._grown(searches, parent.sequence, order=child))
        return children

    def _biased(self, mother: Chromosome, father: Chromosome) -> tuple[int, int]:
        """BX, once for each search: a parent passes its own on in proportion to its improvement."""
        total = mother.improvement + father.improvement
        share = mother.improvement / total if total > 0 else 0.5
        first, second = (mother if draw < share else father for draw in self._rng.random(2))
        return first.searches[0], second.searches[1]

    def _any_searches(self) -> tuple[int, int]:
        return int(self._rng.integers(WITHIN_OR_OPT)), int(self._rng.integers(WITHIN_OR_OPT, 6))

    def _immigrant(self) -> Chromosome:
        sequence, order = self._rng.permutation(self._region.products), self._rng.permutation(self._region.customers)
        return self._grown(self._any_searches(), sequence, order=order + 1)

    def _grown(
        self, searches: tuple[int, int], sequence: object, order: np.ndarray = _NO_ORDER, tour: np.ndarray | None = None
    ) -> Chromosome:
        state, tour = self._state, new_tour(self._region) if tour is None else tour
        state.sequence[:] = sequence
        before, after = develop(self._region, state, order, tour, *searches)
        improvement = max(0.0, 1 - after / before) if before else 0.0
        return Chromosome(searches, state.sequence.copy(), tour, after, not state.broken.any(), improvement)


def solve_hybrid_ga(context: Context) -> None:
    run, record = context.run, math.inf
    with run.stage("hybrid_ga"):
        evolution = Evolution(context.region, run.parameters, run.rng)
        evolution.populate(context.starts, run.budget)
        for _ in run.generations(GENERATIONS):
            evolution.advance(run.budget)
            feasible = [member for member in evolution.members if member.feasible]
            if (leader := (feasible or evolution.members)[0]).fitness < record:
                record = leader.fitness if feasible else record
                context.offer(leader.plan())
            run.generation(run.objective, float(np.mean([member.fitness for member in feasible])) if feasible else None)
        for member in evolution.members if run.options.alternatives else ():
            context.offer(member.plan())
