"""A steady-state memetic search. In each generation every thread anneals its child a little further."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.schedule.shop.context import Context
from worker.solvers.schedule.shop.model.schedules import Schedule
from worker.solvers.schedule.shop.search.annealing.annealer import Annealing, Moves
from worker.solvers.schedule.shop.search.breeding import crossover, variation

POPULATION = 10
GENERATION_MOVES = 400_000
FIRST_MOVES_PER_ORDER = 200
MOVES_PER_PAIR_OF_ORDERS = 300
GROWTH = 4
"""Of the annealing from one child to the next, so that a short run has good plans too."""
HEAT = 0.01
VARIATIONS_PER_ALTERNATIVE = 20


class Member(NamedTuple):
    schedule: Schedule
    heat: float = HEAT
    """Of the annealing that made it. Children inherit it, roughly."""


class Child(NamedTuple):
    annealing: Annealing
    born: float
    pace: Budget | None
    """The rest of the run, if that is too short for another child after this one."""


class Memetic:
    def __init__(self, context: Context, firsts: list[Schedule]) -> None:
        self._context, self._run, self._shop = context, context.run, context.shop
        self._members: list[Member] = []
        for schedule in firsts:
            self.admit(schedule)
        self._moves = Moves(self._shop, self._run.rng)
        self._children: list[Child | None] = [None] * self._run.options.threads
        self._length = FIRST_MOVES_PER_ORDER * self._shop.orders
        self._longest = MOVES_PER_PAIR_OF_ORDERS * max(self._shop.orders, 5) ** 2
        self._seconds_per_move = 0.0
        self._matured = 0

    @property
    def leader(self) -> Schedule:
        return self._members[0].schedule

    @property
    def mean(self) -> float | None:
        costs = [member.schedule.rank.cost for member in self._members if member.schedule.rank.feasible]
        return self._context.model.objective(float(np.mean(costs))) if costs else None

    def admit(self, schedule: Schedule, heat: float = HEAT) -> None:
        self._context.offer(schedule)
        # Schedules of one rank are mostly alike, and would crowd out the rest.
        others = [member for member in self._members if member.schedule.rank != schedule.rank]
        self._members = sorted([*others, Member(schedule, heat)], key=lambda member: member.schedule.rank)[:POPULATION]

    def advance(self) -> None:
        children, budget = [child or self._child() for child in self._children], self._run.budget
        moves = GENERATION_MOVES // (4 if self._shop.has_routings else 1)

        def anneal(child: Child) -> None:
            child.annealing.advance(moves, budget, child.pace)

        if len(children) == 1:
            anneal(children[0])
        else:
            with ThreadPoolExecutor(len(children)) as pool:
                list(pool.map(anneal, children))
        self._children = [self._looked_after(child) for child in children]

    def offer_variations(self) -> None:
        """Alternatives for a search that ended before it met enough plans."""
        for _ in range(VARIATIONS_PER_ALTERNATIVE * self._run.options.alternatives):
            if not self._run.budget.spent:
                self.admit(variation(self._shop, self.leader, self._run.rng))

    def _looked_after(self, child: Child) -> Child | None:
        annealing, budget = child.annealing, self._run.budget
        if annealing.progress < 1 and not budget.spent:
            if annealing.best is not None:
                self._context.offer(annealing.best)
            return child
        self.admit(annealing.outcome(), annealing.heat)
        self._seconds_per_move = (budget.elapsed - child.born) / max(annealing.done, 1)
        self._matured += annealing.length == self._longest
        self._length = max(self._length, min(GROWTH * annealing.length, self._longest))
        return None

    def _child(self) -> Child:
        run, rng, length = self._run, self._run.rng, min(self._length, self._longest)
        mother, father = (self._members[rng.integers(len(self._members), size=2).min()] for _ in range(2))
        if self._matured < POPULATION // 2:
            start, heat = self.leader, HEAT * (rng.lognormal(0, 0.7) if self._matured else 1)
        else:
            start = crossover(self._shop, mother.schedule, father.schedule, rng)
            heat = float(np.clip(mother.heat * rng.lognormal(0, 0.7), HEAT / 20, HEAT * 10))
        planned = length + (min(GROWTH * length, self._longest) if length < self._longest else 0)
        is_last = not run.repeatable and 1.5 * planned * self._seconds_per_move > run.budget.remaining
        annealing = Annealing(self._moves, start, length, heat, rng)
        return Child(annealing, run.budget.elapsed, run.budget.share(1) if is_last else None)
