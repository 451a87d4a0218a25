"""Rules that the evaluators of `schedule` and `delivery` share."""

from collections import Counter
from collections.abc import Iterable, Iterator

from app.problems.quoting import quoted
from app.problems.results import Violation

TOLERANCE = 1e-9
"""The share of a limit that may be rounding error."""


def excess(value: float, limit: float) -> float:
    """By how much a limit is broken; 0 if it holds."""
    return value - limit if value > limit * (1 + TOLERANCE) else 0.0


def overrun(time: float, limit: float) -> float:
    """The same for a point in time. Its size says only where 0 lies, so a large one gets little slack."""
    slack = min(TOLERANCE * abs(limit), 1e-6 + 4e-12 * abs(limit))
    return time - limit if time > limit + slack else 0.0


def each_once(noun: str, required: Iterable[str], planned: Iterable[str]) -> Iterator[Violation]:
    counts = Counter(planned)
    for name in required:
        if counts[name] == 0:
            yield Violation(rule=f"missing_{noun}", where={noun: name}, message=f"{noun} {quoted(name)} is left out")
    for name, count in counts.items():
        if count > 1:
            message = f"{noun} {quoted(name)} is in the plan {count} times"
            yield Violation(rule=f"repeated_{noun}", where={noun: name}, amount=count - 1, message=message)
