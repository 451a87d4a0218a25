"""The best plans found so far. None leaves without passing the evaluator."""

import logging
import math
import threading
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

from app.problems.faults import InvalidInput
from app.problems.problem import Assessment, Problem

log = logging.getLogger(__name__)

SPARES = 4
"""Plans kept beyond those asked for, in case the evaluator turns down a better one."""


@dataclass(eq=False)
class Candidate:
    objective: float
    """The solver's own figure, until the evaluator has given one."""
    decisions: Hashable
    """Plans with equal decisions are not alternatives to each other."""
    build: Callable[[], dict[str, Any]]
    explanation: dict[str, Any] = field(default_factory=dict)
    """What the solver adds to the evaluator's."""
    assessment: Assessment | None = None


class Incumbents:
    """Plans are built and evaluated only when asked for: on a large instance that takes as long as many generations."""

    def __init__(self, problem: Problem[Any, Any], instance: Any, alternatives: int) -> None:
        self._problem = problem
        self._instance = instance
        self._keep = 1 + alternatives + SPARES
        self.sign = -1.0 if problem.maximises(instance) else 1.0
        self._candidates: list[Candidate] = []
        self._lock = threading.Lock()
        self._evaluating = threading.Lock()

    @property
    def leader(self) -> Candidate | None:
        candidates = self._candidates
        return candidates[0] if candidates else None

    def add(self, candidate: Candidate) -> None:
        if not math.isfinite(candidate.objective):
            return
        with self._lock:
            ranked = self._ranked([*self._candidates, candidate])
            firsts = {other.decisions: other for other in reversed(ranked)}
            distinct = [other for other in ranked if firsts[other.decisions] is other][: self._keep]
            proven = [other for other in ranked if other.assessment is not None][:1]
            self._candidates = [other for other in ranked if other in distinct or other in proven]

    def _ranked(self, candidates: Iterable[Candidate]) -> list[Candidate]:
        return sorted(candidates, key=lambda candidate: self.sign * candidate.objective)

    def best(self, count: int = 1) -> list[Candidate]:
        """Up to `count` evaluated plans with different decisions, the best first."""
        with self._evaluating:
            chosen: dict[Hashable, Candidate] = {}
            for candidate in self._candidates:
                if len(chosen) < count and candidate.decisions not in chosen and self._passes(candidate):
                    chosen[candidate.decisions] = candidate
            return self._ranked(chosen.values())

    def _passes(self, candidate: Candidate) -> bool:
        if candidate.assessment is not None:
            return True
        try:
            plan = self._problem.read_plan(self._instance, candidate.build())
            assessment = self._problem.assess(self._instance, plan)
            objection = next((violation.message for violation in assessment.evaluation.violations), None)
        except InvalidInput as error:
            objection = str(error)
        with self._lock:
            others = [other for other in self._candidates if other is not candidate]
            if objection is None:
                candidate.assessment, candidate.objective = assessment, assessment.evaluation.objective
                self._candidates = self._ranked([candidate, *others] if candidate in self._candidates else others)
            else:
                log.warning("the evaluator turned down a plan: %s", objection)
                self._candidates = others
        return objection is None
