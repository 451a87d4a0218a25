"""Finished runs, and the JSON-lines files that keep them."""

import sys
from collections.abc import Iterable
from pathlib import Path

from pydantic import BaseModel, ValidationError

from benchmarks.cases import Target

RunKey = tuple[str, str, str, int, float]
Key = tuple[str | None, RunKey]


class Record(BaseModel):
    target: Target
    digest: str
    """Of the instance: a generated case and one in a folder may share a name."""
    method: str
    seed: int
    time_limit: float
    maximises: bool = False
    machine: str = ""
    outcome: str = "unknown"
    """The result's; or `refused`, `error`, or `invalid` for a plan that fails its second scoring."""
    note: str | None = None
    objective: float | None = None
    bound: float | None = None
    seconds: float | None = None
    first_plan_seconds: float | None = None
    peak_megabytes: float | None = None
    idle_megabytes: float | None = None
    """What the solver process held before it was given the case."""

    @property
    def run_key(self) -> RunKey:
        return self.target.name, self.digest, self.method, self.seed, self.time_limit

    @property
    def key(self) -> Key:
        """One run has a record for each group that it is judged in."""
        return self.target.group, self.run_key


def read_records(paths: Iterable[Path]) -> dict[Key, Record]:
    """A later record of the same run and group replaces an earlier one."""
    records = {}
    for path in paths:
        for number, line in enumerate(path.read_bytes().splitlines(), start=1):
            try:
                record = Record.model_validate_json(line)
            except ValidationError:
                print(f"{path}, line {number}: not a whole record; skipped", file=sys.stderr)
            else:
                records[record.key] = record
    return records


def append_record(path: Path, record: Record) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    torn = path.exists() and path.read_bytes()[-1:] not in (b"", b"\n")
    with path.open("a", encoding="utf-8") as file:
        file.write("\n" * torn + record.model_dump_json() + "\n")
