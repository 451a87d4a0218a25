"""Times a plan: everything happens as early as it can."""

from collections import defaultdict
from dataclasses import dataclass, field
from math import fsum
from typing import NamedTuple

from app.problems.schedule.evaluator.durations import Durations
from app.problems.schedule.evaluator.working import worked
from app.problems.schedule.hours import Hours, ShopHours, Span
from app.problems.schedule.machines import Machines
from app.problems.schedule.schema import Order, ScheduleInstance, SchedulePlan, ShopMachine


class Operation(NamedTuple):
    order: Order
    before: Order | None
    allowed: bool
    """Whether the machine can run it."""
    changeover: float | None
    """None if it is forbidden, and then it takes no time."""
    setup: float
    processing: float
    free: float
    """When the machine could start on its set-up, were it not down."""
    release: float
    predecessor: tuple[float, str] | None
    """The end and the id of the last of `after` to end."""
    setting_up: Span
    start: float
    end: float


@dataclass(eq=False)
class Line:
    """One machine's work."""

    machine: ShopMachine
    exists: bool
    hours: Hours
    orders: list[Order]
    operations: list[Operation] = field(default_factory=list)

    @property
    def load(self) -> float:
        return self.operations[-1].end if self.operations else 0.0

    @property
    def setup(self) -> float:
        return fsum(operation.setup for operation in self.operations)

    @property
    def next_order(self) -> Order | None:
        return self.orders[len(self.operations)] if len(self.operations) < len(self.orders) else None


class Timetable:
    def __init__(self, instance: ScheduleInstance, plan: SchedulePlan) -> None:
        self._clock, self._durations = instance.clock, Durations(instance)
        self._now = self._clock.earliest(instance.now)
        self._pins = {pin.order: self._clock.earliest(pin.start) for pin in instance.pinned}
        orders, machines, hours = (
            {order.id: order for order in instance.orders},
            Machines(instance),
            ShopHours(instance),
        )
        self.lines: list[Line] = []
        for number, (entry, name) in enumerate(zip(plan.machines, machines.of_entries(plan), strict=True), start=1):
            machine = machines[name] if name else ShopMachine.model_construct(id=str(number))
            self.lines.append(Line(machine, bool(name), hours.of(machine.id), [orders[each] for each in entry.orders]))
        self.circles: list[list[str]] = []
        """Orders that wait for each other. The first of each is timed as if it did not."""
        self._line_of = {order.id: line for line in self.lines for order in line.orders}
        self._ends: dict[str, float] = {}
        self._time_all()

    def _time_all(self) -> None:
        waiting: dict[str, list[Line]] = defaultdict(list)
        ready = list(self.lines)
        while ready or (ready := self._break_circle(waiting)):
            line = ready.pop()
            while (order := line.next_order) and not (awaited := self._awaited(order)):
                self._run(line, order)
                ready += waiting.pop(order.id, ())
            if order and awaited:
                waiting[awaited].append(line)

    def _awaited(self, order: Order) -> str | None:
        return next((name for name in order.after if name not in self._ends and name in self._line_of), None)

    def _break_circle(self, waiting: dict[str, list[Line]]) -> list[Line]:
        if (line := next((line for line in self.lines if line.next_order), None)) is None:
            return []
        met: dict[Line, Order] = {}
        while line not in met:
            assert line.next_order is not None
            met[line] = line.next_order
            line = self._line_of[self._awaited(met[line]) or ""]
        circle = list(met.values())[list(met).index(line) :]
        self.circles.append(
            list(dict.fromkeys(name for each in circle for name in (each.id, self._awaited(each) or "")))
        )
        self._run(line, met[line])
        return [line, *waiting.pop(met[line].id, ())]

    def _run(self, line: Line, order: Order) -> None:
        machine, clock = line.machine, self._clock
        last = line.operations[-1] if line.operations else None
        free = last.end if last else max(clock.earliest(machine.available_from), 0.0)
        free = free if order.id in self._pins else max(free, self._now)
        before = last.order if last else None
        changeover = self._durations.changeover(before, order, machine)
        setup, processing = (changeover or 0.0) + (order.setup_time or 0.0), self._durations.processing(order, machine)
        setting_up = worked(line.hours, free, setup)
        release = max(clock.earliest(order.release_time), self._pins.get(order.id, 0.0))
        predecessor = max(((self._ends[name], name) for name in order.after if name in self._ends), default=None)
        start, end = worked(line.hours, max(setting_up[1], release, predecessor[0] if predecessor else 0), processing)
        allowed = self._durations.can_run(order, machine)
        line.operations.append(
            Operation(
                order,
                before,
                allowed,
                changeover,
                setup,
                processing,
                free,
                release,
                predecessor,
                setting_up,
                start,
                end,
            )
        )
        self._ends.setdefault(order.id, end)
