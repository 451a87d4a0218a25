"""How hard each part of a pass is worked on, so that the last pass ends with the time."""

import numpy as np

from worker.solvers.network.search.factory.passes import Passes

FEWEST_MOVES, FIRST_MOVES, MOST_MOVES, GROWTH = 0.2, 4.0, 100.0, 4
"""For each decision. Each pass may make more than the last, unless it would then not end in time."""


class Pace:
    def __init__(self, passes: Passes, effort: float) -> None:
        self._passes, self._effort = passes, effort
        self.moves, self._seconds_per_decision = FIRST_MOVES / 2, 0.0

    def adjust(self, seconds_per_decision: float, seconds_left: float) -> None:
        """After a part. The moves are set so that this pass ends with the time, unless there is time for another."""
        number, done = divmod(self._passes.visited, max(self._passes.decisions, 1))
        affordable = seconds_left / (self._passes.decisions - done + 1)
        self._seconds_per_decision += 0.3 * (seconds_per_decision - self._seconds_per_decision)
        most = min(FIRST_MOVES * GROWTH ** min(number, 9), MOST_MOVES) * self._effort
        if affordable < 2.5 * self._seconds_per_decision:
            most *= GROWTH
        ratio = np.clip(affordable / self._seconds_per_decision, 0.5, 2)
        self.moves = float(np.clip(self.moves * ratio**0.3, FEWEST_MOVES, max(most, FEWEST_MOVES)))
