"""The rules that a timed plan breaks."""

from collections import Counter
from collections.abc import Iterator

from app.problems.quoting import quoted
from app.problems.results import Violation
from app.problems.rules import each_once, overrun
from app.problems.schedule.evaluator.timetable import Line, Timetable
from app.problems.schedule.machines import Machines
from app.problems.schedule.schema import ScheduleInstance

LISTED = 10


def violations(instance: ScheduleInstance, timetable: Timetable) -> Iterator[Violation]:
    used = [line for line in timetable.lines if line.orders]
    planned = (order.id for line in used for order in line.orders)
    yield from each_once("order", (order.id for order in instance.orders), planned)
    if len(used) > (count := Machines(instance).count):
        message = f"the plan uses {len(used)} machines, but there are only {count}"
        yield Violation(rule="machines", where={}, amount=len(used) - count, message=message)
    for circle in timetable.circles:
        names = ", ".join(map(quoted, circle[:LISTED])) + " and others" * (len(circle) > LISTED)
        message = f"orders {names} wait for each other in a circle, through `after` and their machines' sequences"
        yield Violation(rule="circular_wait", where={"order": circle[0]}, message=message)
    yield from _pins(instance, used)
    for line in used:
        yield from _of_line(instance, line)


def _pins(instance: ScheduleInstance, used: list[Line]) -> Iterator[Violation]:
    sequences, earlier = {line.machine.id: line.orders for line in used if line.exists}, Counter[str]()
    for pin in instance.pinned:
        place = earlier[pin.machine]
        earlier[pin.machine] += 1
        if [order.id for order in sequences.get(pin.machine, [])[place : place + 1]] != [pin.order]:
            message = f"order {quoted(pin.order)} is pinned as number {place + 1} on machine {pin.machine}"
            yield Violation(rule="pinned", where={"machine": pin.machine, "order": pin.order}, message=message)


def _of_line(instance: ScheduleInstance, line: Line) -> Iterator[Violation]:
    machine, clock = line.machine.id, instance.clock
    for operation in line.operations:
        name = operation.order.id
        where = {"machine": machine, "order": name}
        if not operation.allowed:
            message = f"order {quoted(name)} has no row in processing_times for machine {machine}"
            yield Violation(rule="machine_not_allowed", where=where, message=message)
        if operation.changeover is None:
            before = operation.before.id if operation.before else line.machine.family or ""
            message = f"order {quoted(name)} may not follow {quoted(before)}, but does on machine {machine}"
            changeover = {"machine": machine, "from": before, "to": name}
            yield Violation(rule="forbidden_changeover", where=changeover, message=message)
        if over := overrun(operation.end, deadline := clock.latest(operation.order.deadline)):
            message = f"order {quoted(name)} ends at {clock.shown(operation.end)}, after {clock.shown(deadline)}"
            yield Violation(rule="deadline", where=where, amount=over, message=message)
    if over := overrun(line.load, instance.horizon):
        message = f"machine {machine} needs {line.load:.12g}, but has only {instance.horizon:.12g}"
        yield Violation(rule="available_time", where={"machine": machine}, amount=over, message=message)
