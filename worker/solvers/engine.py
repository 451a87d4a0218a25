"""From a task to its result, in this process."""

import threading
import time

from app.problems.registry import problem_of
from app.problems.results import Result
from worker.solvers.checkpoints import checkpoints
from worker.solvers.incumbents import Incumbents
from worker.solvers.registry import SOLVERS
from worker.solvers.run import Run
from worker.solvers.task import Listener, Task


def solve(task: Task, listener: Listener, stop: threading.Event) -> Result:
    started = time.monotonic() - task.spent
    problem = problem_of(task.instance)
    instance = problem.read_instance(task.instance)
    parameters = problem.read_parameters(instance, task.options)
    starts = [problem.read_plan(instance, plan) for plan in task.starts]
    incumbents = Incumbents(problem, instance, task.options.alternatives)
    run = Run(task.options, parameters, incumbents, listener, stop, started)
    with checkpoints(run, listener):
        SOLVERS[problem.kind].solve(instance, starts, run)
    return run.result(final=True)


def warm_up() -> None:
    """Compile every kernel, or load it from disk."""
    for solver in SOLVERS.values():
        for warm_up_set in solver.KERNELS.values():
            warm_up_set()
