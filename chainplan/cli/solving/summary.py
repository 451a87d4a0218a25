"""A result in a few lines, for any kind of problem."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from rich.console import Console

from app.problems.network.schema import DEFAULT_MODE
from app.problems.results import Diagnosis, Result
from chainplan.cli.text import amount, percent, say, table

MAX_FINDINGS = 10
MAX_PERIODS = 4

_OUTCOMES = {
    "optimal": ("Optimal plan", "bold green"),
    "feasible": ("Feasible plan", "bold green"),
    "infeasible": ("Infeasible: no plan exists", "bold red"),
    "unknown": ("Unknown: no plan was found", "bold yellow"),
}
_STOP_REASONS = {
    "gap": "reached the gap",
    "max_generations": "reached the generation limit",
    "time_limit": "reached the time limit",
    "stopped": "stopped on request",
}


def print_summary(console: Console, result: Result) -> None:
    _print_headline(console, result)
    if result.objective is not None:
        say(console, f"Objective  {amount(result.objective)}")
        say(console, f"Bound      {'none proved' if result.bound is None else amount(result.bound)}")
        if result.gap is not None:
            say(console, f"Gap        {percent(result.gap)}")
    _print_breakdown(console, result.breakdown or {})
    _print_late_and_overtime(console, result.plan or {})
    _print_trips(console, (result.plan or {}).get("trips", []))
    _print_machines(console, (result.plan or {}).get("machines", []))
    _print_stages(console, result)
    _print_alternatives(console, result)
    binding = [entry["message"] for entry in (result.explanation or {}).get("binding", []) if entry["saving"]]
    _print_messages(console, "Where more capacity would pay", binding)
    _print_late_orders(console, result.explanation or {})
    _print_messages(console, "Repaired in the initial plan", [warning.message for warning in result.warnings])
    if result.diagnosis:
        _print_diagnosis(console, result.diagnosis)


def _print_headline(console: Console, result: Result) -> None:
    outcome, style = _OUTCOMES[result.outcome]
    details = [f"method {result.method}", f"{result.seconds:.1f} s"]
    if result.stop_reason and result.outcome != "optimal":
        details.append(_STOP_REASONS.get(result.stop_reason, result.stop_reason))
    say(console, f"{outcome} ({', '.join(details)})", style)


def _print_breakdown(console: Console, breakdown: dict[str, float]) -> None:
    total = sum(map(abs, breakdown.values()))
    parts = sorted(breakdown.items(), key=lambda part: -abs(part[1]))
    rows = [[name, amount(value), percent(abs(value) / total)] for name, value in parts if value]
    _print_table(console, ["Breakdown", "Amount", "Share"], rows)


def _print_late_and_overtime(console: Console, plan: dict[str, Any]) -> None:
    late = ((f"{row['product']} at {row['site']}", row["period"], row["quantity"]) for row in plan.get("late", ()))
    _print_totals(console, ["Served late", "Units", "Due in"], late)
    loads = (row for row in plan.get("utilisation", ()) if row.get("overtime"))
    overtime = ((row["resource"], row["period"], row["overtime"]) for row in loads)
    _print_totals(console, ["Overtime", "Time", "Worked in"], overtime)


def _print_trips(console: Console, loads: list[dict[str, Any]]) -> None:
    """By lane, the dearest first."""
    lanes = defaultdict(list)
    for load in loads:
        mode = "" if load["mode"] == DEFAULT_MODE else f" ({load['mode']})"
        lanes[f"{load['origin']} to {load['destination']}{mode}"].append(load)
    groups = sorted(lanes.items(), key=lambda lane: -sum(load["cost"] for load in lane[1]))
    if rest := groups[MAX_FINDINGS:]:
        groups[MAX_FINDINGS:] = [(f"and {len(rest):,} more", [load for _, own in rest for load in own])]
    _print_table(console, ["Lane", "Trips", "Full", "Cost"], [[name, *_trip_figures(own)] for name, own in groups])


def _trip_figures(loads: list[dict[str, Any]]) -> list[str]:
    limited = [load for load in loads if load["fill"] is not None]
    counted = sum(load["trips"] for load in limited)
    fill = sum(load["fill"] * load["trips"] for load in limited) / counted if counted else None
    return [f"{sum(load['trips'] for load in loads):,}", percent(fill), amount(sum(load["cost"] for load in loads))]


def _print_machines(console: Console, machines: list[dict[str, Any]]) -> None:
    """The last to end first."""
    used = sorted((machine for machine in machines if machine.get("timeline")), key=lambda machine: -machine["load"])
    rows = [[machine.get("id", "-"), *_machine_figures(machine["timeline"])] for machine in used[:MAX_FINDINGS]]
    if rest := used[MAX_FINDINGS:]:
        slots = [slot for machine in rest for slot in machine["timeline"]]
        rows.append([f"and {len(rest):,} more", *_machine_figures(slots)])
    _print_table(console, ["Machine", "Orders", "Late", "Set-up", "Ends"], rows)


def _machine_figures(slots: list[dict[str, Any]]) -> list[str]:
    last, late = max(slots, key=lambda slot: slot["end"]), sum(bool(slot.get("lateness")) for slot in slots)
    end = last["end_at"][:16].replace("T", " ") if "end_at" in last else amount(last["end"])
    return [f"{len(slots):,}", f"{late:,}", amount(sum(slot["setup"] for slot in slots)), end]


def _print_late_orders(console: Console, explanation: dict[str, Any]) -> None:
    if (rate := explanation.get("on_time_rate")) is None:
        return
    late, messages = explanation["orders_late"], [row["message"] for row in explanation["late_orders"]]
    if late:
        _print_messages(console, f"Late orders: {late:,} ({percent(rate)} on time)", messages, late)
    else:
        say(console)
        say(console, "Every order is on time")


def _print_totals(console: Console, headings: list[str], entries: Iterable[tuple[str, str, float]]) -> None:
    """Each entry is a name, a period and an amount. The names with most come first."""
    totals, periods = defaultdict[str, float](float), defaultdict[str, dict[str, None]](dict)
    for name, period, value in entries:
        totals[name] += value
        periods[name][period] = None
    names = sorted(totals, key=lambda name: -totals[name])
    rows = [[name, amount(totals[name]), _listed(list(periods[name]))] for name in names[:MAX_FINDINGS]]
    if rest := names[MAX_FINDINGS:]:
        rows.append([f"and {len(rest):,} more", amount(sum(totals[name] for name in rest)), ""])
    _print_table(console, headings, rows)


def _listed(periods: list[str]) -> str:
    return ", ".join(periods) if len(periods) <= MAX_PERIODS else f"{len(periods)} periods"


def _print_stages(console: Console, result: Result) -> None:
    rows = [
        [stage.name, amount(stage.objective), f"{stage.generations:,}", f"{stage.seconds:.1f}", amount(stage.saving)]
        for stage in result.stages
    ]
    _print_table(console, ["Stage", "Objective", "Generations", "Seconds", "Saving"], rows)


def _print_alternatives(console: Console, result: Result) -> None:
    if result.objective is None:
        return
    rows = [
        [str(number), amount(alternative.objective), amount(alternative.objective - result.objective)]
        for number, alternative in enumerate(result.alternatives, start=1)
    ]
    _print_table(console, ["Alternative", "Objective", "Difference"], rows)


def _print_diagnosis(console: Console, diagnosis: Diagnosis) -> None:
    say(console)
    say(console, diagnosis.summary)
    _print_messages(console, "What cannot be done", [finding.message for finding in diagnosis.unmet])
    _print_messages(console, "What stands in the way", [finding.message for finding in diagnosis.causes])


def _print_messages(console: Console, heading: str, messages: list[str], total: int = 0) -> None:
    """`total` is how many there are, if `messages` has only the first."""
    if not messages:
        return
    say(console)
    say(console, heading, "bold")
    for message in messages[:MAX_FINDINGS]:
        say(console, f"  {message}")
    if len(messages) > MAX_FINDINGS:
        say(console, f"  and {(total or len(messages)) - MAX_FINDINGS} more; --output writes them all")


def _print_table(console: Console, headings: list[str], rows: list[list[str]]) -> None:
    if rows:
        say(console)
        console.print(table(headings, rows))
