"""Runs annealings side by side, and within a time."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

from worker.solvers.budget import Budget
from worker.solvers.delivery.router.annealer import Annealer
from worker.solvers.run import Run

STRETCH = 10_000
"""Steps between two pauses; fewer where steps are slow."""


class Pacer:
    def __init__(self, run: Run) -> None:
        self._run = run
        self.steps = 0
        """Made so far, by one thread."""
        self.work = 0.0
        """The same, weighed by how slow they were."""

    def finish(self, annealers: Sequence[Annealer], budget: Budget) -> Iterator[None]:
        """Pauses after each stretch. Cooling is hurried to end with the budget, unless the run must be repeatable."""
        budget = self._run.budget if self._run.repeatable else budget
        slowness = annealers[0].slowness
        steps = math.ceil(STRETCH / slowness)

        def advance(annealer: Annealer) -> int:
            return annealer.advance(steps, 0.0 if self._run.repeatable else budget.progress)

        with ThreadPoolExecutor(len(annealers)) as pool:
            while any(annealer.progress < 1 for annealer in annealers) and not self._run.budget.spent:
                made = max(pool.map(advance, annealers)) if len(annealers) > 1 else advance(annealers[0])
                self.steps, self.work = self.steps + made, self.work + made * slowness
                yield
