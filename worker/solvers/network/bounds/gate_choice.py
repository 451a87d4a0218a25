"""The half of a relaxation that opens gates: those that earn their cost, and those that a tier's covers call for."""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.compiled import inlined, kernel
from worker.solvers.network.bounds.covers.choice import Covers
from worker.solvers.network.model.flows import NONE, Model
from worker.solvers.network.model.room import admitted

FREE, SHUT, OPEN = 0, -1, 1


class Choice(NamedTuple):
    opened: np.ndarray
    cost: float
    counted: np.ndarray
    """The goods that it takes to be ahead of a tier or to bypass it."""


class Gates(NamedTuple):
    site: np.ndarray
    """The gate of the site that a set-up needs, or else the gate itself."""
    group: np.ndarray
    forced: np.ndarray
    worth: np.ndarray
    """What opening it costs, for a site with the set-ups that then pay. Below 0 if it has to open."""
    must: np.ndarray
    room: np.ndarray
    left: np.ndarray
    """By open limit."""


class GateChoice:
    def __init__(self, model: Model) -> None:
        self.model, count, site_of = model, len(model.gates), _sites_of(model)
        self.forced = np.full(count, FREE, dtype=np.int8)
        group, room = model.gates["group"].astype(np.int64), model.groups["room"].astype(np.int64)
        self._gates = Gates(site_of, group, self.forced, np.zeros(count), np.zeros(count, bool), room, room.copy())
        self.covers = Covers(model, site_of)

    def choose(self, reduced: np.ndarray, prices: np.ndarray) -> Choice:
        """At these costs of gates, and prices of what the covers count on. A set-up needs its site."""
        gates, opened = self._gates, np.zeros(len(reduced), dtype=bool)
        paid, limited = _weigh(gates, reduced, opened)
        if limited:
            opened &= admitted(self.model, np.where(gates.must, -np.inf, gates.worth))
        if paid == math.inf or (limited and (gates.must & ~opened).any()):
            return Choice(gates.must.copy(), math.inf, np.zeros(len(prices)))
        cost = paid + _cost_of_sites(gates, opened)
        extra, counted = self.covers.add_to(opened, gates.worth, prices, limited=limited)
        _open_setups(gates, reduced, opened)
        return Choice(opened, cost + extra, counted)


@inlined
def _is_taken(forced: int, reduced: float) -> bool:
    return forced == OPEN or (forced == FREE and reduced < 0)


@kernel
def _weigh(gates: Gates, reduced: np.ndarray, opened: np.ndarray) -> tuple[float, bool]:
    """Open the gates that pay. Returns the cost of those that have to open, and whether an open limit is passed."""
    for gate in range(len(reduced)):
        gates.worth[gate], gates.must[gate] = reduced[gate], gates.forced[gate] == OPEN
    for gate, site in enumerate(gates.site):
        if site != gate and _is_taken(gates.forced[gate], reduced[gate]):
            gates.worth[site] += reduced[gate]
            gates.must[site] |= gates.must[gate]
    for group in range(len(gates.room)):
        gates.left[group] = gates.room[group]
    paid, limited = 0.0, False
    for gate, group in enumerate(gates.group):
        if gates.must[gate]:
            # It is paid for apart, and then ranks before all else.
            paid += math.inf if gates.forced[gate] == SHUT else gates.worth[gate] * (gates.site[gate] == gate)
            gates.worth[gate] = -1e-300
        elif gates.forced[gate] == SHUT:
            gates.worth[gate] = math.inf
        opened[gate] = gates.worth[gate] < 0
        if opened[gate] and group != NONE:
            gates.left[group] -= 1
            limited |= gates.left[group] < 0
    return paid, limited


@kernel
def _cost_of_sites(gates: Gates, opened: np.ndarray) -> float:
    """Of the opened gates that need no other. Their worth includes the rest, which it shuts."""
    cost = 0.0
    for gate, site in enumerate(gates.site):
        opened[gate] &= site == gate
        if opened[gate]:
            cost += gates.worth[gate]
    return cost


@kernel
def _open_setups(gates: Gates, reduced: np.ndarray, opened: np.ndarray) -> None:
    for gate, site in enumerate(gates.site):
        if site != gate:
            opened[gate] = opened[site] and _is_taken(gates.forced[gate], reduced[gate])


def _sites_of(model: Model) -> np.ndarray:
    """By gate: the site's gate if it is a set-up that no arc passes without that, and otherwise itself."""
    arcs, site_of = model.arcs[model.arcs["setup"] != NONE], np.arange(len(model.gates))
    site_of[arcs["setup"]] = np.where(arcs["opening"] != NONE, arcs["opening"], arcs["setup"])
    differing = arcs["setup"][site_of[arcs["setup"]] != arcs["opening"]]
    site_of[differing] = differing
    return site_of
