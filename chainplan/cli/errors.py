"""How a command says that it cannot go on."""

from collections.abc import Iterable

from app.problems.faults import Fault

FAILED = 1
BAD_INPUT = 2


class CommandError(Exception):
    def __init__(self, message: str, faults: Iterable[Fault] = (), *, exit_code: int = BAD_INPUT) -> None:
        super().__init__(message)
        self.faults = list(faults)
        self.exit_code = exit_code
