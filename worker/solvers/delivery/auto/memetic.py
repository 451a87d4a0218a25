"""The search, in rounds of growing effort. In each, new sequences race, and the best plans are bred and annealed."""

import math
import time
from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from worker.solvers.delivery.auto.breeding import exchange_routes, pressed
from worker.solvers.delivery.auto.proposals import propose
from worker.solvers.delivery.context import Context
from worker.solvers.delivery.plans import Plan
from worker.solvers.delivery.router.annealer import Annealer, Recipe, Router
from worker.solvers.delivery.router.pacing import STRETCH, Pacer

POPULATION = 8
FIRST_STEPS_PER_CUSTOMER = 30
GROWTH = 4
"""Of the effort from one round to the next, so that a short or stopped run has good plans too."""
ROUND_ANNEALINGS = 10
"""A round grows until it has room for this many annealings of full length."""
RACE_SHARE = 0.5
HEATS = 3
HEAT_STEPS_PER_CUSTOMER = 30
MOST_ENTRANTS = 200
FRESH, WARM = 1.0, 0.4
"""First temperatures: one that forgets the plan it starts from, and one that keeps its shape."""
VARIATIONS_PER_ALTERNATIVE = 10


class Child(NamedTuple):
    sequence: tuple[int, ...]
    routes: Sequence[Sequence[int]]
    recipe: Recipe


class Memetic:
    def __init__(self, context: Context) -> None:
        self._context, self._run, self._region = context, context.run, context.region
        self._router, self._pacer = Router(context.region), Pacer(context.run)
        self._members: list[Plan] = []
        self._tried: set[tuple[int, ...]] = set()
        self._full_length = int(max(2000, 100 * context.region.customers**1.7))
        limits = context.limits
        self.adopt(limits.sequence or tuple(np.argsort(limits.latest).tolist()), [])
        for start in context.starts:
            self.adopt(start.sequence, start.routes)

    @property
    def mean(self) -> float | None:
        costs = [member.cost for member in self._members if not member.fault]
        return float(np.mean(costs)) if costs else None

    def adopt(self, sequence: tuple[int, ...], routes: Sequence[Sequence[int]]) -> None:
        self._admit(Annealer(self._router, sequence, routes, Recipe(1, WARM), self._run.rng).best())

    def search(self) -> Iterator[None]:
        """Pauses after each generation, and never ends."""
        effort, started, reported = FIRST_STEPS_PER_CUSTOMER * self._region.customers, time.monotonic(), 0.0
        while True:
            for _ in self._round(effort):
                if self._pacer.work - reported >= min(STRETCH, effort) or self._run.budget.spent:
                    reported = self._pacer.work
                    yield
            yield
            effort = min(GROWTH * effort, ROUND_ANNEALINGS * self._full_length)
            left = self._run.budget.remaining * self._pacer.steps / (time.monotonic() - started)
            if not self._run.repeatable and left < min(
                (1 + GROWTH) * effort, 1.5 * ROUND_ANNEALINGS * self._full_length
            ):
                effort = max(int(left), STRETCH)

    def offer_variations(self) -> None:
        """Alternatives for a search that ended before it met enough plans."""
        rng, leader = self._run.rng, self._members[0]
        for _ in range(VARIATIONS_PER_ALTERNATIVE * self._run.options.alternatives):
            sequence, routes = list(leader.sequence), [list(route) for route in leader.routes]
            if len(routes) < self._region.vehicles:
                routes.append([])
            giver, taker = (sequence,) * 2 if rng.random() < 0.3 else (routes[rng.integers(len(routes))] for _ in "ab")
            if giver and not self._run.budget.spent:
                moved = giver.pop(rng.integers(len(giver)))
                taker.insert(rng.integers(len(taker) + 1), moved)
                self.adopt(tuple(sequence), routes)

    def _admit(self, plan: Plan) -> None:
        self._context.offer(plan)
        others = [member for member in self._members if not math.isclose(member.cost, plan.cost) or member.fault]
        ranked = sorted({*others, plan})
        # One sequence may fill only half the population, unless there is no other to be had.
        rivals = [
            (sum(each.sequence == member.sequence for each in ranked[:place]) >= POPULATION // 2, member)
            for place, member in enumerate(ranked)
        ]
        self._members = sorted(member for _, member in sorted(rivals)[:POPULATION])

    def _round(self, effort: int) -> Iterator[None]:
        if self._region.products > 1:
            effort -= yield from self._race(int(RACE_SHARE * effort))
        count = math.ceil(effort / self._full_length)
        for number in range(count):
            children = [
                self._child(effort // count + 1, number + thread) for thread in range(self._run.options.threads)
            ]
            yield from self._improve(children)

    def _child(self, steps: int, number: int) -> Child:
        """First the leader afresh, then in turn a cross of two members and another member afresh."""
        rng, members = self._run.rng, self._members
        mother, father = (members[rng.integers(len(members), size=2).min()] for _ in range(2))
        if number == 0 or mother is father or number % 3 == 1:
            parent = mother if number else members[0]
            return Child(parent.sequence, parent.routes, Recipe(steps, FRESH, sequence_held=0.3))
        routes = exchange_routes(self._region, mother, father, rng)
        return Child(mother.sequence, routes, Recipe(steps, WARM, sequence_held=0.3))

    def _race(self, effort: int) -> Generator[None, None, int]:
        """New sequences get the leader's routes. After each heat a third go on. Gives the steps that it took."""
        region, leader, threads = self._region, self._members[0], self._run.options.threads
        steps, before = HEAT_STEPS_PER_CUSTOMER * region.customers, self._pacer.steps
        count = min(MOST_ENTRANTS, max(1, threads * effort // (HEATS * steps)))
        sequences = propose(region, self._context.limits, leader, self._tried, count, self._run.rng)
        self._tried.update(sequences)
        if not region.timed:
            for sequence in sequences:
                self.adopt(sequence, leader.routes)
            return 0
        entrants = [leader._replace(sequence=sequence) for sequence in sequences]
        for heat in range(HEATS):
            length = max(1, min(threads * effort // (HEATS * max(1, len(entrants))), self._full_length))
            children = [
                Child(each.sequence, each.routes, Recipe(length, WARM, 0.7, pressed(region, leader, each.sequence)))
                for each in entrants
            ]
            results = yield from self._improve(children)
            best_of = {plan.sequence: plan for plan in sorted([*results, *self._members], reverse=True)}
            entrants = sorted(best_of.values())[: max(2, count // 3 ** (heat + 1))]
        return min(effort, self._pacer.steps - before)

    def _improve(self, children: list[Child]) -> Generator[None, None, list[Plan]]:
        run, threads, results = self._run, self._run.options.threads, []
        for first in range(0, len(children), threads):
            if run.budget.spent:
                break
            annealers = [Annealer(self._router, *child, run.rng) for child in children[first : first + threads]]
            for _ in self._pacer.finish(annealers, run.budget.share(1)):
                if (ahead := min(annealers, key=lambda each: each.record)).record < (run.objective or math.inf):
                    self._context.offer(ahead.best())
                yield
            self._router.prices = annealers[0].settled_prices
            results += [annealer.best() for annealer in annealers]
            for plan in results[first:]:
                self._admit(plan)
        return results
