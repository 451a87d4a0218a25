"""The arrays that a shop's kernels read. Pinned orders are not among the orders: they are part of the first state."""

from typing import NamedTuple

import numpy as np

ROUNDING = 1e-12
"""The share of a time that may be rounding error."""


class Shop(NamedTuple):
    duration: np.ndarray
    """[order, machine]: of processing; infinite where the machine cannot run the order."""
    first_setup: np.ndarray
    """[order, machine]: the whole set-up, if it is the machine's first order; infinite if forbidden."""
    changeover: np.ndarray
    """[table, kind before, kind after]; infinite if forbidden. Read it through `setup_between`."""
    table: np.ndarray
    """For each machine."""
    kind: np.ndarray
    """For each order. The families that no table names share a kind."""
    batch: np.ndarray
    """For each order. Two of one batch need no changeover, whatever their kind's entry."""
    own_setup: np.ndarray
    release: np.ndarray
    due: np.ndarray
    weight: np.ndarray
    """The cost of each unit of time after `due`, in the objective: 0 if lateness is no part of it."""
    deadline: np.ndarray
    """Infinite if there is none before `available`."""
    awaited: np.ndarray
    """The predecessors of order i are awaited[first_awaited[i] : first_awaited[i + 1]]."""
    first_awaited: np.ndarray
    follower: np.ndarray
    first_follower: np.ndarray
    ready: np.ndarray
    """For each machine, when its first set-up may start."""
    pinned_load: np.ndarray
    """For each machine, the end of its pinned orders; -1 if it has none."""
    calendar: np.ndarray
    """For each machine; -1 if it never pauses."""
    opens: np.ndarray
    """The windows in which machines work, calendar after calendar. Each calendar's last never closes."""
    closes: np.ndarray
    window_at: np.ndarray
    """[calendar, slice of time]: the first window that is not over when that slice begins."""
    slices_per_time: np.ndarray
    available: float
    """No order ends after it."""
    setup_cost: float
    makespan_cost: float
    pinned_cost: float
    """Of the pinned orders' lateness and set-ups."""
    frees_machines: bool
    """For `free_time`, whose cost is `available` for each used machine but one, plus the least load of those."""

    @property
    def orders(self) -> int:
        return self.duration.shape[0]

    @property
    def machines(self) -> int:
        return self.duration.shape[1]

    @property
    def has_routings(self) -> bool:
        return len(self.awaited) > 0

    @property
    def only_makespan(self) -> bool:
        return self.makespan_cost > 0 and not self.setup_cost and not self.weight.any()

    @property
    def families(self) -> np.ndarray:
        """A number for each order, equal for those that are set up alike."""
        return np.where(self.kind > 0, self.kind, -1 - self.batch)

    def awaited_by(self, order: int) -> np.ndarray:
        return self.awaited[self.first_awaited[order] : self.first_awaited[order + 1]]

    def followers_of(self, order: int) -> np.ndarray:
        return self.follower[self.first_follower[order] : self.first_follower[order + 1]]
