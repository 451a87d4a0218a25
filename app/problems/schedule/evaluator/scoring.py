"""A timed plan's objective, and how a result describes it."""

from math import fsum
from typing import Any

from app.problems.clock import Clock
from app.problems.problem import Assessment
from app.problems.results import Evaluation
from app.problems.rules import overrun
from app.problems.schedule.evaluator.lateness import hindrance, is_late, late_orders, lateness
from app.problems.schedule.evaluator.timetable import Line, Operation, Timetable
from app.problems.schedule.evaluator.violations import violations
from app.problems.schedule.machines import Machines
from app.problems.schedule.schema import ScheduleInstance, SchedulePlan, ShopCosts, Slot

LATE_ORDERS_LISTED = 200


def assess(instance: ScheduleInstance, plan: SchedulePlan) -> Assessment:
    timetable, clock = Timetable(instance, plan), instance.clock
    used = [line for line in timetable.lines if line.orders]
    broken, breakdown = list(violations(instance, timetable)), _breakdown(instance, used)
    objective = _makespan(used) if instance.goal == "makespan" else fsum(breakdown.values())
    evaluation = Evaluation(feasible=not broken, objective=objective, breakdown=breakdown, violations=broken)
    machines = [
        ({"id": line.machine.id} if line.exists else {})
        | {
            "orders": [order.id for order in line.orders],
            "load": line.load,
            "timeline": [_slot(operation, clock) for operation in line.operations],
        }
        for line in timetable.lines
    ]
    return Assessment(evaluation, {"machines": machines}, _explanation(instance, used))


def _slot(operation: Operation, clock: Clock) -> Slot:
    slot = Slot(order=operation.order.id, setup=operation.setup, start=operation.start, end=operation.end)
    if operation.setup and overrun(operation.start, operation.setting_up[0] + operation.setup):
        slot["setup_start"], slot["setup_end"] = operation.setting_up
    if (start := clock.dated(operation.start)) and (end := clock.dated(operation.end)):
        slot["start_at"], slot["end_at"] = start, end
    if operation.order.due_time is not None:
        slot["due"], slot["lateness"] = clock.latest(operation.order.due_time), 0.0
        if is_late(operation, clock):
            slot["lateness"], slot["held_by"] = lateness(operation, clock), hindrance(operation, clock)[0]
    return slot


def _explanation(instance: ScheduleInstance, used: list[Line]) -> dict[str, Any]:
    explanation: dict[str, Any] = {"objective": instance.goal, "machines_used": len(used)}
    if instance.available_time is not None:
        explanation["free_time"] = fsum(_free_time(instance, used).values())
    explanation |= {"makespan": _makespan(used), "total_setup": fsum(line.setup for line in used)}
    if due := sum(order.due_time is not None for line in used for order in line.orders):
        late = late_orders(used, instance.clock)
        explanation |= {"tardiness": _tardiness(instance, used), "on_time_rate": (due - len(late)) / due}
        explanation |= {"orders_late": len(late), "late_orders": late[:LATE_ORDERS_LISTED]}
    return explanation


def _breakdown(instance: ScheduleInstance, used: list[Line]) -> dict[str, float]:
    match instance.goal:
        case "free_time":
            return _free_time(instance, used)
        case "makespan":
            return _last_to_end(used)
        case "total_setup":
            return _setups(used)
        case "tardiness":
            return {"tardiness": _tardiness(instance, used)}
    costs = instance.costs or ShopCosts()
    return {
        "tardiness": (costs.tardiness or 0) * _tardiness(instance, used),
        "setup": (costs.setup or 0) * fsum(line.setup for line in used),
        "makespan": (costs.makespan or 0) * _makespan(used),
    }


def _makespan(used: list[Line]) -> float:
    return max((line.load for line in used), default=0.0)


def _tardiness(instance: ScheduleInstance, used: list[Line]) -> float:
    clock = instance.clock
    late = (operation for line in used for operation in line.operations if is_late(operation, clock))
    return fsum((1 if each.order.weight is None else each.order.weight) * lateness(each, clock) for each in late)


def _last_to_end(used: list[Line]) -> dict[str, float]:
    if (last := max(used, key=lambda line: line.load, default=None)) is None:
        return {"processing": 0.0, "setup": 0.0}
    parts = {"processing": fsum(operation.processing for operation in last.operations), "setup": last.setup}
    waiting = overrun(last.load, fsum(parts.values()))
    return parts | ({"waiting": waiting} if waiting else {})


def _setups(used: list[Line]) -> dict[str, float]:
    parts = {
        "initial_setup": fsum(line.operations[0].changeover or 0 for line in used),
        "changeover": fsum(operation.changeover or 0 for line in used for operation in line.operations[1:]),
    }
    own = fsum(order.setup_time or 0 for line in used for order in line.orders)
    return parts | ({"setup_time": own} if own else {})


def _free_time(instance: ScheduleInstance, used: list[Line]) -> dict[str, float]:
    available = instance.horizon
    return {
        "unused_machines": available * (Machines(instance).count - len(used)),
        "lightest_machine": available - min((line.load for line in used), default=available),
    }
