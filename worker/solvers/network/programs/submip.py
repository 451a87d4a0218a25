"""HiGHS on a part of the gates, with the others held as the best plan has them."""

from dataclasses import replace
from typing import Any

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.model.flows import NONE, Model
from worker.solvers.network.programs.solving import solve_mixed

MOST_ARCS = 8_000
NODES = 200
LEAST_GATES = 12
WITHOUT_HEURISTICS: dict[str, Any] = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
FRUGAL: dict[str, Any] = WITHOUT_HEURISTICS | {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_rel_gap": 1e-6,
}
"""HiGHS starts from a good plan, so its own heuristics and strong branching would only cost time."""


class SubMips:
    def __init__(self, model: Model, rng: np.random.Generator) -> None:
        self.model, self.rng = model, rng
        self._size = 30.0
        """How many gates to set free. It grows while HiGHS finishes, and shrinks when it does not."""

    def improve(
        self, flow: np.ndarray, others: list[np.ndarray], chances: np.ndarray, budget: Budget
    ) -> np.ndarray | None:
        """Set free a neighbourhood of gates. `others` are the open gates of other good plans."""
        opened = self.model.open_gates(flow)
        return self._solve(flow, opened, self._choose(opened, others, chances), budget)

    def recombine(self, flow: np.ndarray, others: list[np.ndarray], budget: Budget) -> np.ndarray | None:
        """Set free the gates on which the flow differs from as many of the others as fit, the first ones first."""
        opened = self.model.open_gates(flow)
        free = np.zeros(len(opened), dtype=bool)
        for other in others:
            if np.count_nonzero(wider := free | (other != opened)) <= self._size:
                free = wider
        return self._solve(flow, opened, free, budget) if free.any() else None

    def _solve(self, flow: np.ndarray, opened: np.ndarray, free: np.ndarray, budget: Budget) -> np.ndarray | None:
        model = self.model
        arcs = np.flatnonzero(model.passable(opened | free))
        if len(arcs) > MOST_ARCS:
            self._size = max(0.8 * self._size, LEAST_GATES)
            return None
        held, groups, group = opened & ~free, model.groups.copy(), model.gates["group"]
        groups["room"] -= np.bincount(group[held & (group != NONE)], minlength=len(groups)).astype(np.int32)
        part = replace(model.restricted(arcs).with_gates_open(held), groups=groups)
        solved = solve_mixed(part, budget, start=flow[arcs], mip_max_nodes=NODES, **FRUGAL)
        if not solved.finished:
            self._size = max(0.8 * self._size, LEAST_GATES)
        elif np.count_nonzero(free) > 0.7 * self._size:
            self._size *= 1.1
        if solved.flow is None:
            return None
        better = np.zeros(len(flow))
        better[arcs] = solved.flow
        return better if model.feasible(better) else None

    def _choose(self, opened: np.ndarray, others: list[np.ndarray], chances: np.ndarray) -> np.ndarray:
        """The gates nearest to a period, among all, among one product's, or among those that other plans dispute."""
        gates, rng = self.model.gates, self.rng
        distance = np.abs(gates["period"] - rng.uniform(-0.5, gates["period"].max(initial=0) + 0.5))
        distance += rng.random(len(gates)) - np.abs(chances - opened)
        style = rng.random()
        if style < 0.5:
            disputed = np.abs(chances - opened) > rng.uniform(0.2, 0.6)
            distance += 1e3 * ~np.any([disputed, *(other != opened for other in others)], axis=0)
        elif style < 0.7 and len(gates) > 0:
            distance += 1e3 * ~np.isin(gates["product"], (NONE, rng.choice(gates["product"])))
        free = np.zeros(len(gates), dtype=bool)
        free[np.argsort(distance)[: int(self._size)]] = True
        # A site that may open needs its set-ups.
        arcs = self.model.arcs
        arcs = arcs[(arcs["setup"] != NONE) & (arcs["opening"] != NONE)]
        free[arcs["setup"][(free & ~opened)[arcs["opening"]]]] = True
        return free
