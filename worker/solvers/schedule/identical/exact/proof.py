"""What an exact search has established."""

from typing import NamedTuple

from worker.solvers.schedule.identical.steps import Plan


class Proof(NamedTuple):
    plan: Plan | None
    bound: float
    """On the cost. Infinite if there is no plan, and minus infinity if nothing is known."""
    complete: bool
