"""One solve, as a solver sees it: its budget, and where its plans, bounds and progress go."""

import itertools
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from app.problems.faults import Fault
from app.problems.options import Options
from app.problems.results import (
    OPTIMALITY_GAP,
    Alternative,
    Diagnosis,
    Generation,
    Result,
    Stage,
    StopReason,
    relative_gap,
)
from worker.solvers.budget import Budget
from worker.solvers.incumbents import Incumbents
from worker.solvers.task import Listener


class Run:
    def __init__(
        self,
        options: Options,
        parameters: Any,
        incumbents: Incumbents,
        listener: Listener,
        stop: threading.Event,
        started: float,
    ) -> None:
        self.options = options
        self.parameters = parameters
        self.incumbents = incumbents
        self.rng = np.random.default_rng(options.seed)
        self.repeatable = options.max_generations is not None
        """If so, nothing but the time limit itself may depend on the clock."""
        self.bound: float | None = None
        self.swamping = 0.0
        """The part of the objective that is a penalty, if it is so large that it hides the rest."""
        self.wrap_up_seconds = 0.0
        """Held back from the time limit for evaluating the final plans."""
        self._reserved_seconds = 0.0
        self.stop_reason: StopReason = "completed"
        self.warnings: list[Fault] = []
        self._listener = listener
        self._stop, self._started = stop, started
        self._stages: list[Stage] = []
        self._stage_started: float | None = None
        self._diagnosis: Diagnosis | None = None
        self._infeasible = False

    @property
    def objective(self) -> float | None:
        leader = self.incumbents.leader
        return leader.objective if leader else None

    @property
    def within_gap(self) -> bool:
        objective, bound = self.objective, self.bound
        if objective is None or bound is None:
            return False
        passed = self.incumbents.sign * (bound - objective) >= 0
        return passed or relative_gap(objective, bound) <= self.narrowed(self.options.gap)

    def narrowed(self, gap: float) -> float:
        """The gap of the whole objective that leaves this one in the rest, as far as doubles can tell."""
        objective = self.objective
        return max(gap * (1 - self.swamping / objective), min(gap, 1e-11)) if self.swamping and objective else gap

    @property
    def budget(self) -> Budget:
        return Budget(self._started, self._end(), lambda: self._stop.is_set() or time.monotonic() >= self._end())

    def _end(self) -> float:
        return self._started + self.options.time_limit - self.wrap_up_seconds - self._reserved_seconds

    @contextmanager
    def reserving(self, seconds: float) -> Iterator[None]:
        """Run a search that has to end this much before the time limit."""
        self._reserved_seconds += seconds
        yield
        if self.budget.spent:
            self.stop_reason = "time_limit"
        self._reserved_seconds -= seconds

    def prove(self, bound: float) -> None:
        """Record a bound on the whole problem."""
        if math.isfinite(bound) and (self.bound is None or self.incumbents.sign * (bound - self.bound) > 0):
            self.bound = float(bound)

    def give_up(self, diagnosis: Diagnosis, *, proved: bool) -> None:
        """Say why there is no plan; `proved` if none can exist."""
        self._diagnosis, self._infeasible = diagnosis, proved

    @contextmanager
    def stage(self, name: str) -> Iterator[Stage]:
        stage = Stage(name=name, objective=None, generations=0, seconds=0)
        self._stages.append(stage)
        self._stage_started = started = time.monotonic()
        try:
            yield stage
        finally:
            stage.seconds = time.monotonic() - started
            self._stage_started = None

    def generations(self, default: int | None = None) -> Iterator[int]:
        """Count generations from 1 until the search has to end, and note why it did."""
        last = self.options.max_generations or default
        for number in itertools.count(1):
            yield number
            if self.within_gap:
                return
            if number == last or self.budget.spent:
                self.stop_reason = "max_generations" if number == last else "time_limit"
                return

    def generation(self, best: float | None, mean: float | None = None) -> None:
        """Publish the next generation of the current stage."""
        stage = self._stages[-1]
        stage.generations += 1
        # A plan's value moves in its last digits once the evaluator has scored it, which is no news.
        if best is None or stage.objective is None or not math.isclose(best, stage.objective, rel_tol=1e-12):
            stage.objective = _finite(best)
        self._listener.generation(
            Generation(
                stage=stage.name,
                generation=sum(other.generations for other in self._stages if other.name == stage.name),
                best=stage.objective,
                mean=_finite(mean),
                bound=self.bound,
                seconds=self.budget.elapsed,
            )
        )

    def result(self, *, final: bool) -> Result:
        plans = self.incumbents.best(1 + self.options.alternatives if final else 1)
        result = Result(outcome="unknown", method=self.options.method, bound=self.bound, seconds=0)
        result.warnings = self.warnings
        result.stages = [stage.model_copy() for stage in self._stages]
        if (started := self._stage_started) is not None:
            result.stages[-1].seconds = time.monotonic() - started
        assessments = [plan.assessment for plan in plans if plan.assessment is not None]
        if assessments:
            best, *others = assessments
            result.outcome, result.plan = "feasible", best.tables
            result.objective, result.breakdown = best.evaluation.objective, best.evaluation.breakdown
            result.explanation = {**(best.explanation or {}), **plans[0].explanation} or None
            result.alternatives = [
                Alternative(objective=score.objective, breakdown=score.breakdown, plan=tables)
                for score, tables in ((other.evaluation, other.tables) for other in others)
            ]
            self._judge(result, result.objective)
        elif self._infeasible:
            result.outcome, result.bound, result.diagnosis = "infeasible", None, self._diagnosis
        else:
            summary = "No plan was found before the run ended; none is ruled out. Allow more time."
            result.diagnosis = self._diagnosis or Diagnosis(summary=summary)
        result.stop_reason = self._reason(result) if final else None
        result.seconds = self.budget.elapsed
        return result

    def _judge(self, result: Result, objective: float) -> None:
        if result.bound is None:
            return
        if self.incumbents.sign * (result.bound - objective) > 0:
            # Rules hold to a tolerance, so a plan can pass an exact bound by a hair.
            result.bound = objective
        result.gap = relative_gap(objective, result.bound)
        if result.gap <= self.narrowed(OPTIMALITY_GAP):
            result.outcome = "optimal"

    def _reason(self, result: Result) -> StopReason:
        if self._stop.is_set():
            return "stopped"
        if self.stop_reason == "completed" and result.gap is not None and result.gap <= self.narrowed(self.options.gap):
            return "gap"
        return "completed" if self._infeasible else self.stop_reason


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
