"""What every method for a schedule is given."""

from typing import Any

from app.problems.schedule.schema import ScheduleInstance, SchedulePlan
from worker.solvers.incumbents import Candidate
from worker.solvers.run import Run
from worker.solvers.schedule.identical.steps import Plan, Steps, used
from worker.solvers.schedule.identical.tables import Shop


class Context:
    def __init__(self, instance: ScheduleInstance, starts: list[SchedulePlan], run: Run) -> None:
        self.run = run
        self.ids = [order.id for order in instance.orders]
        self.shop = Shop.of(instance)
        self.steps = Steps.of(self.shop)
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
            return {"machines": [{"orders": [self.ids[order] for order in sequence]} for sequence in sequences]}

        self.run.incumbents.add(Candidate(objective, sequences, build))
