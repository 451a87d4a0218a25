"""What every part of a shop's solver is given."""

from typing import Any

from app.problems.schedule.schema import ScheduleInstance
from worker.solvers.incumbents import Candidate
from worker.solvers.run import Run
from worker.solvers.schedule.shop.model.building import build
from worker.solvers.schedule.shop.model.schedules import Schedule


class Context:
    def __init__(self, instance: ScheduleInstance, run: Run) -> None:
        self.instance, self.run = instance, run
        self.model = build(instance)
        self.shop = self.model.shop
        self.best: Schedule | None = None
        """The cheapest feasible schedule offered."""

    def offer(self, schedule: Schedule) -> None:
        """It is passed over unless it is feasible."""
        if schedule.rank.feasible:
            if self.best is None or schedule.rank < self.best.rank:
                self.best = schedule
            decisions = b"|".join(row.tobytes() for row in schedule.rows())
            objective = self.model.objective(schedule.rank.cost)
            self.run.incumbents.add(Candidate(objective, decisions, lambda: self.plan_of(schedule)))

    def prove(self, cost: float) -> None:
        """No feasible schedule costs less."""
        self.run.prove(self.model.objective(cost))

    def plan_of(self, schedule: Schedule) -> dict[str, Any]:
        model = self.model
        entries = (
            {"id": name, "orders": [*pinned, *(model.order_ids[order] for order in row.tolist())]}
            for name, pinned, row in zip(model.machine_ids, model.pinned_ids, schedule.rows(), strict=True)
        )
        return {"machines": [entry for entry in entries if entry["orders"]]}
