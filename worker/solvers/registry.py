"""The solver for each kind of problem."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

from worker.solvers.delivery import solver as delivery
from worker.solvers.network import solver as network
from worker.solvers.run import Run
from worker.solvers.schedule import solver as schedule


class Solver(Protocol):
    def solve(self, instance: Any, starts: list[Any], run: Run) -> None:
        """Give `run` plans, bounds or a diagnosis. Feasible starts go to it too; the others are to be repaired."""

    @property
    def KERNELS(self) -> Mapping[str, Callable[[], None]]:
        """For each set of kernels, a quick function that calls them all, with the types that a solve gives them."""

    def kernels_for(self, instance: Any, method: str) -> list[str]:
        """The sets that such a solve may call. Any other kernel would be compiled on the job's clock."""


SOLVERS: dict[str, Solver] = {
    "network": network,
    "schedule": schedule,
    "delivery": delivery,
}
