"""Solving on this machine, in the same kind of process as a job."""

import threading

from pydantic_core import to_json

from app.problems.faults import Fault, InvalidInput
from app.problems.registry import problem_of
from app.problems.results import Result
from app.runtime.checklist import Checklist
from chainplan.cli.errors import FAILED, CommandError
from chainplan.cli.solving.progress import Progress
from chainplan.cli.solving.request import Request
from worker.messages import Needs
from worker.solvers.task import Task
from worker.supervisor import SolverError, SolverProcess

FIRST_USE = "On first use the solver compiles its kernels for this kind of job, which takes up to a minute or two."


def solve_here(request: Request, progress: Progress, stop: threading.Event) -> Result:
    try:
        progress.note(*request.warnings(_check(request)))
    except InvalidInput as error:
        raise request.refusal(error.faults) from None
    task = Task(request.instance, request.options, [] if request.initial_plan is None else [request.initial_plan])
    try:
        with SolverProcess() as solver:
            needs = Needs(to_json(task.instance), task.options)
            solver.wait_ready(needs, stop.is_set, lambda: progress.note(FIRST_USE))
            progress.running()
            return solver.run(task, progress.generation, stop)
    except SolverError as error:
        raise CommandError(str(error), exit_code=FAILED) from None


def _check(request: Request) -> list[Fault]:
    """The instance's warnings. Raises InvalidInput with the places that the service would give."""
    checklist = Checklist()
    problem = checklist.check("instance", problem_of, request.instance)
    instance = problem and checklist.check("instance", problem.read_instance, request.instance)
    if problem is None or instance is None:
        raise checklist.error()
    checklist.check("options", problem.read_parameters, instance, request.options)
    if request.initial_plan is not None:
        checklist.check("initial_plan", problem.read_start, instance, request.initial_plan)
    checklist.raise_any()
    return problem.warnings(instance)
