"""Searching the independent parts of a model one by one, or one in each thread."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.context import Scope
from worker.solvers.network.methods.auto.ascent import Ascent, Levelling
from worker.solvers.network.model.parts import Ledger, Part

Search = Callable[[Scope, Budget], object]

BOUND_SHARE, LEVELLING = 0.35, Levelling(window=20, closed=0.1, least_sweeps=40, most_sweeps=300)
FIRST_ROUND = 0.85
"""Of the time left. The rest goes to the parts with the widest gaps."""
LEAST_PAUSE_SECONDS, PAUSE_PER_SECOND_OF_WORK = 0.2, 20


class _Piece(Scope):
    def __init__(self, whole: "Apart", part: Part, flow: np.ndarray, rng: np.random.Generator, threads: int) -> None:
        super().__init__(replace(part.model, site_constants=np.zeros(0)), whole.scope.run, rng, threads)
        self._whole, self.arcs, self.has_start = whole, part.arcs, whole.scope.has_start
        self.best_flow = flow[part.arcs]
        self.best_cost, self.bound = self.model.cost(self.best_flow), self.model.least_cost

    def _pass_on(self, flow: np.ndarray, cost: float) -> None:
        """The whole collects the best when it reports."""

    def publish(self, mean: float | None = None) -> None:
        if not self.run.repeatable:
            self._whole.report(when_due=True)

    @property
    def gap(self) -> float:
        return self._whole.scope.gap / 2

    @property
    def within_gap(self) -> bool:
        return super().within_gap or (not self.run.repeatable and self._whole.scope.within_gap)


class Apart:
    def __init__(self, scope: Scope, parts: list[np.ndarray]) -> None:
        assert scope.best_flow is not None
        self.scope, self._lock, self._due, self._generations = scope, threading.Lock(), 0.0, 1
        ledger, rngs = Ledger(scope.model, scope.best_flow), scope.rng.spawn(len(parts))
        # Threads share out the parts, unless one part is most of the work.
        self._lanes = min(scope.threads, len(parts)) if len(parts[-1]) * scope.threads <= 1.2 * len(ledger.flow) else 1
        self._pieces = [
            _Piece(self, ledger.part(arcs), ledger.flow, rng, scope.threads // self._lanes)
            for arcs, rng in zip(parts, rngs, strict=True)
        ]

    def run(self, search: Search, budget: Budget) -> None:
        repeatable = self.scope.run.repeatable
        with ThreadPoolExecutor(self._lanes) as pool:
            list(pool.map(lambda piece: budget.spent or piece.raise_bound(), self._pieces))
            self.report()
            pieces, weights = self._pieces, [float(len(piece.arcs)) for piece in self._pieces]
            # A factory's first plan may be optimal already, and its search would not bound it first.
            if not self.scope.model.tiered:
                self._round(pool, _raise_bound, pieces, weights, budget if repeatable else budget.share(BOUND_SHARE))
            self._round(pool, search, pieces, weights, budget if repeatable else budget.share(FIRST_ROUND))
            while not (repeatable or budget.spent or self.scope.within_gap):
                pieces = sorted((piece for piece in self._pieces if not piece.within_gap), key=_gap)
                if not pieces:
                    break
                pieces = pieces[-max(len(pieces) // 2, self._lanes) :]
                self._round(pool, search, pieces, list(map(_gap, pieces)), budget)

    def _round(
        self, pool: ThreadPoolExecutor, search: Search, pieces: list[_Piece], weights: list[float], budget: Budget
    ) -> None:
        """Time that a part leaves goes to those after it."""

        def turn(number: int) -> None:
            share = 1.0 if self.scope.run.repeatable else self._lanes * weights[number] / sum(weights[number:])
            if not (budget.spent or pieces[number].within_gap):
                search(pieces[number], budget.share(min(share, 1.0)))

        list(pool.map(turn, range(len(pieces))))
        self.report()

    def report(self, *, when_due: bool = False) -> None:
        scope = self.scope
        with self._lock:
            if when_due and time.monotonic() < self._due:
                return
            started, flow = time.monotonic(), np.zeros(len(scope.model.arcs))
            for piece in self._pieces:
                flow[piece.arcs] = piece.best_flow
            scope.offer(flow)
            scope.prove(scope.model.constant + sum(piece.bound for piece in self._pieces))
            if self._generations < (scope.run.options.max_generations or np.inf):
                self._generations += 1
                scope.publish()
            now = time.monotonic()
            self._due = now + max(LEAST_PAUSE_SECONDS, PAUSE_PER_SECOND_OF_WORK * (now - started))


def _raise_bound(piece: Scope, budget: Budget) -> None:
    for _ in Ascent(piece, LEVELLING).climb(budget):
        pass
    piece.publish()


def _gap(piece: Scope) -> float:
    return piece.best_cost - piece.bound
