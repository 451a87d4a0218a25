"""Solves a network by the method asked for."""

from app.problems.network.plan import NetworkPlan
from app.problems.network.schema import NetworkInstance
from worker.solvers.network.builder import build_model
from worker.solvers.network.context import Context
from worker.solvers.network.mip import solve_mip
from worker.solvers.network.tables import Tables
from worker.solvers.run import Run

METHODS = {"mip": solve_mip}


def solve(instance: NetworkInstance, starts: list[NetworkPlan], run: Run) -> None:
    tables = Tables(instance)
    context = Context(tables, build_model(tables), run)
    METHODS[run.options.method](context)


def warm_up() -> None:
    pass
