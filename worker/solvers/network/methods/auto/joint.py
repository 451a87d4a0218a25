"""The joint stage: how its time is shared between the bound, the population and HiGHS.

In a repeatable run every choice here goes by counts; otherwise the clock decides.
"""

import math
import time
from collections import Counter, deque
from concurrent.futures import Executor

import numpy as np

from app.problems.results import relative_gap
from worker.solvers.budget import Budget
from worker.solvers.network.bounds.volume import VolumeRelaxation
from worker.solvers.network.context import Scope
from worker.solvers.network.methods.auto.ascent import Ascent, Levelling
from worker.solvers.network.methods.auto.memetic import Population, absorb
from worker.solvers.network.methods.auto.proving import Branching
from worker.solvers.network.programs.solving import polish, solve_mixed
from worker.solvers.network.programs.submip import SubMips
from worker.solvers.network.search.candidate_arcs import shortlist

LEVELLING = Levelling(window=30, closed=0.02, least_sweeps=0, most_sweeps=600)
LEAST_BOUND_SHARE, BOUND_SHARE = 0.06, 0.2
"""Between these, the bound is left once it is level."""
FOUNDERS, FOUNDING_SHARE = 6, 0.2
CHOICES, RECURRING = 6, 4
NICHES, STALLED, FIRST_NODES = 16, 100, 50
SUBMIP_ARCS, PROOF_ARCS = 12_000, 200_000
"""The largest models on which HiGHS gets time for parts, and for the whole once the search has stalled."""
NEAR, FEW_INTEGERS = 0.005, 100
"""A proof is tried at once if the bound is this near or the model has so few integers; otherwise after a stall."""
POLISH_SECONDS_PER_ARC = 5e-6


class JointSearch:
    def __init__(self, scope: Scope, pool: Executor) -> None:
        assert isinstance(scope.relaxation, VolumeRelaxation)
        self.scope, self.model, self.relaxation = scope, scope.model, scope.relaxation
        self._run = scope.run
        self._population = Population(scope, pool)
        self._submips = SubMips(self.model, self.scope.rng) if len(self.model.arcs) <= SUBMIP_ARCS else None
        self._integers = len(scope.router.gates) + int(self.model.arcs["whole"].sum())
        self._generation, self._ascent = 1, Ascent(scope, LEVELLING)
        self._choices, self._tried = deque[bytes](maxlen=150), set[bytes]()
        self._stalled, self._patience, self._proof_nodes = 0, 10 + 2 * len(self.model.gates), FIRST_NODES
        self._submip_credit, self._branching = 0.0, Branching(scope)

    def run(self, budget: Budget) -> None:
        whole = budget
        polishing = min(POLISH_SECONDS_PER_ARC * len(self.model.arcs) + 0.03, 0.05 * whole.remaining)
        budget = whole.share(1 - polishing / max(whole.remaining, 1e-9))
        if self._integers == 0:
            self._try_to_prove(budget, 0.6)
        self._raise_bound(budget, LEAST_BOUND_SHARE, BOUND_SHARE)
        self._try_choices(budget)
        self._found(budget)
        self._raise_bound(budget, 0, BOUND_SHARE / 2)
        self._try_choices(budget)
        self._evolve(budget.share(1))
        if not whole.spent and not self.scope.within_gap and (best := self.scope.best_flow) is not None:
            self.scope.router.adopt(best)
            self.scope.offer(polish(self.model, best, whole, shortlist(self.scope.router, best)))

    def _over(self, budget: Budget) -> bool:
        return (
            budget.spent or self.scope.within_gap or self._generation >= (self._run.options.max_generations or math.inf)
        )

    def _publish(self) -> None:
        self._generation += 1
        self.scope.publish(self._population.mean)

    def _raise_bound(self, budget: Budget, *shares: float) -> None:
        run, relaxation = self._run, self.relaxation
        least, most = (budget.share(1 if run.repeatable else share) for share in shares)
        published = time.monotonic()
        for _ in self._ascent.climb(most, regardless=least):
            self._choices.append(np.packbits(relaxation.chosen).tobytes())
            if not run.repeatable and time.monotonic() > published + 1:
                published = time.monotonic()
                self._publish()

    def _try_choices(self, budget: Budget) -> None:
        """Where the relaxation keeps opening the same gates, those make a good plan."""
        for choice, count in Counter(self._choices).most_common(CHOICES):
            if count >= RECURRING and choice not in self._tried and not self._over(budget):
                self._tried.add(choice)
                opened = np.unpackbits(np.frombuffer(choice, np.uint8), count=len(self.model.gates))
                self._population.add(opened > 0, 0.005, budget)

    def _found(self, budget: Budget) -> None:
        run, population = self._run, self._population
        wanted = run.parameters.population_size
        founding, took = budget.share(1 if run.repeatable or wanted else FOUNDING_SHARE), 0.0
        while population.founded < (wanted or FOUNDERS) and not self._over(budget):
            if took > founding.remaining and not run.repeatable:
                break
            started = time.monotonic()
            population.found(budget)
            took = time.monotonic() - started
            if population.founded == self.scope.threads and self._worth_a_first_proof():
                self._try_to_prove(budget, 0.06)
            self._publish()

    def _evolve(self, budget: Budget) -> None:
        """The population shrinks as the end nears, which moves the effort from exploring to the best plan."""
        run, population = self._run, self._population
        size = run.parameters.population_size or (NICHES if population.small else len(population.members))
        while not self._over(budget):
            before, started = self.scope.best_cost, time.monotonic()
            by_submip = self._submips is not None and (
                self._generation % 10 == 0 if run.repeatable else self._submip_credit > 0
            )
            if self._branching.due:
                if (chances := self._branching.take_turn(budget)) is not None and not self._over(budget):
                    population.add(chances > 0.4, 0.3, budget)
                self._publish()
                continue
            untried = self._proof_nodes == FIRST_NODES and self._submips is not None and not self._branching.pays
            if self._stalled >= (min(self._patience, STALLED) if untried else self._patience):
                self._stalled, self._patience = 0, 2 * self._patience
                self._try_to_prove(budget, 0.4)
            elif by_submip:
                self._solve_a_part(budget)
            else:
                progress = self._generation / (run.options.max_generations or 1) if run.repeatable else budget.progress
                population.breed(budget, max(1, math.ceil(size * (1 - progress))))
            improved, took = self.scope.best_cost < before * (1 - 1e-7), time.monotonic() - started
            self._stalled = 0 if improved else self._stalled + 1
            self._branching.earn(took, stalled=self._stalled > STALLED)
            # Sub-MIPs earn a quarter of the time, and more whenever one pays.
            self._submip_credit += (took if improved else -took) if by_submip else 0.3 * took
            self._publish()

    def _solve_a_part(self, budget: Budget) -> None:
        assert self._submips is not None and self.scope.best_flow is not None
        share = budget.share(1 if self._run.repeatable else 0.08)
        if self.scope.rng.random() < 0.85 and self._population.recombine(self._submips, share):
            return
        others = [self.model.open_gates(member.flow) for member in self._population.members]
        if (flow := self._submips.improve(self.scope.best_flow, others, self.relaxation.opened, share)) is not None:
            absorb(self.scope, flow)

    def _worth_a_first_proof(self) -> bool:
        near = relative_gap(self.scope.best_cost, self.relaxation.bound) < NEAR
        return self._submips is not None and (near or self._integers <= FEW_INTEGERS)

    def _try_to_prove(self, budget: Budget, share: float) -> None:
        """HiGHS on the whole model: briefly at the start, and with more nodes each time the search has stalled."""
        run = self._run
        if len(self.model.arcs) > PROOF_ARCS or self.scope.within_gap:
            return
        solved = solve_mixed(
            self.model,
            budget.share(1 if run.repeatable else share),
            start=self.scope.best_flow,
            on_flow=self.scope.offer,
            on_bound=self.scope.prove,
            threads=self.scope.threads,
            mip_rel_gap=self.scope.gap,
            mip_max_nodes=self._proof_nodes,
        )
        self._proof_nodes = min(100 * self._proof_nodes, 2**31 - 1)
        self.scope.prove(solved.bound)
        if solved.flow is not None:
            self.scope.offer(solved.flow)
