"""The population for plans with one machine."""

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.chance import new_stream
from worker.solvers.schedule.identical.auto.assembly import Tours, draw_tour, mate
from worker.solvers.schedule.identical.steps import Plan, Steps

NEIGHBOURS = 12
FIRST_SIZE = 40
LARGEST_SIZE = 320
PATIENCE = 8


class TourPopulation:
    """Starts again, twice as large, whenever it has converged."""

    def __init__(self, steps: Steps, rng: np.random.Generator) -> None:
        time = steps.passable().time.copy()
        time[-1, -1] = time.max()
        # Taking the same amount off every way into an order changes no tour's rank, and shows who is really near.
        time -= time.min(axis=0)
        shuffled = rng.permutation(len(time))
        nearest = np.argsort(time[:, shuffled], axis=1, kind="stable")[:, :NEIGHBOURS]
        self._time, self._successors = time, np.ascontiguousarray(shuffled[nearest])
        self._rng = rng
        self._tours: Tours | None = None
        self._idle = 0

    def advance(self, budget: Budget) -> Plan:
        """Breed one generation, and return its best plan."""
        if self._tours is None or self._idle >= PATIENCE:
            size = FIRST_SIZE if self._tours is None else min(2 * len(self._tours.length), LARGEST_SIZE)
            self._tours, self._idle = self._drawn(size, budget), 0
        tours = self._tours
        ring = self._rng.permutation(len(tours.length)).tolist()
        pairs = zip(ring, ring[1:] + ring[:1], strict=True)
        improved = sum(mate(tours, mother, father) for mother, father in pairs if not budget.spent)
        self._idle = 0 if improved else self._idle + 1
        following = tours.following[np.argmin(tours.length)].tolist()
        sequence = [following[-1]]
        while len(sequence) < len(following) - 1:
            sequence.append(following[sequence[-1]])
        return [sequence]

    def _drawn(self, size: int, budget: Budget) -> Tours:
        nodes = len(self._time)
        tours = Tours(
            time=self._time,
            successors=self._successors,
            following=np.zeros((size, nodes), np.int64),
            length=np.full(size, np.inf),
            child=np.zeros(nodes, np.int64),
            preceding=np.zeros(nodes, np.int64),
            fathers=np.zeros(nodes, np.int64),
            winner=np.zeros(nodes, np.int64),
            tried=np.zeros(nodes, bool),
            cycle=np.zeros(nodes, np.int64),
            cycle_size=np.zeros(nodes, np.int64),
            stream=new_stream(self._rng),
        )
        for tour in range(size):
            draw_tour(tours, tour)
            if budget.spent:
                return tours._replace(following=tours.following[: tour + 1], length=tours.length[: tour + 1])
        return tours
