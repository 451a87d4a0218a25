"""Every fault of a schedule instance or plan beyond its form, and what is probably not meant."""

from collections.abc import Iterator

from app.problems.changeovers import setup_faults
from app.problems.faults import Fault
from app.problems.keys import repeats, unknown_names
from app.problems.matrices import matrix_faults
from app.problems.reading import Unreadable
from app.problems.schedule.schema import ScheduleInstance, SchedulePlan
from app.problems.suggestions import Vocabulary


def instance_faults(instance: ScheduleInstance) -> Iterator[Fault]:
    yield from repeats("orders", ((order.id,) for order in instance.orders))
    if instance.setup_matrix is not None and instance.setups:
        yield Fault(place="setups", message="give either setup_matrix or setups, not both")
    elif instance.setup_matrix is not None:
        if not any(isinstance(order.id, Unreadable) for order in instance.orders):
            yield from matrix_faults("setup_matrix", instance.setup_matrix, len(instance.orders), "one for each order")
    elif instance.setups:
        yield from setup_faults(instance.setups, instance.default_setup, _families(instance).names)


def instance_warnings(instance: ScheduleInstance) -> Iterator[Fault]:
    if instance.setup_matrix is not None and instance.default_setup is not None:
        message = "it has no effect beside setup_matrix, where null forbids a changeover"
        yield Fault(place="default_setup", value=instance.default_setup, message=message)
    # A plant's table may list families that today's orders lack, so this is no fault.
    families, seen = _families(instance), set()
    for number, row in enumerate(instance.setups):
        for field, name in (("from", row["from"]), ("to", row["to"])):
            if name not in families and name not in seen:
                seen.add(name)
                message = f"no order is of this family, so its changeovers are not used; {families.advice(name)}"
                yield Fault(place=f"setups[{number}].{field}", value=name, message=message)


def plan_faults(instance: ScheduleInstance, plan: SchedulePlan) -> Iterator[Fault]:
    orders = Vocabulary("order", (order.id for order in instance.orders))
    for number, machine in enumerate(plan.machines):
        yield from unknown_names(f"machines[{number}].orders", machine.orders, orders)


def _families(instance: ScheduleInstance) -> Vocabulary:
    return Vocabulary("family", (order.family_or_id for order in instance.orders))
