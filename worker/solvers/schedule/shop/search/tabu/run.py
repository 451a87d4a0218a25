"""One run of tabu search."""

import math

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.chance import new_stream
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.schedules import Schedule, timed
from worker.solvers.schedule.shop.search.tabu.insertions import search
from worker.solvers.schedule.shop.search.tabu.paths import NODE, STATE, Paths

MOVES_PER_CALL = 30_000
THRIFT = 2.0
"""The most that a run charges for each unit of work that a move adds."""
ORDERS_PER_MOVE = 5
"""An iteration counts as a move of annealing for so many orders, which is about its time."""


def suits_tabu_search(shop: Shop) -> bool:
    has_clock = shop.calendar.max() >= 0 or np.isfinite(shop.deadline).any()
    return shop.only_makespan and shop.has_routings and not has_clock


class TabuSearch:
    def __init__(self, shop: Shop, start: Schedule, length: int, rng: np.random.Generator) -> None:
        self._shop, self._length, self._record = shop, length, math.inf
        self.progress, self.done = 0.0, 0
        self.best: Schedule | None = None
        nodes, state, first = np.zeros(shop.orders, NODE), np.zeros(1, STATE), np.full(shop.machines, -1)
        nodes["machine"], nodes["duration"] = start.machine, shop.duration[np.arange(shop.orders), start.machine]
        for machine, row in enumerate(start.rows()):
            if len(row):
                first[machine], nodes["before"][row], nodes["after"][row] = row[0], [-1, *row[:-1]], [*row[1:], -1]
        state["record"], state["barred"], state["thrift"] = math.inf, 2 * start.end.max() + 1, THRIFT * rng.random()
        self._paths = Paths(
            nodes=nodes,
            first=first,
            sequence=np.zeros(shop.orders + 1, np.int64),
            critical=np.zeros(shop.orders, np.int64),
            tabu_until=np.zeros(shop.duration.shape, np.int64),
            best_machine=start.machine.copy(),
            best_sequence=start.sequence.copy(),
            state=state,
            stream=new_stream(rng),
        )

    def advance(self, moves: int, budget: Budget, pace: Budget | None) -> None:
        """It does not cool, so it has no use for `pace`."""
        stop, weight = self.done + moves, self._shop.orders // ORDERS_PER_MOVE + 1
        iterations = min(MOVES_PER_CALL, self._length) // weight + 1
        while self.done < stop and self.progress < 1 and not budget.spent:
            search(self._shop, self._paths, iterations)
            self.done += iterations * weight
            self.progress = self.done / self._length
        if (record := self._paths.state[0]["record"]) < self._record:
            self._record, self.best = record, self.outcome()

    def outcome(self) -> Schedule:
        return timed(self._shop, self._paths.best_sequence, self._paths.best_machine)
