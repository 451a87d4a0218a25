"""A schedule instance as arrays."""

from typing import NamedTuple

import numpy as np

from app.problems.schedule.machines import Machines
from app.problems.schedule.schema import ScheduleInstance
from worker.solvers.changeovers import changeover_matrix, dense

FREE_TIME, MAKESPAN, TOTAL_SETUP = range(3)
_OBJECTIVES = {"free_time": FREE_TIME, "makespan": MAKESPAN, "total_setup": TOTAL_SETUP}


class Shop(NamedTuple):
    processing: np.ndarray
    initial: np.ndarray
    setup: np.ndarray
    """From one order to another; infinite if forbidden."""
    machines: int
    available: float
    objective: int

    @classmethod
    def of(cls, instance: ScheduleInstance) -> "Shop":
        own = np.array([order.setup_time or 0 for order in instance.orders], float)
        setup = _by_family(instance) if instance.setup_matrix is None else dense(instance.setup_matrix)
        setup += own
        return cls(
            processing=np.array([order.processing_time for order in instance.orders], float),
            initial=np.array([order.initial_setup or 0 for order in instance.orders], float) + own,
            setup=setup,
            machines=Machines(instance).count,
            available=instance.horizon,
            objective=_OBJECTIVES[instance.goal],
        )


def _by_family(instance: ScheduleInstance) -> np.ndarray:
    families: dict[str, int] = {}
    of_order = np.array([families.setdefault(order.family_or_id, len(families)) for order in instance.orders], int)
    return changeover_matrix(list(families), list(instance.setups), instance.default_setup)[np.ix_(of_order, of_order)]
