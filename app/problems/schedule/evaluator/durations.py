"""How long an order takes on a machine, and its set-up."""

from collections import defaultdict

from app.problems.schedule.machines import family_rows
from app.problems.schedule.schema import Order, ScheduleInstance, ShopMachine


class Durations:
    def __init__(self, instance: ScheduleInstance) -> None:
        self._instance = instance
        self._row = family_rows(instance)
        self._setups = {(row.get("machine"), row["from"], row["to"]): row["time"] for row in instance.setups}
        self._times: dict[str, dict[str, float]] = defaultdict(dict)
        for row in instance.processing_times:
            self._times[row["order"]][row["machine"]] = row["time"]

    def can_run(self, order: Order, machine: ShopMachine) -> bool:
        return order.id not in self._times or machine.id in self._times[order.id]

    def processing(self, order: Order, machine: ShopMachine) -> float:
        """On a machine that cannot run it, its shortest time."""
        if times := self._times.get(order.id):
            return times[machine.id] if machine.id in times else min(times.values())
        return (order.processing_time or 0.0) / (machine.speed or 1.0)

    def changeover(self, before: Order | None, order: Order, machine: ShopMachine) -> float | None:
        """None if it is forbidden."""
        last = before.family_or_id if before else machine.family
        if last is None:
            return order.initial_setup or 0.0
        matrix = self._instance.setup_matrix if machine.setup_matrix is None else machine.setup_matrix
        if matrix is not None:
            row, column = self._row[before.id if before else last], self._row[order.id]
            return 0.0 if row == column else matrix[row][column]
        for key in ((machine.id, last, order.family_or_id), (None, last, order.family_or_id)):
            if key in self._setups:
                return self._setups[key]
        return 0.0 if last == order.family_or_id else self._instance.default_setup or 0.0
