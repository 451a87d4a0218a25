"""Improving a factory's plan, generation by generation, with most time for the ways that have lately paid best."""

import math
import time
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.model.flows import NONE, Model
from worker.solvers.network.search.factory.breeding import FactoryBreeder
from worker.solvers.network.search.factory.neighbourhoods import Neighbourhoods
from worker.solvers.network.search.freight.breeding import FreightBreeder, Guide
from worker.solvers.network.search.lot_sizing.sizer import LotSizer
from worker.solvers.network.search.partition_crossover import merge

WHOLE_ARCS, RESIZE_ARCS = 12_000, 100_000
"""The largest models that are annealed as a whole, and whose quantities are solved for as a whole."""
MEMBERS = 6
HIGHS_SHARE, REHEAT_SHARE = 0.04, 0.25
"""Of the whole time: the most that one child may take."""
RECALL = 0.75

Breed = Callable[[FactoryBreeder, Budget], np.ndarray | None]


@dataclass
class Way:
    breed: Breed
    share: float
    """Of the time, when nothing pays."""
    by_highs: bool = False
    """HiGHS must not run in two threads at once."""
    whole: bool = False
    """Its children are plans of their own, and become members."""
    spent: float = 0.0
    gain: float = 0.0
    took: float = 1e-9
    """`spent` counts time against the share that it had then. `gain` and `took` fade."""
    failures: int = 0
    """In a row."""


class FactoryEvolution:
    def __init__(
        self,
        model: Model,
        flow: np.ndarray,
        rngs: list[np.random.Generator],
        effort: float,
        seconds: float | None,
        guide: Guide | None = None,
    ) -> None:
        """There is a thread for each of the `rngs`. Without the `seconds` that it may take, it goes by counts alone.

        With a `guide`, whole plans are bred in the steps that suit freight.
        """
        self.model, self.best, self.cost, self._seconds = model, flow, model.cost(flow), seconds
        neighbourhoods, self._rng = Neighbourhoods(model), rngs[0]
        self._breeders = [FactoryBreeder(neighbourhoods, rng, effort) for rng in rngs]
        self._freight = {
            breeder: FreightBreeder(model, guide, breeder.rng, effort, (number, len(rngs)))
            for number, breeder in enumerate(self._breeders)
            if guide is not None
        }
        self.decisions, self.small = neighbourhoods.size, len(model.arcs) <= WHOLE_ARCS
        self.members: list[tuple[float, np.ndarray]] = []
        """Plans that were annealed as a whole, the best first."""
        self._anneals = 0
        self._ways = self._list_ways()

    @property
    def mean(self) -> float | None:
        return float(np.mean([cost for cost, _ in self.members])) if self.members else None

    @property
    def agreeing(self) -> int:
        """How many annealings have ended at the best plan's cost."""
        return sum(cost <= self.cost + 1e-7 * abs(self.cost) for cost, _ in self.members)

    def admit(self, flow: np.ndarray | None) -> None:
        """Take whichever parts of a feasible flow are cheaper than the best plan's."""
        if flow is not None:
            merged = merge(self.model, self.best, flow)
            if (cost := self.model.cost(merged)) < self.cost - 1e-10 * abs(self.cost) and self.model.feasible(merged):
                self.best, self.cost = merged, cost

    def found(
        self, pool: Executor, cooling: Budget, budget: Budget, on_progress: Callable[[LotSizer], object]
    ) -> list[np.ndarray]:
        """Anneal the whole model once in each thread, or solve for its quantities if it is too large for that."""
        start, clock, first = self.best, cooling if self._seconds else None, self._breeders[0]
        if self._freight:
            children = pool.map(lambda breeder: breeder.refound(start, 1, clock, budget), self._freight.values())
            return self._admitted([self._enrolled(flow) for flow in children])
        if not self.small:
            return self._admitted([first.resize(start, cooling)] if len(self.model.arcs) <= RESIZE_ARCS else [])

        def anneal(breeder: FactoryBreeder) -> np.ndarray | None:
            return breeder.anneal_whole(start, 1, 1, clock, budget, on_progress if breeder is first else lambda _: None)

        return self._admitted([self._enrolled(flow) for flow in pool.map(anneal, self._breeders)])

    def breed(self, pool: Executor, budget: Budget) -> list[np.ndarray]:
        """One child for each thread, or one by HiGHS."""
        way, before, started = min(self._ways, key=lambda way: way.spent), self.cost, time.monotonic()
        breeders = self._breeders[: 1 if way.by_highs else None]
        children = list(pool.map(lambda breeder: way.breed(breeder, budget), breeders))
        if way.whole:
            children = [self._enrolled(child) for child in children]
        admitted = self._admitted(children)
        took = time.monotonic() - started if self._seconds else 1.0 + 10 * (way.by_highs or way.whole)
        way.gain, way.took = RECALL * way.gain + before - self.cost, RECALL * way.took + took
        rates = sum(other.gain / other.took for other in self._ways)
        way.failures = (way.failures + 1) * (self.cost == before)
        earned = 2 * way.gain / way.took / rates * RECALL**way.failures if rates > 0 else 0
        way.spent += took / (way.share + earned)
        return admitted

    def _admitted(self, flows: list[np.ndarray | None]) -> list[np.ndarray]:
        for flow in flows:
            self.admit(flow)
        return [flow for flow in flows if flow is not None]

    def _enrolled(self, flow: np.ndarray | None) -> np.ndarray | None:
        self._anneals += 1
        if flow is not None:
            self.members = sorted([*self.members, (self.model.cost(flow), flow)], key=lambda member: member[0])[
                :MEMBERS
            ]
        return flow

    def _list_ways(self) -> list[Way]:
        def annealing(by_window: bool) -> Breed:
            return lambda breeder, budget: breeder.anneal_part(self.best, by_window, budget)

        def solving(by_window: bool) -> Breed:
            return lambda breeder, budget: breeder.solve_part(
                self.best, by_window, self.small, self._limited(budget, HIGHS_SHARE)
            )

        ways = [Way(annealing(by_window), 0.1 if self.small else 0.4) for by_window in (False, True)]
        ways += [Way(solving(by_window), 0.04, by_highs=True) for by_window in (False, True)]
        if self._freight:
            return self._freight_ways() + [replace(way, share=way.share / (1 if way.by_highs else 8)) for way in ways]
        if self.small:
            ways += [Way(self._reheat, 0.65, whole=True), Way(self._recombine, 0.06, by_highs=True)]
        elif len(self.model.arcs) <= RESIZE_ARCS:
            ways.append(Way(lambda breeder, budget: breeder.resize(self.best, budget), 0.05, by_highs=True, spent=50))
        return ways

    def _freight_ways(self) -> list[Way]:
        def stepwise(step: Callable[..., np.ndarray | None], share: float) -> Breed:
            def breed(breeder: FactoryBreeder, budget: Budget) -> np.ndarray | None:
                clock = self._limited(budget, share) if self._seconds else None
                return step(self._freight[breeder], self.best, min(1.1**self._anneals, 5), clock, budget)

            return breed

        def reassign(breeder: FactoryBreeder, budget: Budget) -> np.ndarray | None:
            return self._freight[breeder].reassign(self.best, budget)

        ways = [
            Way(stepwise(FreightBreeder.reheat, REHEAT_SHARE / 2), 0.2, whole=True),
            Way(stepwise(FreightBreeder.refound, REHEAT_SHARE), 0.4, whole=True, spent=1e-3),
        ]
        ways += [Way(stepwise(FreightBreeder.reload, REHEAT_SHARE / 3), 0.2)] * bool(
            (self.model.gates["lane"] != NONE).any()
        )
        ways += [Way(reassign, 0.1)] * bool(self.model.is_source.any())
        return ways + [Way(self._recombine, 0.1, by_highs=True, spent=1.0)] * self.small

    def _limited(self, budget: Budget, share: float) -> Budget:
        if self._seconds is None:
            return budget
        return budget.share(min(1.0, share * self._seconds / max(budget.remaining, 1e-9)))

    def _reheat(self, breeder: FactoryBreeder, budget: Budget) -> np.ndarray | None:
        """Longer each time."""
        length = min(1.5 ** (self._anneals / len(self._breeders)), 10)
        clock = self._limited(budget, REHEAT_SHARE) if self._seconds else None
        return breeder.anneal_whole(self.best, breeder.rng.choice((0.6, 1, 1, 1.6)), length, clock, budget)

    def _recombine(self, breeder: FactoryBreeder, budget: Budget) -> np.ndarray | None:
        others = [flow for cost, flow in self.members if not math.isclose(cost, self.cost, rel_tol=1e-9)]
        if not others:
            return self._breeders[0].anneal_part(self.best, True, budget)
        chosen = breeder.rng.permutation(len(others))[: breeder.rng.integers(1, 4)]
        return breeder.recombine(self.best, [others[number] for number in chosen], self._limited(budget, HIGHS_SHARE))
