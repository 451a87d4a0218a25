"""How the time to the first plan and the memory grow with the number of retailers."""

from collections.abc import Iterator
from typing import Any

from benchmarks.cases import Case, Target
from benchmarks.markdown import number, table
from benchmarks.records import Record
from benchmarks.report import machines

_PLACE_AND_AMOUNTS = {
    "sites": ("id", ("fixed_cost", "capacity", "inflow_capacity")),
    "site_products": ("site", ("setup_cost", "max_inflow", "initial_stock", "safety_stock")),
    "lanes": ("destination", ("capacity",)),
    "lane_costs": ("destination", ()),
    "demand": ("site", ("quantity",)),
    "receipts": ("site", ("quantity",)),
}


def with_more_retailers(document: dict[str, Any], factor: int) -> dict[str, Any]:
    """Each retailer `factor` times over. Limits, stocks and fixed costs upstream grow alike."""
    retailers = {row["id"] for row in document["sites"] if row.get("type") == "retailer"}

    def rows(name: str, place: str, amounts: tuple[str, ...]) -> Iterator[dict[str, Any]]:
        for row in document.get(name) or []:
            if row[place] in retailers:
                yield from ({**row, place: f"{row[place]}/{copy + 1}"} for copy in range(factor))
            else:
                yield {**row, **{field: factor * row[field] for field in amounts if row.get(field) is not None}}

    return {**document, **{name: list(rows(name, *fields)) for name, fields in _PLACE_AND_AMOUNTS.items()}}


def enlarged(case: Case, factor: int) -> Case:
    target = Target(name=f"{case.target.name}-x{factor}", kind=case.target.kind, seconds=case.target.seconds)
    return Case(target, lambda: with_more_retailers(case.load(), factor))


def scaling_report(pairs: list[tuple[Record, Record]]) -> str:
    header = ["Case", "Method", "Seed", "Limit (s)", "First plan (s)", "Memory (MB)", "Memory above idle (MB)"]
    rows = []
    for small, large in pairs:
        for record in (small, large):
            first_plan, *memory = _figures(record)
            run = [record.target.name, f"`{record.method}`", str(record.seed), f"{record.time_limit:g}"]
            rows.append([*run, number(first_plan), *(number(figure, 0) for figure in memory)])
        both = zip(_figures(small), _figures(large), strict=True)
        growth = [number(after / before if before and after else None, 1, "x") for before, after in both]
        rows.append(["Growth", "", "", "", *growth])
    return "\n\n".join(["## Scaling", machines(record for pair in pairs for record in pair), table(header, rows)])


def _figures(record: Record) -> tuple[float | None, ...]:
    peak, idle = record.peak_megabytes, record.idle_megabytes
    return record.first_plan_seconds, peak, None if peak is None or idle is None else peak - idle
