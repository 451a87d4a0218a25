"""The solver for each kind of problem."""

from typing import Any, Protocol

from worker.solvers.delivery import solver as delivery
from worker.solvers.network import solver as network
from worker.solvers.run import Run
from worker.solvers.schedule import solver as schedule


class Solver(Protocol):
    def solve(self, instance: Any, starts: list[Any], run: Run) -> None:
        """Give `run` plans, bounds or a diagnosis. Feasible starts go to it too; the others are to be repaired."""

    def warm_up(self) -> None:
        """Compile every kernel."""


SOLVERS: dict[str, Solver] = {
    "network": network,
    "schedule": schedule,
    "delivery": delivery,
}
