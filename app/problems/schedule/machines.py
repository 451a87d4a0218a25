"""An instance's machines, whether it lists them or only counts them."""

from collections.abc import Iterator
from itertools import islice

from app.problems.quoting import quoted
from app.problems.schedule.schema import ScheduleInstance, SchedulePlan, ShopMachine
from app.problems.suggestions import Vocabulary


class Machines:
    """A count may be huge, so its machines are made only when asked for."""

    def __init__(self, instance: ScheduleInstance) -> None:
        given = instance.machines
        self.listed = {machine.id: machine for machine in given} if isinstance(given, list) else {}
        self.count = len(given) if isinstance(given, list) else given
        self._names = Vocabulary("machine", self.listed)

    def __contains__(self, name: str) -> bool:
        if self.listed:
            return name in self.listed
        return name.isascii() and name.isdigit() and name[0] != "0" and len(name) < 20 and int(name) <= self.count

    def __getitem__(self, name: str) -> ShopMachine:
        return self.listed.get(name) or ShopMachine.model_construct(id=name)

    def ids(self) -> Iterator[str]:
        return iter(self.listed) if self.listed else map(str, range(1, self.count + 1))

    def distinct(self, instance: ScheduleInstance, spare: int) -> list[str]:
        """All listed machines. Of counted ones, those that some row names and up to `spare` of the others."""
        if self.listed:
            return list(self.listed)
        named = {name for _, name in references(instance) if name in self}
        return sorted([*named, *islice((name for name in self.ids() if name not in named), spare)], key=int)

    def unknown(self, name: str) -> str:
        if self.listed:
            return self._names.unknown(name)
        return f"no machine {quoted(name)}; `machines` is a number, so the ids are 1 to {self.count}"

    def of_entries(self, plan: SchedulePlan) -> list[str | None]:
        """None for an entry that no machine is left for. Where entries are too many, idle ones go without."""
        named = {entry.id for entry in plan.machines}
        others = (name for name in self.ids() if name not in named)
        crowded = len(plan.machines) > self.count
        return [entry.id or (None if crowded and not entry.orders else next(others, None)) for entry in plan.machines]


def references(instance: ScheduleInstance) -> Iterator[tuple[tuple[str, int], str]]:
    """The table and number of each row that names a machine, with that name."""
    columns: dict[str, list[str | None]] = {
        "processing_times": [row["machine"] for row in instance.processing_times],
        "setups": [row.get("machine") for row in instance.setups],
        "shifts": [row.get("machine") for row in instance.shifts],
        "downtime": [row.machine for row in instance.downtime],
        "pinned": [row.machine for row in instance.pinned],
    }
    for table, names in columns.items():
        yield from (((table, number), name) for number, name in enumerate(names) if name is not None)


def family_rows(instance: ScheduleInstance) -> dict[str, int]:
    """The row of a matrix that a machine's `family` stands for: the order of that id, or the first of that family."""
    orders = list(enumerate(instance.orders))
    return {order.family_or_id: row for row, order in reversed(orders)} | {order.id: row for row, order in orders}
