"""Scores a schedule from the instance alone."""

from collections.abc import Iterator
from math import fsum
from typing import NamedTuple

from app.problems.changeovers import setup_times
from app.problems.problem import Assessment
from app.problems.quoting import quoted
from app.problems.results import Evaluation, Violation
from app.problems.rules import each_once, excess
from app.problems.schedule.schema import ScheduleInstance, SchedulePlan, Slot


class Line(NamedTuple):
    """One machine's day."""

    timeline: list[Slot]
    violations: list[Violation]

    @property
    def load(self) -> float:
        return self.timeline[-1]["end"] if self.timeline else 0.0

    @property
    def setup(self) -> float:
        return fsum(slot["setup"] for slot in self.timeline)


def assess(instance: ScheduleInstance, plan: SchedulePlan) -> Assessment:
    timer = _Timer(instance)
    lines = [timer.line(str(number), machine.orders) for number, machine in enumerate(plan.machines, start=1)]
    used = [line for line in lines if line.timeline]
    violations = [*_plan_violations(instance, plan, len(used)), *(each for line in used for each in line.violations)]
    breakdown = _breakdown(instance, used)
    evaluation = Evaluation(
        feasible=not violations, objective=fsum(breakdown.values()), breakdown=breakdown, violations=violations
    )
    machines = [
        {"orders": machine.orders, "load": line.load, "timeline": line.timeline}
        for machine, line in zip(plan.machines, lines, strict=True)
    ]
    explanation = {
        "objective": instance.goal,
        "machines_used": len(used),
        "free_time": fsum(_free_time(instance, used).values()),
        "makespan": max((line.load for line in used), default=0.0),
        "total_setup": fsum(line.setup for line in used),
    }
    return Assessment(evaluation, {"machines": machines}, explanation)


class _Timer:
    def __init__(self, instance: ScheduleInstance) -> None:
        self._instance = instance
        self._number = {order.id: number for number, order in enumerate(instance.orders)}
        self._between_families = setup_times(instance.setups)

    def line(self, machine: str, orders: list[str]) -> Line:
        line, clock, before = Line([], []), 0.0, None
        for name in orders:
            order = self._instance.orders[self._number[name]]
            setup = (order.initial_setup or 0.0) if before is None else self._changeover(before, name)
            if setup is None:
                message = f"order {quoted(name)} may not follow {quoted(before or '')}, but does on machine {machine}"
                where = {"machine": machine, "from": before or "", "to": name}
                line.violations.append(Violation(rule="forbidden_changeover", where=where, message=message))
                setup = 0.0
            start = clock + setup
            clock, before = start + order.processing_time, name
            line.timeline.append(Slot(order=name, setup=setup, start=start, end=clock))
        available = self._instance.available_time
        if over := excess(clock, available):
            message = f"machine {machine} needs {clock:.12g}, but has only {available:.12g}"
            line.violations.append(
                Violation(rule="available_time", where={"machine": machine}, amount=over, message=message)
            )
        return line

    def _changeover(self, before: str, after: str) -> float | None:
        instance, row, column = self._instance, self._number[before], self._number[after]
        if instance.setup_matrix is not None:
            return 0.0 if row == column else instance.setup_matrix[row][column]
        pair = instance.orders[row].family_or_id, instance.orders[column].family_or_id
        return self._between_families.get(pair, 0.0 if pair[0] == pair[1] else instance.default_setup or 0.0)


def _plan_violations(instance: ScheduleInstance, plan: SchedulePlan, used: int) -> Iterator[Violation]:
    planned = (name for machine in plan.machines for name in machine.orders)
    yield from each_once("order", (order.id for order in instance.orders), planned)
    if used > instance.machines:
        message = f"the plan uses {used} machines, but there are only {instance.machines}"
        yield Violation(rule="machines", where={}, amount=used - instance.machines, message=message)


def _breakdown(instance: ScheduleInstance, used: list[Line]) -> dict[str, float]:
    if instance.goal == "free_time":
        return _free_time(instance, used)
    if instance.goal == "makespan":
        heaviest = max(used, key=lambda line: line.load, default=Line([], []))
        return {"processing": heaviest.load - heaviest.setup, "setup": heaviest.setup}
    return {
        "initial_setup": fsum(line.timeline[0]["setup"] for line in used),
        "changeover": fsum(slot["setup"] for line in used for slot in line.timeline[1:]),
    }


def _free_time(instance: ScheduleInstance, used: list[Line]) -> dict[str, float]:
    available = instance.available_time
    return {
        "unused_machines": available * (instance.machines - len(used)),
        "lightest_machine": available - min((line.load for line in used), default=available),
    }
