"""How a command says that it cannot go on."""

import json
from collections.abc import Sequence
from typing import Self

from app.problems.faults import MAX_FAULTS, Fault

FAILED = 1
BAD_INPUT = 2


class CommandError(Exception):
    def __init__(self, message: str, details: Sequence[str] = (), *, exit_code: int = BAD_INPUT) -> None:
        super().__init__(message)
        self.details = details
        self.exit_code = exit_code

    @classmethod
    def of_faults(cls, lines: Sequence[str]) -> Self:
        if len(lines) == 1:
            return cls(lines[0])
        return cls(f"{'at least ' if len(lines) >= MAX_FAULTS else ''}{len(lines)} faults", lines)


def describe(fault: Fault, source: str = "") -> str:
    line = ": ".join(part for part in (source, fault.place, fault.message) if part)
    if fault.value is None or f"'{fault.value}'" in fault.message:
        return line
    return f"{line} (got {json.dumps(fault.value, ensure_ascii=False)})"
