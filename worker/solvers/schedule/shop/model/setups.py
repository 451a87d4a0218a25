"""Changeovers as tables between kinds of order, so that only a given matrix has an entry for each pair of orders."""

import math
from collections import defaultdict

import numpy as np

from app.problems.schedule.machines import family_rows
from app.problems.schedule.schema import ScheduleInstance, ShopMachine, ShopSetup
from worker.solvers.changeovers import dense


class Changeovers:
    def __init__(self, instance: ScheduleInstance, machines: list[ShopMachine]) -> None:
        self._instance, self._machines = instance, machines
        self._rows: dict[str | None, list[ShopSetup]] = defaultdict(list)
        for row in instance.setups:
            self._rows[row.get("machine")].append(row)
        self._families = [order.family_or_id for order in instance.orders]
        named = {name for row in instance.setups for name in (row["from"], row["to"])}
        listed = dict.fromkeys(name for name in self._families if name in named)
        self._kinds = {name: kind for kind, name in enumerate(listed, start=1)}
        self.kind = self._family_kind = np.array([self._kinds.get(name, 0) for name in self._families], np.int64)
        orders, first = np.arange(len(self.kind)), {name: order for order, name in enumerate(self._families)}
        self.batch = self._family_batch = np.where(
            self.kind == 0, np.array([first[name] for name in self._families], np.int64), orders
        )
        self._by_order = instance.setup_matrix is not None or any(each.setup_matrix is not None for each in machines)
        if self._by_order:
            self.kind = self.batch = orders
        owners = [each.id if each.setup_matrix is not None or each.id in self._rows else None for each in machines]
        examples = dict(zip(owners, machines, strict=True))
        numbers = {owner: number for number, owner in enumerate(examples)}
        self.table = np.array([numbers[owner] for owner in owners], np.int64)
        self.tables = np.array([self._table(machine) for machine in examples.values()])

    def after(self, before: int, machine: int) -> np.ndarray:
        """To each order."""
        times = self.tables[self.table[machine], self.kind[before], self.kind]
        return np.where(self.batch == self.batch[before], 0.0, times)

    def firsts(self) -> np.ndarray:
        """[order, machine]: from the machine's family, or else the order's initial set-up."""
        instance = self._instance
        initial, rows = np.array([order.initial_setup or 0 for order in instance.orders], float), family_rows(instance)
        firsts = np.empty((len(initial), len(self._machines)))
        for number, machine in enumerate(self._machines):
            if machine.family is None:
                firsts[:, number] = initial
            elif machine.setup_matrix is not None or instance.setup_matrix is not None:
                firsts[:, number] = self.after(rows[machine.family], number)
            else:
                times = {machine.family: 0.0}
                times |= {row["to"]: _time(row) for row in self._of(machine) if row["from"] == machine.family}
                firsts[:, number] = [times.get(name, instance.default_setup or 0.0) for name in self._families]
        return firsts

    def _of(self, machine: ShopMachine) -> list[ShopSetup]:
        """Its own rows last, so that they win."""
        return self._rows.get(None, []) + self._rows.get(machine.id, [])

    def _table(self, machine: ShopMachine) -> np.ndarray:
        matrix = self._instance.setup_matrix if machine.setup_matrix is None else machine.setup_matrix
        if matrix is not None:
            return dense(matrix)
        table = np.full((len(self._kinds) + 1,) * 2, self._instance.default_setup or 0.0)
        np.fill_diagonal(table[1:, 1:], 0.0)
        for row in self._of(machine):
            if row["from"] in self._kinds and row["to"] in self._kinds:
                table[self._kinds[row["from"]], self._kinds[row["to"]]] = _time(row)
        if not self._by_order:
            return table
        same = self._family_batch[:, None] == self._family_batch
        return np.where(same, 0.0, table[np.ix_(self._family_kind, self._family_kind)])


def _time(row: ShopSetup) -> float:
    return math.inf if row["time"] is None else row["time"]
