"""What a supervisor and its solver process say to each other."""

import time
from typing import NamedTuple

from app.jobs.plans.packed import PackedResult
from app.problems.options import Options


class Order(NamedTuple):
    """A task with its documents still encoded: only the solver process parses them."""

    instance: bytes
    options: Options
    starts: list[bytes]
    started: float
    """When the time limit began to run, by time.monotonic(), which a host's processes share."""

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started


class Needs(NamedTuple):
    """What decides which kernels a job calls."""

    instance: bytes
    options: Options


class Prepare(NamedTuple):
    needs: Needs | None
    """None asks for every kernel."""


class Stop(NamedTuple):
    pass


class Started(NamedTuple):
    missing: int
    """The sets of kernels that were not on disk."""


class Compiling(NamedTuple):
    pass


class Prepared(NamedTuple):
    missing: int


class Generations(NamedTuple):
    encoded: list[str]


class Checkpoint(NamedTuple):
    result: PackedResult


class Solved(NamedTuple):
    result: PackedResult


class Raised(NamedTuple):
    error: str


class Exited(NamedTuple):
    """Added by the supervisor's side when the connection ends."""

    cause: str


Command = Prepare | Order | Stop
Report = Started | Compiling | Prepared | Generations | Checkpoint | Solved | Raised | Exited
