"""What is allowed, but probably not meant."""

from collections.abc import Iterator

from app.problems.faults import Fault
from app.problems.schedule.machines import Machines
from app.problems.schedule.schema import ScheduleInstance
from app.problems.suggestions import Vocabulary


def instance_warnings(instance: ScheduleInstance) -> Iterator[Fault]:
    yield from _objective(instance)
    yield from _machines(instance)
    yield from _changeovers(instance)


def _objective(instance: ScheduleInstance) -> Iterator[Fault]:
    costs, has_due = instance.costs, any(order.due_time is not None for order in instance.orders)
    if costs is not None and instance.goal != "cost":
        yield Fault(place="costs", message=f"they have no effect under objective '{instance.goal}'; choose 'cost'")
    if instance.goal == "cost" and not (costs and (costs.tardiness or costs.setup or costs.makespan)):
        yield Fault(place="costs", message="all are 0, so every plan costs nothing; give at least one")
    if instance.goal == "tardiness" and instance.orders and not has_due:
        yield Fault(place="objective", value="tardiness", message="no order has a due_time, so no plan is late")


def _machines(instance: ScheduleInstance) -> Iterator[Fault]:
    machines, staffed = Machines(instance), {row.get("machine") for row in instance.shifts}
    if staffed and None not in staffed:
        for name in (name for name in machines.distinct(instance, 1) if name not in staffed):
            yield Fault(place="shifts", value=name, message="this machine has no shift, so it works around the clock")
    if instance.orders and len({row["order"] for row in instance.processing_times}) == len(instance.orders):
        for number, machine in enumerate(machines.listed.values()):
            if machine.speed not in (None, 1):
                message = "it has no effect: every order has processing_times, which hold as they are"
                yield Fault(place=f"machines[{number}].speed", value=machine.speed, message=message)


def _changeovers(instance: ScheduleInstance) -> Iterator[Fault]:
    if instance.setup_matrix is not None and instance.default_setup is not None:
        message = "it has no effect beside setup_matrix, where null forbids a changeover"
        yield Fault(place="default_setup", value=instance.default_setup, message=message)
    # A plant's table may list families that today's orders lack, so this is no fault.
    families = Vocabulary("family", (order.family_or_id for order in instance.orders))
    seen = {machine.family for machine in Machines(instance).listed.values()}
    for number, row in enumerate(instance.setups):
        for field, name in (("from", row["from"]), ("to", row["to"])):
            if name not in families and name not in seen:
                seen.add(name)
                message = f"no order is of this family, so its changeovers are not used; {families.advice(name)}"
                yield Fault(place=f"setups[{number}].{field}", value=name, message=message)
