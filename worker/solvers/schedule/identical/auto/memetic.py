"""A steady-state memetic search: each generation anneals one child for each thread."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from worker.solvers.schedule.identical.auto.annealer import Annealer
from worker.solvers.schedule.identical.auto.breeding import completed, crossover, fill, resumed, variations
from worker.solvers.schedule.identical.auto.single import TourPopulation
from worker.solvers.schedule.identical.context import Context
from worker.solvers.schedule.identical.dispatch import adapted
from worker.solvers.schedule.identical.heuristics import nearest_setup
from worker.solvers.schedule.identical.pricing.diving import Diver
from worker.solvers.schedule.identical.steps import Plan, Rank, Steps
from worker.solvers.schedule.identical.tables import FREE_TIME, MAKESPAN

POPULATION = 12
FIRST_MOVES_PER_ORDER = 500
MOVES_PER_PAIR_OF_ORDERS = 500
GROWTH = 3
"""Of the annealing from one generation to the next, so that a short run has good plans too."""
FEWER_MACHINES_SHARE = 0.2
IDLE_GENERATIONS = 3
"""Of those without gain, one in this many shakes its children."""
TOUR_GENERATIONS = 10
MOVES_PER_DIVED_ORDER = 20_000
"""They take about as long. Effort is not read off the clock, so that a seed fixes the plan."""
FAVOUR = 5
"""Of diving and annealing, the one that gained last gets this many times the effort of the other."""
VARIATIONS_PER_ALTERNATIVE = 20


class Member(NamedTuple):
    rank: Rank
    plan: Plan


class Memetic:
    def __init__(self, context: Context, steps: Steps) -> None:
        self._context, self._run = context, context.run
        self._steps = steps = steps.passable()
        self.fewest_machines = 1
        self.generations = 0
        self._idle = 0
        self._members: list[Member] = []
        self.diver: Diver | None = None
        self._diving_leads, self._dived = steps.shop.objective == MAKESPAN, 0.0
        # Filling one machine after another leaves the rest idle, which `makespan` is slow to mend.
        if steps.shop.objective == MAKESPAN and context.dispatched:
            filled = adapted(nearest_setup, context.steps, self._run.budget)[:1]
        else:
            filled = [fill(steps, steps.machines)]
        for plan in [*filled, *context.dispatched, *(resumed(steps, start) for start in context.starts)]:
            self.admit(plan)
        self._annealer = Annealer(steps, self._run.rng)
        self._tours: TourPopulation | None = None
        self._moves = FIRST_MOVES_PER_ORDER * steps.orders

    @property
    def leader(self) -> Member:
        return self._members[0]

    @property
    def mean(self) -> float | None:
        costs = [member.rank.cost for member in self._members if not member.rank.overload]
        return self._steps.objective(float(np.mean(costs))) if costs else None

    def admit(self, plan: Plan) -> None:
        rank = self._steps.rank(plan)
        if not rank.overload:
            self._context.offer(plan)
        # Plans of one rank are mostly alike, and would crowd out the rest.
        others = [member for member in self._members if member.rank != rank]
        self._members = sorted([*others, Member(rank, plan)])[:POPULATION]

    def advance(self) -> None:
        self.generations += 1
        lone = self._steps.machines == 1 or (len(self.leader.plan) == 1 and not self.leader.rank.overload)
        if lone:
            self._breed_tours()
        if lone and (self._steps.machines == 1 or self._steps.shop.objective == FREE_TIME):
            return
        before = self.leader.rank
        diver = self.diver if self._dived < self._moves else None
        if diver:
            self._dive(diver)
        else:
            self._dived -= self._moves if self.diver else 0
            self._breed_plans()
        if self.diver and self.leader.rank < before:
            self._diving_leads = diver is not None

    def offer_variations(self) -> None:
        """Alternatives for a search that ended before it met enough plans."""
        count = VARIATIONS_PER_ALTERNATIVE * self._run.options.alternatives
        for plan in variations(self.leader.plan, self._steps.machines, count, self._run.rng):
            if self._run.budget.spent:
                break
            self.admit(plan)

    def _dive(self, diver: Diver) -> None:
        leader = self.leader
        if plan := diver.dive(None if leader.rank.overload else leader.plan, self._run.rng, self._run.budget):
            self.admit(plan)
        self._dived += MOVES_PER_DIVED_ORDER * diver.planned * FAVOUR ** (-1 if self._diving_leads else 1)

    def _breed_tours(self) -> None:
        self._tours = self._tours or TourPopulation(self._steps, self._run.rng)
        for _ in range(TOUR_GENERATIONS):
            plan = self._tours.advance(self._run.budget)
            if self._run.budget.spent:
                break
        self.admit(plan)

    def _breed_plans(self) -> None:
        run = self._run
        children = [self._child(first=number == 0) for number in range(run.options.threads)]
        streams, before = run.rng.spawn(len(children)), self.leader.rank
        shake = self._idle % IDLE_GENERATIONS == IDLE_GENERATIONS - 1

        def improve(number: int) -> Plan:
            # Only one thread reports as it goes, so that ties between plans fall the same way in every run.
            report = self._context.offer if number == 0 else None
            options: dict[str, Any] = {"hurry": not run.repeatable, "shake": shake, "on_record": report}
            return self._annealer.improve(children[number], self._moves, streams[number], run.budget, **options)

        with ThreadPoolExecutor(len(children)) as pool:
            improved = list(pool.map(improve, range(len(children))))
        for plan in improved:
            self.admit(plan)
        self._idle = 0 if self.leader.rank < before else self._idle + 1
        self._moves = min(GROWTH * self._moves, MOVES_PER_PAIR_OF_ORDERS * max(self._steps.orders, 10) ** 2)

    def _child(self, *, first: bool) -> Plan:
        steps, rng, leader = self._steps, self._run.rng, self.leader
        machines = steps.machines
        if steps.shop.objective == FREE_TIME and not leader.rank.overload:
            machines = len(leader.plan)
        if first and self._moves < MOVES_PER_PAIR_OF_ORDERS * steps.orders**2:
            return completed(steps, leader.plan, machines) if not leader.rank.overload else self._spread(leader.plan)
        if steps.shop.objective == FREE_TIME and not leader.rank.overload and rng.random() < FEWER_MACHINES_SHARE:
            machines = max(machines - 1, self.fewest_machines)
        mother, father = (self._members[rng.integers(len(self._members), size=2).min()] for _ in range(2))
        child = crossover(steps, mother.plan, father.plan, machines, rng)
        return self._spread(child) if leader.rank.overload else child

    def _spread(self, plan: Plan) -> Plan:
        """Onto every machine, since any plan at all comes before a free machine."""
        plan = [list(sequence) for sequence in plan]
        while len(plan) < self._steps.machines:
            plan.append([max(plan, key=len).pop()])
        return plan
