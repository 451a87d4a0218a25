"""From a task to its result, in this process."""

import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from app.problems.columns import with_rows
from app.problems.faults import Fault
from app.problems.options import Options
from app.problems.problem import Problem
from app.problems.registry import problem_of
from app.problems.results import Result
from worker.solvers.checkpoints import checkpoints
from worker.solvers.incumbents import Incumbents
from worker.solvers.registry import SOLVERS
from worker.solvers.run import Run
from worker.solvers.task import Listener, Task


class Subject(NamedTuple):
    """An instance and the plans to start from, once they have been read. The documents are no longer needed."""

    problem: Problem[Any, Any]
    instance: Any
    starts: tuple[Any, ...] = ()
    warnings: tuple[Fault, ...] = ()
    """About the starts."""

    @classmethod
    def of(cls, document: Any) -> "Subject":
        problem = problem_of(document)
        return cls(problem, problem.read_instance(document))

    def starting_from(self, plans: Iterable[Any]) -> "Subject":
        read = [self.problem.read_start(self.instance, plan) for plan in plans]
        warnings = tuple(warning for _, warnings in read for warning in warnings)
        return self._replace(starts=tuple(plan for plan, _ in read), warnings=warnings)


def solve(task: Task, listener: Listener, stop: threading.Event) -> Result:
    started = time.monotonic() - task.spent
    result = search(Subject.of(task.instance).starting_from(task.starts), task.options, listener, stop, started)
    result.plan = result.plan and with_rows(result.plan)
    for alternative in result.alternatives:
        alternative.plan = with_rows(alternative.plan)
    return result


def search(subject: Subject, options: Options, listener: Listener, stop: threading.Event, started: float) -> Result:
    """The plans of this result, as of each checkpoint, may have Columns for tables."""
    problem, instance, starts, warnings = subject
    parameters = problem.read_parameters(instance, options)
    run = Run(options, parameters, Incumbents(problem, instance, options.alternatives), listener, stop, started)
    run.warnings += warnings
    with checkpoints(run, listener), _quick_turns(options.threads):
        SOLVERS[problem.kind].solve(instance, list(starts), run)
    return run.result(final=True)


@contextmanager
def _quick_turns(threads: int) -> Iterator[None]:
    """A thread that returns from a kernel would wait 5 ms for the interpreter, longer than the kernel took."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(2e-4 if threads > 1 else usual)
    try:
        yield
    finally:
        sys.setswitchinterval(usual)


def warm_up(kinds: Iterable[str] = SOLVERS) -> None:
    """Compile every kernel of these kinds of problem, or load it from disk."""
    for kind in kinds:
        for warm_up_set in SOLVERS[kind].KERNELS.values():
            warm_up_set()
