"""The generations of one stage."""

import math
from typing import Any

import numpy as np

from app.problems.network.methods import HybridGaParameters
from worker.solvers.network.bounds.sweeps import brief_sweeps
from worker.solvers.network.context import Context
from worker.solvers.network.methods.hybrid_ga.chromosome import Encoding, Individual
from worker.solvers.network.methods.hybrid_ga.factory_chromosome import FactoryEncoding
from worker.solvers.network.methods.hybrid_ga.operators import crossover, mutate, silver_meal
from worker.solvers.network.methods.two_stage import Stage, solve_in_two_stages
from worker.solvers.network.model.flows import ArcKind
from worker.solvers.run import Run
from worker.solvers.selection import roulette_wheel

GENERATIONS = 200
RELAXATION_SWEEPS = 200
RELAXATION_SHARE = 0.25
POLISH_SHARE = 0.15


def solve_hybrid_ga(context: Context) -> None:
    solve_in_two_stages(context, lambda run, stage: Evolution(run, stage, run.parameters).solve())


class Evolution:
    def __init__(self, run: Run, stage: Stage, parameters: HybridGaParameters) -> None:
        self.run, self.stage, self.parameters, self.rng = run, stage, parameters, run.rng
        model = stage.model
        self.encoding: Any = Encoding(model, run.rng) if model.tiered else FactoryEncoding(model, run.rng, stage.budget)
        self.budget = stage.budget.share(1 - POLISH_SHARE * model.tiered)
        nearest, upstream = parameters.silver_meal_distribution, parameters.silver_meal_production
        self._silver_meal_rate = np.select(
            [self.encoding.kind == ArcKind.RECEIVE, self.encoding.kind == ArcKind.MAKE], [nearest, upstream]
        )
        self._best_cost = math.inf
        self._best_flow: np.ndarray | None = None

    def solve(self) -> np.ndarray | None:
        generations = self.run.options.max_generations or GENERATIONS
        population = self._first_population()
        for generation in range(generations):
            if generation > 0:
                progress = max(generation / generations, 0.0 if self.run.repeatable else self.budget.progress)
                population = self._next_population(population, progress)
            self._report(population)
            if self.budget.spent:
                self.run.stop_reason = "time_limit"
                break
        if self.run.stop_reason == "completed":
            self.run.stop_reason = "max_generations"
        model, flows = self.stage.model, (self._best_flow, self.stage.start)
        best = min((flow for flow in flows if flow is not None and model.feasible(flow)), key=model.cost, default=None)
        if best is None or self.stage.budget.spent:
            return best
        return self.encoding.polished(best, self.stage.budget)

    def _report(self, population: list[Individual]) -> None:
        feasible = [individual for individual in population if individual.feasible]
        best = min(feasible, key=lambda individual: individual.cost, default=None)
        if best is not None and best.cost < self._best_cost - 1e-9 * abs(best.cost):
            flow = self.encoding.flow_of(best)
            if self.stage.model.feasible(flow):
                self._best_cost, self._best_flow = best.cost, flow
                self.stage.on_flow(flow)
        mean = float(np.mean([individual.cost for individual in feasible])) if feasible else None
        self.run.generation(self._best_cost, mean and max(mean, self._best_cost))

    def _first_population(self) -> list[Individual]:
        """The start, and bits drawn with the chances that the linear relaxation gives them."""
        self.encoding.adopt(self.stage.start)
        population = [self.encoding.individual()]
        relaxation, budget = self.encoding.relaxation(), self.budget.share(RELAXATION_SHARE)
        sweeps = brief_sweeps(self.stage.model, RELAXATION_SWEEPS)
        while relaxation.sweeps < sweeps and not budget.spent:
            relaxation.improve()
        if budget.spent:
            self.run.stop_reason = "time_limit"
        chances = self.encoding.chances(relaxation)
        while len(population) < self.parameters.population_size and not self.budget.spent:
            # One draw serves a site's products in a period, since they pay its fixed cost together.
            draws = self.rng.random((self.encoding.site.max(initial=0) + 1, chances.shape[1]))[self.encoding.site]
            self.encoding.decode(draws < chances)
            population.append(self._optimised())
        return population

    def _next_population(self, population: list[Individual], progress: float) -> list[Individual]:
        parameters, size = self.parameters, self.parameters.population_size
        ranked = sorted(population, key=lambda individual: individual.cost)
        children = ranked[: min(parameters.elite_size, size - 1)]
        costs = np.array([individual.cost for individual in population])
        parents = roulette_wheel(costs, 2 * size, parameters.selection_pressure, self.rng).reshape(size, 2)
        for mother, father in parents[len(children) :]:
            if self.budget.spent:
                break
            children.append(self._child(population[mother].bits, population[father].bits, progress))
        return children

    def _child(self, mother: np.ndarray, father: np.ndarray, progress: float) -> Individual:
        parameters, encoding = self.parameters, self.encoding
        crossed = self.rng.random() < parameters.crossover_rate and mother.size > 0
        bits = crossover(mother, father, encoding.product, self.rng) if crossed else mother
        rate = parameters.mutation_rate if parameters.mutation_rate is not None else 2 / max(bits.size, 4)
        bits = mutate(bits, rate, progress, parameters.mutation_decay, self.rng)
        encoding.decode(bits)
        rows = np.flatnonzero(self.rng.random(len(bits)) < self._silver_meal_rate)
        if len(rows) > 0:
            needs = encoding.requirements()
            for row in rows:
                silver_meal(needs[row], encoding.setup_cost[row], encoding.holding_cost[row], bits[row])
            encoding.decode(bits)
        return self._optimised()

    def _optimised(self) -> Individual:
        """The decoded plan after the local optimisation, whose changes its bits inherit."""
        self.encoding.optimise(self.parameters.local_search)
        return self.encoding.individual()
