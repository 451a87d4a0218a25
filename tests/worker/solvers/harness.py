"""Runs a solve in this process."""

import threading

from app.problems.options import Options
from app.problems.registry import problem_of
from worker.solvers import engine
from worker.solvers.task import Task


class Recorder:
    def __init__(self):
        self.generations, self.checkpoints = [], []

    def generation(self, event):
        self.generations.append(event)

    def checkpoint(self, result):
        self.checkpoints.append(result)


def solve(instance, method="auto", *, starts=(), listener=None, stop=None, **options):
    """The result, with its plans scored again from their JSON."""
    task = Task(instance, Options(method=method, **{"time_limit": 120, **options}), list(starts))
    result = engine.solve(task, listener or Recorder(), stop or threading.Event())
    for found in [result, *result.alternatives] if result.plan else []:
        evaluation = evaluate(instance, found.plan)
        assert evaluation.feasible, evaluation.violations
        assert abs(evaluation.objective - found.objective) <= 1e-7 * (1 + abs(found.objective))
    return result


def evaluate(instance, plan):
    problem = problem_of(instance)
    read = problem.read_instance(instance)
    return problem.evaluate(read, problem.read_plan(read, plan))
