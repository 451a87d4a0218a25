"""The population of the joint stage."""

from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.context import Scope
from worker.solvers.network.model.flows import NONE
from worker.solvers.network.programs.submip import SubMips
from worker.solvers.network.search.breeding import Breeder, Member
from worker.solvers.network.search.partition_crossover import merge

Job = Callable[[Breeder], Member | None]

CROSSOVER_RATE = 0.25
FOUNDER_SHARE = 0.45
"""Of the time left: what the first plan of a very large network may take to cool."""
SMALL_ARCS = 4_000
LEADERS, KIN, NEWS = 8, 8, 3
"""One of the leaders is recombined when this many of the plans kept for its sites are new."""


class Population:
    """Kept diverse, so that crossover has something to combine. The best parts of every new plan go to the run.

    In a small network, plans with the same open sites compete with each other. In a large one no two are alike, so a
    child competes with its mother.
    """

    def __init__(self, scope: Scope, pool: Executor) -> None:
        self.scope, self.relaxation, self.pool, self.rng = scope, scope.relaxation, pool, scope.rng
        run = scope.run
        self.breeders = [
            Breeder(scope.router.fork(rng), run.parameters.effort, by_the_clock=not run.repeatable)
            for rng in self.rng.spawn(self.scope.threads)
        ]
        self.members: list[Member] = []
        self.small = len(scope.model.arcs) <= SMALL_ARCS
        self.founded = 0
        self._kin: defaultdict[bytes, list[tuple[float, np.ndarray]]] = defaultdict(list)
        """For each choice of sites, the cost and gates of the best plans seen."""
        self._news: Counter[bytes] = Counter()

    @property
    def mean(self) -> float | None:
        return float(np.mean([member.cost for member in self.members])) if self.members else None

    def found(self, budget: Budget) -> None:
        """Add a member for each thread: in turn from the gates that the relaxation opens, and from the best plan."""
        scope, chances = self.scope, self.relaxation.opened
        assert scope.best_flow is not None
        cooling = budget.share(1 if scope.run.repeatable else FOUNDER_SHARE)
        anneal = partial(Breeder.founder, prices=self.relaxation.prices, cooling=cooling, budget=budget)
        jobs: list[Job] = []
        for number in range(self.founded, self.founded + len(self.breeders)):
            if number == 0 and scope.has_start:
                start, heat = scope.best_flow, 0.03
            elif number % 2 == scope.has_start:
                threshold = self.rng.uniform(0.2, 0.6) + self.rng.normal(0, 0.1, len(chances))
                start, heat = chances > threshold.clip(0.02), (0.1, 0.025)[number // 2 % 2]
            else:
                start, heat = scope.best_flow, 0.3
            jobs.append(partial(anneal, start=start, heat=heat))
        self.founded += len(jobs)
        self.members += filter(None, self._run(jobs))
        self.members.sort(key=lambda member: member.cost)

    def add(self, opened: np.ndarray, effort: float, budget: Budget) -> None:
        """A member from these gates, annealed briefly."""
        prices = self.relaxation.prices
        for member in filter(None, self._run([lambda one: one.founder(opened, prices, 0.025, budget, budget, effort)])):
            self._compete(member, len(self.members) - 1)
            self._remember(member)
        self.members.sort(key=lambda member: member.cost)

    def breed(self, budget: Budget, size: int) -> None:
        """One child for each thread, among the best `size` members."""
        self._admit_best()
        del self.members[size:]
        mothers = [int(self.rng.integers(len(self.members), size=2).min()) for _ in self.breeders]
        jobs: list[Job] = []
        for mother in mothers:
            father = int(self.rng.integers(len(self.members)))
            mate = self.members[father] if father != mother and self.rng.random() < CROSSOVER_RATE else None
            jobs.append(partial(Breeder.child, mother=self.members[mother], father=mate, budget=budget))
        for mother, child in zip(mothers, self._run(jobs), strict=True):
            if child is not None:
                flow = merge(self.scope.model, self.members[mother].flow, child.flow)
                self._compete(Member(flow, self.scope.model.cost(flow), child.prices), mother)
                self._compete(child, mother)
                self._remember(child)
        self.members.sort(key=lambda member: member.cost)

    def recombine(self, submips: SubMips, budget: Budget) -> bool:
        """Let HiGHS combine a leading member with the other good plans seen for its sites. False if none has news."""
        for place, member in enumerate(self.members[:LEADERS]):
            sites = self._sites(member)
            if self._news[sites] >= NEWS:
                self._news[sites] = 0
                flow = submips.recombine(member.flow, [gates for _, gates in self._kin[sites]], budget)
                if flow is not None:
                    absorb(self.scope, flow)
                    self._compete(Member(flow, self.scope.model.cost(flow), member.prices), place)
                    self.members.sort(key=lambda member: member.cost)
                return True
        return False

    def _remember(self, child: Member) -> None:
        if not self.small:
            return
        sites, gates = self._sites(child), self.scope.model.open_gates(child.flow)
        kin = self._kin[sites]
        if not any((gates == other).all() for _, other in kin):
            kin[:] = sorted([*kin, (child.cost, gates)], key=lambda entry: entry[0])[:KIN]
            self._news[sites] += child.cost <= kin[-1][0]

    def _compete(self, new: Member, mother: int) -> None:
        rival: int | None = mother
        if self.small and (sites := self._sites(new)):
            rival = next((place for place, member in enumerate(self.members) if self._sites(member) == sites), None)
        if rival is None or not self.members:
            self.members.append(new)
        elif new.cost < self.members[rival].cost:
            self.members[rival] = new

    def _sites(self, member: Member) -> bytes:
        model = self.scope.model
        return model.open_gates(member.flow)[model.gates["product"] == NONE].tobytes()

    def _admit_best(self) -> None:
        """The best plan may be a merger, or come from HiGHS: it takes the place of the best member."""
        scope = self.scope
        assert scope.best_flow is not None
        if not self.members or scope.best_cost < self.members[0].cost:
            prices = self.members[0].prices if self.members else self.relaxation.prices
            self.members[:1] = [Member(scope.best_flow, scope.best_cost, prices)]

    def _run(self, jobs: list[Job]) -> list[Member | None]:
        members = list(self.pool.map(lambda job, breeder: job(breeder), jobs, self.breeders))
        for member in filter(None, members):
            absorb(self.scope, member.flow)
        return members


def absorb(scope: Scope, flow: np.ndarray) -> None:
    """Offer the best plan with whichever parts of a feasible flow are cheaper, and the flow as an alternative."""
    assert scope.best_flow is not None
    merged = merge(scope.model, scope.best_flow, flow)
    if scope.model.cost(merged) < scope.best_cost * (1 - 1e-10):
        scope.offer(merged)
    if scope.run.options.alternatives:
        scope.offer(flow)
