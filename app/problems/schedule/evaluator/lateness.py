"""Which orders are late, and what held each."""

from typing import Any

from app.problems.clock import Clock
from app.problems.quoting import quoted
from app.problems.rules import overrun
from app.problems.schedule.evaluator.timetable import Line, Operation
from app.problems.schedule.schema import Hindrance


def lateness(operation: Operation, clock: Clock) -> float:
    return max(0.0, operation.end - clock.latest(operation.order.due_time))


def is_late(operation: Operation, clock: Clock) -> bool:
    """By more than rounding error."""
    return overrun(operation.end, clock.latest(operation.order.due_time)) > 0


def hindrance(operation: Operation, clock: Clock) -> tuple[Hindrance, str]:
    """Downtime, if the order would be on time but for its own pauses; else the last thing that it waited for."""
    predecessor, awaited = operation.predecessor or (0.0, "")
    set_up = operation.free + operation.setup
    ready = max(set_up, operation.release, predecessor)
    paused = operation.end - ready - operation.processing
    if not overrun(ready + operation.processing, clock.latest(operation.order.due_time)):
        return "downtime", f"its machine was down for {paused:.12g}"
    if predecessor == ready > 0:
        return "predecessor", f"it waited for order {quoted(awaited)}, which ends at {clock.shown(predecessor)}"
    if operation.release == ready > 0:
        return "release", f"it is not released until {clock.shown(ready)}"
    if operation.before:
        return "orders_before", f"it waited for the orders before it, up to {quoted(operation.before.id)}"
    if operation.free > 0:
        return "downtime", f"its machine is not available until {clock.shown(operation.free)}"
    return "own_time", "its own set-up and processing take longer than that"


def late_orders(lines: list[Line], clock: Clock) -> list[dict[str, Any]]:
    """The latest first."""
    rows: list[dict[str, Any]] = []
    for line in lines:
        for operation in (each for each in line.operations if is_late(each, clock)):
            name, late, (held_by, reason) = operation.order.id, lateness(operation, clock), hindrance(operation, clock)
            message = f"Order {quoted(name)} ends {late:.12g} after its due time: {reason}."
            rows.append({"order": name, "machine": line.machine.id, "lateness": late, "held_by": held_by})
            rows[-1]["message"] = message
    return sorted(rows, key=lambda row: -row["lateness"])
