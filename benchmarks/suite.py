"""What the benchmark knows of a kind of problem. Each module of `benchmarks.suites` defines one `SUITE`."""

import importlib
import pkgutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from benchmarks import suites
from benchmarks.cases import Case, Target

OutsidePeer = Callable[[dict[str, Any], float, int], dict[str, Any] | None]
"""From an instance, seconds and a seed to a plan in the API's format, or None."""


@dataclass(frozen=True)
class Suite:
    kind: str
    generate: Callable[[str, str, int], dict[str, Any]]
    """From a family, a size and a seed."""
    seconds: Mapping[tuple[str, str], float]
    """The time limit of each family and size."""
    peers: tuple[str, ...]
    """Run beside `auto`: methods of the service, or keys of `outside_peers`."""
    outside_peers: Mapping[str, OutsidePeer] = field(default_factory=dict)

    def cases(self, seeds: Iterable[int]) -> Iterator[Case]:
        for seed in seeds:
            for (family, size), seconds in self.seconds.items():
                target = Target(name=f"{family}-{size}-{seed}", kind=self.kind, origin="generated", seconds=seconds)
                yield Case(target, partial(self.generate, family, size, seed))


@cache
def all_suites() -> dict[str, Suite]:
    modules = (
        importlib.import_module(f"{suites.__name__}.{found.name}") for found in pkgutil.iter_modules(suites.__path__)
    )
    return {module.SUITE.kind: module.SUITE for module in modules}
