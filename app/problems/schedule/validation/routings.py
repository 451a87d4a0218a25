"""Faults in what waits for what: `after` and `pinned`."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from app.problems.faults import Fault
from app.problems.keys import repeats, unknown_names
from app.problems.quoting import quoted
from app.problems.reading import Unreadable
from app.problems.schedule.schema import ScheduleInstance
from app.problems.suggestions import Vocabulary

LISTED = 10


def routing_faults(instance: ScheduleInstance, orders: Vocabulary) -> Iterator[Fault]:
    after = {order.id: [] if isinstance(order.after, Unreadable) else order.after or [] for order in instance.orders}
    number = {order.id: number for number, order in enumerate(instance.orders)}
    for name, awaited in after.items():
        yield from unknown_names(f"orders[{number[name]}].after", awaited, orders)
    if cycle := _cycle(after):
        message = f"these orders wait for each other: {_spelled(cycle)}; remove one of the links"
        yield Fault(place=f"orders[{number[cycle[0]]}].after", value=cycle[1], message=message)
        return
    yield from unknown_names("pinned", (pin.order for pin in instance.pinned), orders, "order")
    if repeated := list(repeats("pinned", ((pin.order,) for pin in instance.pinned))):
        yield from repeated
    else:
        yield from _pin_faults(instance, after)


def _pin_faults(instance: ScheduleInstance, after: dict[str, list[str]]) -> Iterator[Fault]:
    number = {pin.order: number for number, pin in enumerate(instance.pinned)}
    waits: dict[str, list[str]] = {}
    last: dict[str, list[str]] = {}
    for pin in instance.pinned:
        for name in after.get(pin.order, []):
            if name not in number and name in after:
                message = f"order {quoted(pin.order)} comes after {quoted(name)}; pin that one too"
                yield Fault(place=f"pinned[{number[pin.order]}].order", value=pin.order, message=message)
        waits[pin.order] = after.get(pin.order, []) + last.get(pin.machine, [])
        last[pin.machine] = [pin.order]
    if cycle := _cycle(waits):
        message = f"in this sequence, pinned orders wait for each other: {_spelled(cycle)}; list them as they started"
        yield Fault(place=f"pinned[{number[cycle[0]]}].order", value=cycle[0], message=message)


def _cycle(waits: dict[str, list[str]]) -> list[str]:
    """Each waits for the next, and the last is the first again."""
    try:
        TopologicalSorter({name: awaited for name, awaited in waits.items() if awaited}).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


def _spelled(cycle: list[str]) -> str:
    return " after ".join(map(quoted, cycle[:LISTED])) + " and so on" * (len(cycle) > LISTED)
