"""A steady-state memetic search. In each generation every thread improves its child a little further."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.schedule.shop.context import Context
from worker.solvers.schedule.shop.model.schedules import Schedule
from worker.solvers.schedule.shop.search.annealing.annealer import Annealing, Climate
from worker.solvers.schedule.shop.search.annealing.workspace import Traits
from worker.solvers.schedule.shop.search.breeding import crossover, variation
from worker.solvers.schedule.shop.search.population import Population
from worker.solvers.schedule.shop.search.tabu.run import TabuSearch, suits_tabu_search

GENERATION_MOVES = {False: 400_000, True: 100_000}
MOVES_PER_PAIR_OF_ORDERS = {False: 50, True: 18}
"""Without routings, and with them."""
PRESSED_EFFORT = 3
"""For makespan and free time, where breeding passes less on."""
TABU_MOVES_PER_ORDER = 3000
FIRST_MOVES_PER_ORDER = 100
GROWTH = 4
"""Of the effort from one child to the next, so that a short run has good plans too."""
FOUNDERS = 5
"""Children of the full effort that are made before any is bred."""
LEAST_CHILDREN = {False: 100, True: 20}
"""With time for fewer, one long run of annealing does better."""
PATIENCE = 45
"""Children without gain, after which all but the best make way for new founders with more effort."""
FULL_HEAT_MOVES = 30_000
"""For each order. A child of the leader with fewer starts cooler, or it would lose more than it has time to regain."""
BRED_HEAT = 0.45
POLISHED_SHARE, POLISH = 0.1, Climate(heat=0.02, guidance=0.0)
ANNEALED_SHARE = 0.1
"""Where tabu search suits: of the children, and of the moves that such a child gets."""
VARIATIONS_PER_ALTERNATIVE = 20


class Child(NamedTuple):
    search: Annealing | TabuSearch
    length: int
    is_mature: bool
    pace: Budget | None
    """The rest of the run, if this is its last child."""


class Memetic:
    def __init__(self, context: Context, firsts: list[Schedule]) -> None:
        self._context, self._run, self._shop = context, context.run, context.shop
        self._population, self._firsts = Population(), firsts
        for schedule in firsts:
            self.admit(schedule)
        self._traits, self._uses_tabu = Traits(self._shop, self._run.rng), suits_tabu_search(self._shop)
        self._children: list[Child | None] = [None] * self._run.options.threads
        orders = self._shop.orders
        self._longest = MOVES_PER_PAIR_OF_ORDERS[self._shop.has_routings] * max(orders, 5) ** 2
        self._longest *= PRESSED_EFFORT if self._traits.presses else 1
        if self._uses_tabu:
            self._longest = TABU_MOVES_PER_ORDER * orders * max(orders // 200, 1)
        self._length = min(FIRST_MOVES_PER_ORDER * orders, self._longest)
        self._matured = self._idle = self._moves = 0
        self._seconds = 0.0
        """Spent on those moves."""

    @property
    def leader(self) -> Schedule:
        return self._population.members[0].schedule

    @property
    def mean(self) -> float | None:
        ranks = [member.schedule.rank for member in self._population.members]
        costs = [rank.cost for rank in ranks if rank.feasible]
        return self._context.model.objective(float(np.mean(costs))) if costs else None

    def admit(self, schedule: Schedule) -> None:
        self._context.offer(schedule)
        self._population.add(schedule)

    def advance(self) -> None:
        children, budget = [child or self._child() for child in self._children], self._run.budget
        moves = GENERATION_MOVES[self._shop.has_routings] // (1 + self._shop.orders // 1000)

        def improve(child: Child) -> None:
            child.search.advance(moves, budget, child.pace)

        started, done = budget.elapsed, children[0].search.done
        if len(children) == 1:
            improve(children[0])
        else:
            with ThreadPoolExecutor(len(children)) as pool:
                list(pool.map(improve, children))
        self._seconds += budget.elapsed - started
        self._moves += children[0].search.done - done
        self._children = [self._unless_grown(child) for child in children]

    def offer_variations(self) -> None:
        """Alternatives for a search that ended before it met enough plans."""
        for _ in range(VARIATIONS_PER_ALTERNATIVE * self._run.options.alternatives):
            if not self._run.budget.spent:
                self._context.offer(variation(self._shop, self.leader, self._run.rng))

    def _unless_grown(self, child: Child) -> Child | None:
        search, budget = child.search, self._run.budget
        if search.progress < 1 and not budget.spent:
            if search.best is not None:
                self._context.offer(search.best)
            return child
        record = self.leader.rank
        self.admit(search.outcome())
        self._idle = 0 if self.leader.rank < record else self._idle + child.is_mature
        self._matured += child.is_mature
        self._length = max(self._length, min(GROWTH * child.length, self._longest))
        if self._idle >= PATIENCE:
            del self._population.members[1:]
            self._length = self._longest = self._longest * 5 // 4
            self._idle, self._matured = 0, 1
        return None

    def _child(self) -> Child:
        run, rng, length = self._run, self._run.rng, self._length
        is_mature, is_last = length == self._longest, self._is_last()
        moves = self._moves_left if is_last else length
        start, climate = self.leader, Climate(min(moves / self._shop.orders / FULL_HEAT_MOVES, 1.0))
        if self._matured >= FOUNDERS and rng.random() < POLISHED_SHARE:
            climate = POLISH
        elif self._matured >= FOUNDERS:
            mother, father = self._population.parents(rng)
            start, climate = crossover(self._shop, mother, father, rng), Climate(BRED_HEAT).varied(rng)
        elif is_mature and not is_last:
            start, climate = self._firsts[rng.integers(len(self._firsts))], Climate().varied(rng)
        search: Annealing | TabuSearch
        if self._uses_tabu and self._moves and rng.random() > ANNEALED_SHARE:
            search = TabuSearch(self._shop, start, length, rng)
        else:
            effort = int(length * ANNEALED_SHARE) + 1 if self._uses_tabu and is_mature else length
            search = Annealing(self._traits, start, self.leader, effort, climate, rng)
        return Child(search, length, is_mature, run.budget.share(1) if is_last else None)

    @property
    def _moves_left(self) -> float:
        return self._run.budget.remaining * self._moves / self._seconds

    def _is_last(self) -> bool:
        """Only annealing needs to know how long it may take."""
        if self._run.repeatable or self._uses_tabu or not self._seconds:
            return False
        moves = self._moves_left
        if self._matured:
            return moves < 1.5 * self._length
        least = LEAST_CHILDREN[self._shop.has_routings]
        return moves < least * self._longest and (moves < 25 * self._length or self._length == self._longest)
