"""A table of changeover times, as `schedule` has it between families and `delivery` between products."""

from collections.abc import Collection, Iterator
from itertools import islice, permutations
from typing import Annotated

from pydantic import Field
from typing_extensions import TypedDict

from app.problems.faults import Fault
from app.problems.fields import Amount, Id
from app.problems.keys import repeats
from app.problems.quoting import quoted
from app.problems.reading import Unreadable

MISSING_PAIRS_LISTED = 20

Setup = TypedDict(
    "Setup", {"from": Id, "to": Id, "time": Annotated[Amount | None, Field(description="Null forbids the changeover.")]}
)


def setup_times(setups: list[Setup]) -> dict[tuple[str, str], float | None]:
    return {(row["from"], row["to"]): row["time"] for row in setups}


def setup_faults(setups: list[Setup], default: float | None, in_use: Collection[str]) -> Iterator[Fault]:
    """No pair is given twice, and every pair of those in use has a time."""
    pairs = [(row["from"], row["to"]) for row in setups]
    yield from repeats("setups", pairs)
    if default is not None or any(isinstance(name, Unreadable) for pair in pairs for name in pair):
        return
    given, names = set(pairs), [name for name in in_use if not isinstance(name, Unreadable)]
    for before, after in islice((pair for pair in permutations(names, 2) if pair not in given), MISSING_PAIRS_LISTED):
        message = f"no changeover from {quoted(before)} to {quoted(after)}; add it, or give default_setup"
        yield Fault(place="setups", value=f"{before}, {after}", message=message)
