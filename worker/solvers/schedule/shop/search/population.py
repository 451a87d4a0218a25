"""The schedules that are bred, kept apart so that they do not all become one."""

from typing import NamedTuple

import numpy as np

from worker.solvers.schedule.shop.model.schedules import Schedule

SIZE = 10
LEAST_DIFFERENCE = 0.15
"""The share of the orders that must follow another order, or run on another machine, than in every better member."""


class Member(NamedTuple):
    schedule: Schedule
    links: np.ndarray
    """For each order the one before it, or else its machine as a negative number."""


class Population:
    def __init__(self) -> None:
        self.members: list[Member] = []
        """The best first."""

    def add(self, schedule: Schedule) -> None:
        """Among equals the newcomer stays, so that the search drifts along plateaus."""
        links = np.empty(len(schedule.machine), np.int64)
        for machine, row in enumerate(schedule.rows()):
            links[row] = np.concatenate([[-1 - machine], row])[:-1]
        new = Member(schedule, links)
        alike = [(member.links != links).mean() < LEAST_DIFFERENCE for member in self.members]
        if any(
            is_alike and each.schedule.rank < schedule.rank for each, is_alike in zip(self.members, alike, strict=True)
        ):
            return
        others = [member for member, is_alike in zip(self.members, alike, strict=True) if not is_alike]
        self.members = sorted([new, *others], key=lambda member: member.schedule.rank)[:SIZE]

    def parents(self, rng: np.random.Generator) -> tuple[Schedule, Schedule]:
        mother, father = (self.members[rng.integers(len(self.members), size=2).min()].schedule for _ in range(2))
        return mother, father
