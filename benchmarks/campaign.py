"""Many runs, one at a time. Those already in the results file are not made again, whatever their group."""

import hashlib
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from app.problems.registry import PROBLEMS
from benchmarks.cases import Case, Target
from benchmarks.machine import describe_machine
from benchmarks.measure import compile_kernels, measure
from benchmarks.records import Record, append_record, read_records
from benchmarks.suite import all_suites


@dataclass(frozen=True)
class Campaign:
    results: Path
    methods: Sequence[str] = ()
    """By default `auto` and the suite's peers."""
    seeds: Sequence[int] = (0,)
    time_scale: float = 1.0
    max_seconds: float = math.inf
    again: bool = False

    def run(self, cases: Iterable[Case]) -> Iterator[Record]:
        kept = read_records([self.results]) if self.results.exists() and not self.again else {}
        done = {key: record for key, record in kept.items() if record.outcome != "error"}
        in_any_group = {record.run_key: record for record in done.values()}
        for case in cases:
            target, suite = case.target, all_suites().get(case.target.kind)
            if target.kind not in PROBLEMS:
                _say(f"{target.name}: skipped, since this version cannot solve the kind '{target.kind}'")
                continue
            document = case.load()
            for record in self._runs(case, document):
                if earlier := done.get(record.key) or in_any_group.get(record.run_key):
                    reused = earlier.model_copy(update={"target": target})
                    if reused != done.get(record.key):
                        append_record(self.results, reused)
                    yield reused
                    continue
                compile_kernels()
                measure(document, record, suite.outside_peers.get(record.method) if suite else None)
                append_record(self.results, record)
                in_any_group[record.run_key] = record
                found = record.note or record.objective or ""
                _say(f"{target.name}, {record.method}, seed {record.seed}: {record.outcome} {found}")
                yield record

    def _runs(self, case: Case, document: dict[str, Any]) -> Iterator[Record]:
        suite = all_suites().get(case.target.kind)
        limit = min(case.target.seconds * self.time_scale, self.max_seconds)
        for seed in self.seeds:
            for method in self.methods or ("auto", *(suite.peers if suite else ())):
                yield blank_record(case.target, document, method, seed, limit)


def blank_record(target: Target, document: dict[str, Any], method: str, seed: int, limit: float) -> Record:
    digest = hashlib.sha256(to_json(document)).hexdigest()[:12]
    return Record(target=target, digest=digest, method=method, seed=seed, time_limit=limit, machine=describe_machine())


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
