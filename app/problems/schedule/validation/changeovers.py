"""Faults in the matrices and the table of changeovers."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice, permutations

from app.problems.changeovers import MISSING_PAIRS_LISTED
from app.problems.faults import Fault
from app.problems.keys import repeats
from app.problems.matrices import matrix_faults
from app.problems.quoting import quoted
from app.problems.reading import Unreadable
from app.problems.schedule.machines import Machines, family_rows
from app.problems.schedule.schema import ScheduleInstance
from app.problems.suggestions import Vocabulary


def changeover_faults(instance: ScheduleInstance) -> Iterator[Fault]:
    if instance.setup_matrix is not None and instance.setups:
        yield Fault(place="setups", message="give either setup_matrix or setups, not both")
        return
    keys = [(row.get("machine"), row["from"], row["to"]) for row in instance.setups]
    yield from repeats("setups", keys)
    if any(isinstance(order.id, Unreadable) for order in instance.orders):
        return
    yield from _matrix_faults(instance)
    names = chain(*keys, [instance.machines], *((row["order"], row["machine"]) for row in instance.processing_times))
    if keys and instance.default_setup is None and not any(isinstance(name, Unreadable) for name in names):
        yield from islice(_missing_pairs(instance, set(keys)), MISSING_PAIRS_LISTED)


def _matrix_faults(instance: ScheduleInstance) -> Iterator[Fault]:
    orders, rows = len(instance.orders), Vocabulary("family", family_rows(instance))
    if instance.setup_matrix is not None:
        yield from matrix_faults("setup_matrix", instance.setup_matrix, orders, "one for each order")
    for number, machine in enumerate(instance.machines if isinstance(instance.machines, list) else ()):
        place = f"machines[{number}]"
        if machine.setup_matrix is not None:
            yield from matrix_faults(f"{place}.setup_matrix", machine.setup_matrix, orders, "one for each order")
        has_matrix = machine.setup_matrix is not None or instance.setup_matrix is not None
        if has_matrix and orders and machine.family is not None and machine.family not in rows:
            message = f"a matrix has a row only for an order or its family, and there is {rows.unknown(machine.family)}"
            yield Fault(place=f"{place}.family", value=machine.family, message=message)


def _missing_pairs(instance: ScheduleInstance, given: set[tuple[str | None, str, str]]) -> Iterator[Fault]:
    """Only of families that can meet on a machine."""
    family = {each.id: each.family_or_id for each in instance.orders if not isinstance(each.family, Unreadable)}
    timed: dict[str, list[str]] = defaultdict(list)
    for row in instance.processing_times:
        timed[row["machine"]] += [family[row["order"]]] if row["order"] in family else []
    restricted = {row["order"] for row in instance.processing_times}
    anywhere = dict.fromkeys(name for order, name in family.items() if order not in restricted)
    machines, own = Machines(instance), {key[0] for key in given}
    checked, reported = set(), set()
    for machine in (machines[name] for name in machines.distinct(instance, 1)):
        rows, families = machine.id if machine.id in own else None, (*(anywhere | dict.fromkeys(timed[machine.id])),)
        if machine.setup_matrix is not None or (rows, families, machine.family) in checked:
            continue
        checked.add((rows, families, machine.family))
        firsts = ((machine.family, name) for name in families if machine.family and machine.family != name)
        for before, after in chain(permutations(families, 2), firsts):
            if given.isdisjoint(((rows, before, after), (None, before, after))) and (before, after) not in reported:
                reported.add((before, after))
                on = f" on machine {quoted(rows)}" if rows else ""
                message = f"no changeover from {quoted(before)} to {quoted(after)}{on}; add it, or give default_setup"
                yield Fault(place="setups", value=f"{before}, {after}", message=message)
