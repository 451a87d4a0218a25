"""The faults of an instance and of a plan."""

from collections.abc import Iterator

from app.problems.faults import Fault
from app.problems.keys import repeats, unknown_names
from app.problems.quoting import quoted
from app.problems.reading import Unreadable
from app.problems.schedule.machines import Machines, references
from app.problems.schedule.schema import ScheduleInstance, SchedulePlan
from app.problems.schedule.validation.changeovers import changeover_faults
from app.problems.schedule.validation.routings import routing_faults
from app.problems.schedule.validation.times import time_faults
from app.problems.suggestions import Vocabulary


def instance_faults(instance: ScheduleInstance) -> Iterator[Fault]:
    yield from repeats("orders", ((order.id,) for order in instance.orders))
    yield from _machine_faults(instance)
    yield from changeover_faults(instance)
    yield from time_faults(instance)
    if not any(isinstance(order.id, Unreadable) for order in instance.orders):
        orders = Vocabulary("order", (order.id for order in instance.orders))
        yield from _processing_faults(instance, orders)
        yield from routing_faults(instance, orders)
    if instance.objective == "free_time" and instance.available_time is None:
        yield Fault(place="available_time", message="objective 'free_time' needs it; add it, or choose 'makespan'")


def _machine_faults(instance: ScheduleInstance) -> Iterator[Fault]:
    if isinstance(instance.machines, Unreadable):
        return
    if isinstance(instance.machines, list):
        yield from repeats("machines", ((machine.id,) for machine in instance.machines))
    machines = Machines(instance)
    for (table, number), name in references(instance):
        if name not in machines:
            yield Fault(place=f"{table}[{number}].machine", value=name, message=machines.unknown(name))


def _processing_faults(instance: ScheduleInstance, orders: Vocabulary) -> Iterator[Fault]:
    rows = instance.processing_times
    pairs = [(row["order"], row["machine"]) for row in rows]
    yield from repeats("processing_times", pairs)
    yield from unknown_names("processing_times", (row["order"] for row in rows), orders, "order")
    if any(isinstance(name, Unreadable) for pair in pairs for name in pair):
        return
    timed, allowed = {row["order"] for row in rows}, set(pairs)
    for number, order in enumerate(instance.orders):
        if order.processing_time is None and order.id not in timed:
            message = f"no machine can run order {quoted(order.id)}; add this field, or rows in processing_times"
            yield Fault(place=f"orders[{number}].processing_time", message=message)
    for number, pin in enumerate(instance.pinned):
        if pin.order in timed and (pin.order, pin.machine) not in allowed:
            message = f"order {quoted(pin.order)} has no row in processing_times for this machine; add one"
            yield Fault(place=f"pinned[{number}].machine", value=pin.machine, message=message)


def plan_faults(instance: ScheduleInstance, plan: SchedulePlan) -> Iterator[Fault]:
    orders, machines = Vocabulary("order", (order.id for order in instance.orders)), Machines(instance)
    # An entry without an id repeats no other.
    yield from repeats("machines", ((entry.id or f"\0{number}",) for number, entry in enumerate(plan.machines)))
    for number, entry in enumerate(plan.machines):
        if entry.id is not None and entry.id not in machines:
            yield Fault(place=f"machines[{number}].id", value=entry.id, message=machines.unknown(entry.id))
        yield from unknown_names(f"machines[{number}].orders", entry.orders, orders)
