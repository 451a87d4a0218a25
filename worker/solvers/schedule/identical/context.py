"""What every method for a schedule is given."""

from collections import Counter
from typing import Any

from app.problems.schedule.machines import Machines
from app.problems.schedule.schema import ScheduleInstance, SchedulePlan
from worker.solvers.incumbents import Candidate
from worker.solvers.run import Run
from worker.solvers.schedule.identical.dispatch import dispatched
from worker.solvers.schedule.identical.steps import Plan, Steps, used
from worker.solvers.schedule.identical.tables import FREE_TIME, Shop

HEADROOM = 2
"""Of a dispatch rule's cost. No limit above it reaches a search, so all such limits give the same plan."""


class Context:
    def __init__(self, instance: ScheduleInstance, starts: list[SchedulePlan], run: Run) -> None:
        self.run = run
        self.ids = [order.id for order in instance.orders]
        self.shop = Shop.of(instance)
        self.steps = Steps.of(self.shop)
        self.dispatched = dispatched(self.steps) if self.ids else []
        if self.dispatched and self.shop.objective != FREE_TIME:
            self.steps = self.steps.within(
                min(self.shop.available, HEADROOM * self.steps.rank(self.dispatched[0]).cost)
            )
        self._homes = _homes(instance, starts[0]) if starts else {}
        number = {name: index for index, name in enumerate(self.ids)}
        self.starts: list[Plan] = [
            used([[number[name] for name in machine.orders] for machine in plan.machines]) for plan in starts
        ]

    def offer(self, plan: Plan) -> None:
        """A feasible plan without empty machines."""
        self.keep(plan, self.steps.objective(self.steps.rank(plan).cost))

    def keep(self, plan: Plan, objective: float) -> None:
        # The machines are identical, so their order is no decision.
        sequences = tuple(sorted(map(tuple, plan)))

        def build() -> dict[str, Any]:
            return {"machines": self._entries([[self.ids[order] for order in sequence] for sequence in sequences])}

        self.run.incumbents.add(Candidate(objective, sequences, build))

    def _entries(self, sequences: list[list[str]]) -> list[dict[str, Any]]:
        """A sequence stays on the machine that the initial plan has most of its orders on."""
        entries: list[dict[str, Any]] = [{"orders": sequence} for sequence in sequences]
        shared = Counter(
            (number, self._homes[name])
            for number, names in enumerate(sequences)
            for name in names
            if name in self._homes
        )
        taken = set()
        for (number, machine), _ in shared.most_common():
            if machine not in taken and "id" not in entries[number]:
                entries[number]["id"] = machine
                taken.add(machine)
        return entries


def _homes(instance: ScheduleInstance, plan: SchedulePlan) -> dict[str, str]:
    entries = zip(Machines(instance).of_entries(plan), plan.machines, strict=True)
    return {name: machine for machine, entry in entries if machine is not None for name in entry.orders}
