"""Gives a schedule to the solver for identical machines, or to the one for a real shop."""

from app.problems.schedule.features import shop_fields
from app.problems.schedule.schema import ScheduleInstance, SchedulePlan
from worker.solvers.run import Run
from worker.solvers.schedule.identical import methods as identical
from worker.solvers.schedule.shop import kernels
from worker.solvers.schedule.shop import methods as shop

MATRIX_ORDERS = 1500
"""The most for which `auto` spells families out as a matrix of all pairs of orders."""

KERNELS = {**identical.KERNELS, **kernels.KERNELS}


def solve(instance: ScheduleInstance, starts: list[SchedulePlan], run: Run) -> None:
    (shop.solve if _is_shop(instance, run.options.method) else identical.solve)(instance, starts, run)


def kernels_for(instance: ScheduleInstance, method: str) -> list[str]:
    return (kernels.kernels_for if _is_shop(instance, method) else identical.kernels_for)(instance, method)


def _is_shop(instance: ScheduleInstance, method: str) -> bool:
    is_large = method == "auto" and instance.setup_matrix is None and len(instance.orders) > MATRIX_ORDERS
    return is_large or bool(shop_fields(instance))
