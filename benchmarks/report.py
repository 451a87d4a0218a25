"""Records as Markdown."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from benchmarks import verdicts
from benchmarks.markdown import MISSING, marked, number, signed_percent, table
from benchmarks.records import Record

LEADER = "auto"
_RUN_COLUMNS = ["Case", "Seed", "Limit (s)"]
_FIGURES = ["Objective", "Reference", "Gap", "Bound", "Proved gap", "Time (s)", "First plan (s)", "Memory (MB)"]


def report(records: Iterable[Record]) -> str:
    sections = defaultdict(list)
    for record in records:
        sections[record.target.kind, record.target.group].append(record)
    return "\n\n".join(block for (kind, group), found in sections.items() for block in _section(kind, group, found))


def machines(records: Iterable[Record]) -> str:
    return "\n".join(f"One thread on {machine}." for machine in dict.fromkeys(record.machine for record in records))


def _section(kind: str, group: str | None, records: list[Record]) -> Iterator[str]:
    yield f"## `{kind}`" if group is None else f"## `{kind}`, group `{group}`"
    yield machines(records)
    methods = sorted(dict.fromkeys(record.method for record in records), key=lambda method: method != LEADER)
    if methods[0] == LEADER and len(methods) > 1:
        yield from _against_peers(records, methods[1:])
    for method in methods:
        yield f"### `{method}`"
        own = [record for record in records if record.method == method]
        yield table([*_RUN_COLUMNS, *_FIGURES], map(_figures, own))
        if judged := [record for record in own if _is_judged(record)]:
            met = sum(not verdicts.misses_reference(record) and not _misses_proved_gap(record) for record in judged)
            yield f"Meets the target in {met} of {len(judged)} runs. A negative gap is better than the reference."


def _is_judged(record: Record) -> bool:
    target = record.target
    return (target.reference is not None or target.proved_percent is not None) and record.outcome != "refused"


def _misses_proved_gap(record: Record) -> bool:
    """The leader must always give a bound. Some of its peers never do."""
    return _is_judged(record) and verdicts.misses_proved_gap(record, needs_bound=record.method == LEADER)


def _run(record: Record) -> list[str]:
    return [record.target.name, str(record.seed), f"{record.time_limit:g}"]


def _objective(record: Record) -> str:
    if record.objective is not None:
        return number(record.objective)
    return "no plan" if record.outcome == "unknown" else record.outcome


def _figures(record: Record) -> list[str]:
    target = record.target
    gap = signed_percent(verdicts.percent_worse(record, target.reference))
    bound = marked(number(record.bound), "wrong", verdicts.bound_passes_reference(record))
    trails = record.method == LEADER and verdicts.bound_trails_highs(record)
    missed = "miss" if target.proved_percent is None else f"miss: {target.proved_percent:g}%"
    return [
        *_run(record),
        _objective(record),
        number(target.reference),
        marked(gap, "miss", _is_judged(record) and verdicts.misses_reference(record)),
        marked(bound, f"HiGHS: {number(target.highs_bound, 0)}", trails),
        marked(number(verdicts.proved_gap_percent(record), unit="%"), missed, _misses_proved_gap(record)),
        marked(number(record.seconds, 1), "late", verdicts.overruns(record)),
        number(record.first_plan_seconds),
        number(record.peak_megabytes, 0),
    ]


def _against_peers(records: list[Record], peers: list[str]) -> Iterator[str]:
    by_key = {record.key: record for record in records}
    rows, losses, meetings = [], 0, 0
    for leader in (record for record in records if record.method == LEADER):
        rivals = [by_key.get(leader.model_copy(update={"method": peer}).key) for peer in peers]
        rows.append([*_run(leader), _objective(leader), *(_rival(leader, rival) for rival in rivals)])
        met = [rival for rival in rivals if rival is not None and rival.outcome != "refused"]
        losses, meetings = losses + sum(verdicts.loses_to(leader, rival) for rival in met), meetings + len(met)
    yield f"### `{LEADER}` and its peers at equal time"
    yield table([*_RUN_COLUMNS, *(f"`{method}`" for method in (LEADER, *peers))], rows)
    yield f"`{LEADER}` loses {losses} of {meetings} comparisons. A percentage is how much worse the peer's plan is."


def _rival(leader: Record, rival: Record | None) -> str:
    if rival is None:
        return MISSING
    gap = verdicts.percent_worse(rival, leader.objective)
    cell = _objective(rival) if gap is None else f"{_objective(rival)}, {signed_percent(gap)}"
    return marked(cell, "loss", verdicts.loses_to(leader, rival))
