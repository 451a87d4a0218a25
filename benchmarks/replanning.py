"""A short re-plan after a plant's outage, beside a full solve of the same instance from scratch."""

from collections import Counter
from typing import Any

from app.chains.state.differences import KEYS, changed_rows
from benchmarks.campaign import blank_record
from benchmarks.cases import Case
from benchmarks.machine import describe_machine
from benchmarks.markdown import number, signed_percent, table
from benchmarks.measure import Plan, compile_kernels, measure
from benchmarks.records import Record
from benchmarks.verdicts import percent_worse

FULL_SOLVE = 6
"""In time limits of the re-plan."""
OUTAGE_PERIODS = 2


def with_outage(document: dict[str, Any], plan: Plan) -> dict[str, Any]:
    """The plant that makes most, a third of the way through the horizon, makes nothing then."""
    first = len(document["periods"]) // 3
    periods, made = document["periods"][first : first + OUTAGE_PERIODS], Counter[str]()
    for row in plan["production"]:
        made[row["site"]] += row["quantity"] * (row["period"] in periods)
    plant = max(made, key=made.__getitem__)
    rows = {(row["site"], row["product"], row.get("period")): row for row in document["site_products"]}
    for product in dict.fromkeys(product for site, product, _ in rows if site == plant):
        for period in periods:
            key = {"site": plant, "product": product, "period": period}
            rows[plant, product, period] = rows.get((plant, product, period), key) | {"max_inflow": 0}
    return document | {"site_products": list(rows.values())}


def replanning_report(cases: list[Case], seconds: float) -> str:
    compile_kernels()
    header = ["Case", "Rows of the plan", f"From scratch, {FULL_SOLVE * seconds:g} s", f"Re-plan, {seconds:g} s", "Gap"]
    header += ["Rows changed from scratch", "Rows changed by the re-plan"]
    rows = [_compare(case, seconds) for case in cases if case.target.kind == "network"]
    return "\n\n".join(["## Re-planning", f"One thread on {describe_machine()}.", table(header, rows)])


def _compare(case: Case, seconds: float) -> list[str]:
    def run(document: dict[str, Any], method: str, limit: float, *starts: Plan) -> tuple[Record, Plan]:
        record = blank_record(case.target, document, method, 0, limit)
        plan = measure(document, record, starts=starts)
        if plan is None or record.objective is None:
            raise SystemExit(f"{case.target.name}: `{method}` has no plan to compare: {record.note or record.outcome}")
        return record, plan

    _, old = run(document := case.load(), "auto", FULL_SOLVE * seconds)
    broken = with_outage(document, old)
    (scratch, new), (replan, repaired) = run(broken, "auto", FULL_SOLVE * seconds), run(broken, "replan", seconds, old)
    changed = (sum(map(len, changed_rows(old, plan).values())) for plan in (new, repaired))
    costs = (
        number(scratch.objective),
        number(replan.objective),
        signed_percent(percent_worse(replan, scratch.objective)),
    )
    return [case.target.name, f"{sum(len(old[name]) for name in KEYS):,}", *costs, *(f"{rows:,}" for rows in changed)]
