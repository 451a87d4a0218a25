"""Solving on this machine, in the same kind of process as a job."""

import threading
from collections.abc import Callable

from app.checklist import Checklist
from app.problems.faults import Fault, InvalidInput
from app.problems.registry import problem_of
from app.problems.results import Result
from chainplan.cli.errors import FAILED, CommandError
from chainplan.cli.progress import QUIET_SECONDS, Progress
from chainplan.cli.request import Request
from worker.solvers.task import Task
from worker.supervisor import SolverError, SolverProcess


def solve_here(request: Request, progress: Progress, stop: threading.Event) -> Result:
    try:
        progress.note(*request.warnings(_check(request)))
    except InvalidInput as error:
        raise request.refusal(error.faults) from None
    task = Task(request.instance, request.options, [] if request.initial_plan is None else [request.initial_plan])
    try:
        with SolverProcess() as solver:
            _wait_for_kernels(solver, stop, progress.note)
            progress.running()
            return solver.run(task, progress.generation, stop)
    except SolverError as error:
        raise CommandError(str(error), exit_code=FAILED) from None


def _wait_for_kernels(solver: SolverProcess, stop: threading.Event, note: Callable[[str], None]) -> None:
    if not solver.wait_ready(stop, QUIET_SECONDS) and not stop.is_set():
        note("Loading the solver. On first use it compiles its kernels, which takes a minute or two.")
        solver.wait_ready(stop)


def _check(request: Request) -> list[Fault]:
    """The instance's warnings. Raises InvalidInput with the places that the service would give."""
    checklist = Checklist()
    problem = checklist.check("instance", problem_of, request.instance)
    instance = problem and checklist.check("instance", problem.read_instance, request.instance)
    if problem is None or instance is None:
        raise checklist.error()
    checklist.check("options", problem.read_parameters, instance, request.options)
    if request.initial_plan is not None:
        checklist.check("initial_plan", problem.read_plan, instance, request.initial_plan)
    checklist.raise_any()
    return problem.warnings(instance)
