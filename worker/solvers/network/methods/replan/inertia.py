"""The price of changing a plan, and which changes are worth it."""

from dataclasses import replace

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.methods.replan.nearest import Aim, decided, nearest
from worker.solvers.network.methods.replan.nearest_lots import nearest_in_lots
from worker.solvers.network.model.flows import DUST, Model
from worker.solvers.network.search.partition_crossover import Parts, differences

ROWS_PER_SAVING, MOST_SAVINGS = 100, 40
"""Changing every row is priced at one least saving for this many rows, up to this many least savings."""
LEAST_SHARE = 1e-7
"""Of the cost: the price of changing every row if any saving is welcome. It only breaks ties."""


class Inertia:
    def __init__(self, model: Model, old: np.ndarray, repaired: np.ndarray, least_saving: float) -> None:
        self.model, self.old, self.repaired, self._least_saving = model, old, repaired, least_saving
        self._decided = decided(model)
        rows = int(np.count_nonzero(self._decided & (repaired >= DUST))) or 1
        everything = least_saving * min(rows / ROWS_PER_SAVING, MOST_SAVINGS)
        self._row_price = max(everything, LEAST_SHARE * model.cost(repaired)) / rows

    def changed(self, flow: np.ndarray) -> np.ndarray:
        return self._decided & (np.abs(flow - self.old) >= DUST)

    def reluctant_model(self) -> Model:
        """A new way between two nodes costs about a row more, and its old way's withdrawal another."""
        arcs = self.model.arcs.copy()
        pair = (arcs["tail"].astype(np.int64) + 1) * len(self.model.nodes) + arcs["head"]
        pair = np.where(arcs["tail"] < 0, -1 - np.arange(len(arcs)), pair)
        new = self._decided & ~np.isin(pair, pair[self.old >= DUST])
        used = self.repaired >= DUST
        kinds = arcs["kind"].max(initial=0) + 1
        total, count = (np.bincount(arcs["kind"][used], part, kinds) for part in (self.repaired[used], None))
        demand = np.append(self.model.nodes["demand"], 0)[arcs["head"]]
        lot = np.where(demand > 0, demand, (total / count.clip(1))[arcs["kind"]])
        arcs["cost"] += np.divide(2 * self._row_price * new, lot, out=np.zeros(len(lot)), where=lot > 0)
        return replace(self.model, arcs=arcs)

    def calmed(self, flow: np.ndarray, budget: Budget) -> np.ndarray:
        """With its sites and set-ups, but its quantities drawn back to the old ones wherever that costs little."""
        model, most = self.model, np.maximum(flow, self.old)
        pull = self._decided * self._row_price / most.clip(DUST)
        allowed = ((most >= DUST) | ~self._decided) & model.passable(model.open_gates(flow))
        aims = [Aim(pull + model.arcs["cost"], pull - model.arcs["cost"])]
        if model.tiered:
            found = nearest(model, allowed, self.old, aims, budget)
        else:
            found = nearest_in_lots(model, allowed, self.old, aims, flow, budget, free=False)
        parts = differences(model, flow, flow if found is None else found)
        return parts.taking(parts.saving > self._row_price * self._extra_rows(parts))

    def worthwhile(self, flow: np.ndarray) -> np.ndarray:
        """The repaired plan with those parts of the flow that save enough.

        The parts that the repair touched answer one disruption, and so count as one change.
        """
        parts = differences(self.model, self.repaired, flow)
        extra = self._extra_rows(parts)
        forced = (parts.total(self.changed(self.repaired)) > 0) & (parts.saving > self._row_price * extra.clip(min=0))
        enough = max(self._least_saving, LEAST_SHARE * self._row_price)
        answer = forced & ((extra <= 0) | (parts.saving[forced].sum() >= enough))
        return parts.taking(answer | (parts.saving >= enough))

    def _extra_rows(self, parts: Parts) -> np.ndarray:
        return parts.total(self.changed(parts.other)) - parts.total(self.changed(parts.one))
