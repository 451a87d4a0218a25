"""Some arcs of a model as a small model of their own, while the others keep what they carry."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from worker.solvers.network.model.flows import DUST, NONE, FactoryRules, Model


class Part(NamedTuple):
    model: Model
    """Its costs are those of the whole."""
    arcs: np.ndarray
    """Their numbers in the whole model."""

    def within(self, whole: np.ndarray, own: np.ndarray) -> np.ndarray:
        flow = whole.copy()
        flow[self.arcs] = own
        return flow


class Ledger:
    """A feasible flow with its totals, so that taking a part out or putting one in takes no longer than its size."""

    def __init__(self, model: Model, flow: np.ndarray) -> None:
        self.model, self.flow, self.cost = model, flow.copy(), model.cost(flow)
        self._loads, self._users = model.loads(flow), ((flow >= DUST) & ~model.gives_room) @ model.behind
        group = model.gates["group"][self._users > 0]
        self._open = np.bincount(group[group != NONE], minlength=len(model.groups))
        self._arcs_at = np.bincount(model.balance.indices, minlength=len(model.nodes))
        giving = np.flatnonzero(model.gives_room)
        self._giver = np.full(len(model.limits), NONE)
        self._giver[model.uses[giving].indices] = giving

    def part(self, arcs: np.ndarray) -> Part:
        """These arcs, with the overtime and trips of their limits. Nodes, limits, gates and products are renumbered."""
        model = self.model
        givers = self._giver[model.reach[arcs].indices]
        arcs = np.union1d(arcs, givers[givers != NONE])
        records, flow, behind, takes = model.arcs[arcs], self.flow[arcs], model.behind[arcs], model.ingredients[arcs]
        free = np.unique(behind.indices)
        users = ((flow >= DUST) & ~model.gives_room[arcs]) @ _columns(behind, free)
        free, opened = (part[self._users[free] == users] for part in (free, users > 0))
        used = np.unique(model.reach[arcs].indices)
        met = np.unique(np.concatenate([records["tail"], records["head"], takes.indices]))
        met = met[met != NONE]

        nodes, limits, gates, groups = model.nodes[met], model.limits[used], model.gates[free], model.groups.copy()
        balance, uses = _columns(model.balance[arcs], met), _columns(model.uses[arcs], used)
        gate_uses, spare = _columns(model.gate_uses[free], used), -(flow @ balance).round(9)
        # Where no other arc has a say, the terms are the instance's own, without the flow's rounding.
        shared = np.bincount(balance.indices, minlength=len(met)) < self._arcs_at[met]
        spare[np.abs(spare) < 1e-7 + 1e-14 * (flow @ abs(balance))] = 0
        spare = np.where(shared, spare, nodes["supply"] - nodes["demand"])
        nodes["supply"], nodes["demand"] = spare.clip(min=0), (-spare).clip(min=0)
        others = self._loads[used] - flow @ uses - opened @ gate_uses
        limits["capacity"] -= np.where(np.abs(others) < 1e-9 + 1e-13 * np.abs(self._loads[used]), 0, others)
        limits["capacity"][np.abs(limits["capacity"]) < 1e-9] = 0
        group = gates["group"][opened]
        groups["room"] -= (self._open - np.bincount(group[group != NONE], minlength=len(groups))).astype(np.int32)
        constant = self.cost - flow @ records["cost"] - opened @ gates["cost"]

        products = np.union1d(records["product"][records["product"] != NONE], nodes["product"])
        for numbers, kept in (
            ((records["tail"], records["head"]), met),
            ((records["setup"], records["opening"], limits["gate"]), free),
            ([table["product"] for table in (records, nodes, limits, gates)], products),
        ):
            for column in numbers:
                column[:] = _places(kept, column)
        rules = model.factory and FactoryRules(
            model.factory.lots[arcs], _columns(model.factory.needs[arcs], free), gate_uses, model.factory.recipes
        )
        fields = nodes, records, limits, gates, groups, uses, _columns(takes, met), model.always_open
        return Part(Model(*fields, np.array([constant]), rules), arcs)

    def change(self, arcs: np.ndarray, old: np.ndarray, new: np.ndarray) -> bool:
        """Put in what a part has found, if it saves money and still fits: other parts may have changed meanwhile."""
        model, differs = self.model, (old != new) & ~self.model.gives_room[arcs]
        arcs, old, new = arcs[differs], old[differs], new[differs]
        present, lots = self.flow[arcs], model.lots[arcs]
        moved, behind = present != old, model.behind[arcs]
        new = np.where(moved, (present + new - old).round(9), new)
        if (new < 0).any() or (moved & ((lots["least"] > 0) | (lots["step"] > 0) | (new > lots["most"]))).any():
            return False
        gates = np.unique(behind.indices)
        users = self._users[gates] + (1.0 * (new >= DUST) - (present >= DUST)) @ _columns(behind, gates)
        opening, group = 1 * (users > 0) - (self._users[gates] > 0), model.gates["group"][gates]
        opened = self._open + np.bincount(group[group != NONE], opening[group != NONE], len(self._open))
        limits = np.unique(model.reach[arcs].indices)
        loads = self._loads[limits] + (new - present) @ _columns(model.uses[arcs], limits)
        loads += opening @ _columns(model.gate_uses[gates], limits)

        capacity, given = model.limits["capacity"][limits], self._giver[limits] != NONE
        slack = 2e-7 + 1e-14 * np.abs(capacity)
        givers = self._giver[limits][given]
        size, room = -model.uses[givers].data, model.lots[givers]
        wanted = self.flow[givers] + (loads - capacity)[given] / size
        wanted = np.where(room["step"] > 0, np.ceil(wanted - slack[given] / size), wanted).clip(0, room["most"])
        loads[given] -= size * (wanted - self.flow[givers])
        change = (new - present) @ model.arcs["cost"][arcs] + opening @ model.gates["cost"][gates]
        change += (wanted - self.flow[givers]) @ model.arcs["cost"][givers]
        fits = (loads <= np.maximum(capacity + slack, self._loads[limits])).all()
        if change > -1e-13 * abs(self.cost) or not fits or (opened > model.groups["room"]).any():
            return False
        self.flow[arcs], self.flow[givers], self._users[gates], self._loads[limits] = new, wanted, users, loads
        self._open, self.cost = opened, self.cost + change
        return True


def part_of(model: Model, flow: np.ndarray, chosen: np.ndarray) -> Part:
    return Ledger(model, flow).part(np.flatnonzero(chosen))


def _places(kept: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """Where each number stands among the sorted ones that are kept, or NONE."""
    places = kept.searchsorted(numbers)
    return np.where(np.append(kept, NONE - 1)[places] == numbers, places, NONE)


def _columns(matrix: sparse.csr_array, kept: np.ndarray) -> sparse.csr_array:
    """SciPy's own indexing takes as long as the matrix is wide."""
    places = _places(kept, matrix.indices)
    found = places != NONE
    starts = np.append(0, found.cumsum())[matrix.indptr]
    return sparse.csr_array((matrix.data[found], places[found], starts), shape=(matrix.shape[0], len(kept)))
