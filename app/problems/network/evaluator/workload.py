"""The time that a plan's runs take on each resource."""

import numpy as np

from app.problems.network.evaluator.quantities import Itemised
from app.problems.network.evaluator.sparse import sums
from app.problems.network.evaluator.terms import Terms
from app.problems.network.evaluator.terms.recipes import NO_FAMILY, rows_of_runs
from app.problems.network.evaluator.tolerance import DUST


class Workload:
    """An *operation* is a run on one resource. A *slot* is a resource and a period that has any."""

    def __init__(self, terms: Terms, runs: Itemised) -> None:
        index, routings = terms.index, terms.routings
        run, row = rows_of_runs(routings, runs.cells // index.horizon, runs.detail)
        self.site, _, self.period = index.split(runs.cells[run])

        family = routings.family[row]
        sets_up = family == NO_FAMILY
        sets_up[np.unique(family * index.horizon + self.period, return_index=True)[1]] = True
        self.unit_time, self.rounding = routings.unit_time[row], runs.rounding[run]
        self.time = self.unit_time * runs.quantity[run] + routings.setup_time[row] * sets_up

        slots, self.slot = np.unique(routings.resource[row] * index.horizon + self.period, return_inverse=True)
        self.slots = np.divmod(slots, index.horizon)
        self.used = sums(self.slot, self.time, len(slots))
        self.capacity = terms.resource_capacity.at(*self.slots)
        self.max_overtime = terms.max_overtime.at(*self.slots)
        overtime = np.minimum(self.used - self.capacity, self.max_overtime)
        self.overtime = np.where(overtime >= DUST, overtime, 0)
