"""Cases, and folders of them: NAME.json.gz for each row of reference.csv."""

import csv
import gzip
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field

INDEX = "reference.csv"


class Target(BaseModel):
    """A row of reference.csv."""

    name: str
    kind: str
    origin: str | None = None
    reference: float | None = None
    status: str | None = None
    seconds: float = Field(30, gt=0)
    allowed_percent: float = 0
    gap_base: float | None = None
    highs_bound: float | None = None
    group: str | None = None
    """A case may have a row in several groups."""
    proved_percent: float | None = None
    """The largest proved gap that meets the target."""


@dataclass(frozen=True)
class Case:
    target: Target
    load: Callable[[], dict[str, Any]]


def read_folder(folder: Path) -> list[Case]:
    with (folder / INDEX).open(newline="", encoding="utf-8-sig") as file:
        rows = [{column: cell for column, cell in row.items() if cell} for row in csv.DictReader(file)]
    targets = [Target.model_validate(row) for row in rows]
    return [Case(target, partial(_read_instance, folder / f"{target.name}.json.gz")) for target in targets]


def _read_instance(path: Path) -> dict[str, Any]:
    return json.loads(gzip.decompress(path.read_bytes()))


def write_folder(folder: Path, cases: Iterable[Case]) -> None:
    """Never replaces an index, which may hold references that took hours to find."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / INDEX).open("x", newline="", encoding="utf-8") as file:
        index = csv.DictWriter(file, list(Target.model_fields))
        index.writeheader()
        for case in cases:
            packed = gzip.compress(json.dumps(case.load()).encode(), mtime=0)
            (folder / f"{case.target.name}.json.gz").write_bytes(packed)
            index.writerow(case.target.model_dump())


def matches(name: str, patterns: list[str] | None) -> bool:
    return not patterns or any(fnmatchcase(name, pattern) for pattern in patterns)
