"""A plan to start from, which may have been made before orders were cancelled or added."""

from typing import Any

from app.problems.faults import MAX_FAULTS, Fault, parse
from app.problems.quoting import quoted
from app.problems.schedule.machines import Machines
from app.problems.schedule.schema import ScheduleInstance, SchedulePlan

LISTED = 5


def read_start(instance: ScheduleInstance, document: Any) -> tuple[SchedulePlan, list[Fault]]:
    """The plan without what the instance no longer has. The solver places the orders that it lacks."""
    given, machines = parse(SchedulePlan, document), Machines(instance)
    waiting, warnings = dict.fromkeys(order.id for order in instance.orders), []
    known, entries, seen = set(waiting), [], set()
    for number, entry in enumerate(given.machines):
        if entry.id is not None and (entry.id not in machines or entry.id in seen):
            cause = "this machine is listed twice" if entry.id in seen else machines.unknown(entry.id)
            message = f"its orders are planned anew: {cause}"
            warnings.append(Fault(place=f"machines[{number}].id", value=entry.id, message=message))
            continue
        seen.add(entry.id)
        for place, name in enumerate(entry.orders):
            waiting.pop(name, None)
            if name not in known:
                message = f"the instance has no order {quoted(name)}, so it is left out"
                warnings.append(Fault(place=f"machines[{number}].orders[{place}]", value=name, message=message))
        entries.append(entry.model_copy(update={"orders": [name for name in entry.orders if name in known]}))
    if new := list(waiting):
        more = f" and {len(new) - LISTED:,} more" * (len(new) > LISTED)
        message = f"orders that this plan lacks are added: {', '.join(map(quoted, new[:LISTED]))}{more}"
        warnings.insert(0, Fault(place="machines", message=message))
    return SchedulePlan.model_construct(machines=entries), warnings[:MAX_FAULTS]
