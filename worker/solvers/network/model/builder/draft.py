"""A model under construction."""

from typing import Any

import numpy as np
from scipy import sparse

from worker.solvers.network.model.flows import ARC, GATE, GROUP, LIMIT, LOT, NODE, NONE, FactoryRules, Model, records


class Pile:
    """Records, numbered as they are added."""

    def __init__(self, dtype: np.dtype) -> None:
        self._parts = [np.zeros(0, dtype)]
        self.count = 0

    def add(self, count: int, **fields: Any) -> np.ndarray:
        self._parts.append(records(self._parts[0].dtype, count, **fields))
        self.count += count
        return np.arange(self.count - count, self.count)

    def add_where(self, wanted: np.ndarray, **fields: Any) -> np.ndarray:
        """Add a record for each wanted cell of an array, and return the array of their numbers."""
        cells = {name: np.broadcast_to(value, wanted.shape)[wanted] for name, value in fields.items()}
        numbers = np.full(wanted.shape, NONE, dtype=np.int32)
        numbers[wanted] = self.add(int(np.count_nonzero(wanted)), **cells)
        return numbers

    def array(self) -> np.ndarray:
        self._parts = [np.concatenate(self._parts, dtype=self._parts[0].dtype)]
        return self._parts[0]


class Entries:
    """Of a sparse matrix. Those in one place add up."""

    def __init__(self) -> None:
        self._parts = [(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))]

    def add(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray | float = 1.0) -> None:
        values = np.broadcast_to(values, rows.shape)
        kept = (rows != NONE) & (columns != NONE) & (values != 0)
        self._parts.append((rows[kept].astype(np.int32), columns[kept].astype(np.int32), values[kept]))

    def matrix(self, rows: Pile, columns: Pile) -> sparse.csr_array:
        row, column, values = (np.concatenate(part) for part in zip(*self._parts, strict=True))
        return sparse.csr_array((values, (row, column)), shape=(rows.count, columns.count))


class Draft:
    def __init__(self, *, tiered: bool) -> None:
        self.nodes, self.arcs, self.limits = Pile(NODE), Pile(ARC), Pile(LIMIT)
        self.gates, self.groups, self._lots = Pile(GATE), Pile(GROUP), None if tiered else Pile(LOT)
        self.uses, self.ingredients, self.needs, self.gate_uses = Entries(), Entries(), Entries(), Entries()

    def add_arcs(self, count: int, **fields: Any) -> np.ndarray:
        """With the fields of an arc and of its lot."""
        if self._lots is not None:
            self._lots.add(count, **{"most": np.inf} | fields)
        return self.arcs.add(count, **fields)

    def model(self, always_open: np.ndarray, site_constants: np.ndarray, recipes: list[str]) -> Model:
        factory = None
        if self._lots is not None:
            needs = self.needs.matrix(self.arcs, self.gates)
            needs.data[:] = 1
            factory = FactoryRules(self._lots.array(), needs, self.gate_uses.matrix(self.gates, self.limits), recipes)
        return Model(
            self.nodes.array(),
            self.arcs.array(),
            self.limits.array(),
            self.gates.array(),
            self.groups.array(),
            self.uses.matrix(self.arcs, self.limits),
            self.ingredients.matrix(self.arcs, self.nodes),
            always_open,
            site_constants,
            factory,
        )
