"""What a supervisor and its solver process say to each other."""

import time
from typing import NamedTuple

from app.jobs.packed import PackedResult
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


class Stop(NamedTuple):
    pass


class Ready(NamedTuple):
    pass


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


Command = Order | Stop
Report = Ready | Generations | Checkpoint | Solved | Raised | Exited
