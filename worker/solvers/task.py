"""What a solve is given, and whom it tells of its progress."""

from dataclasses import dataclass, field
from typing import Any, Protocol

from app.problems.options import Options
from app.problems.results import Generation, Result


@dataclass(frozen=True)
class Task:
    instance: dict[str, Any]
    options: Options
    starts: list[dict[str, Any]] = field(default_factory=list)
    """Plans to start from: the caller's initial plan, and the best plan of an earlier attempt."""
    spent: float = 0.0
    """Seconds of the time limit that are gone already."""


class Listener(Protocol):
    """Called from more than one thread."""

    def generation(self, event: Generation) -> None: ...

    def checkpoint(self, result: Result) -> None:
        """The best so far. It has passed the evaluator, and is complete enough to stand as the job's result."""
