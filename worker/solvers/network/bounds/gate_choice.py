"""The half of a relaxation that opens gates: those that earn their cost, and those that a tier's covers call for."""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.network.bounds.covers.choice import Covers
from worker.solvers.network.model.flows import NONE, Model
from worker.solvers.network.model.room import admitted

FREE, SHUT, OPEN = 0, -1, 1


class Choice(NamedTuple):
    opened: np.ndarray
    cost: float
    counted: np.ndarray
    """The goods that it takes to be ahead of a tier or to bypass it."""


class GateChoice:
    def __init__(self, model: Model) -> None:
        self.model, group = model, model.gates["group"]
        self.forced = np.full(len(group), FREE, dtype=np.int8)
        self._site_of = _sites_of(model)
        self._nested = np.flatnonzero(self._site_of != np.arange(len(group)))
        self.covers = Covers(model, self._site_of)

    def choose(self, reduced: np.ndarray, prices: np.ndarray) -> Choice:
        """At these costs of gates, and prices of what the covers count on. A set-up needs its site."""
        nested, site, forced = self._nested, self._site_of[self._nested], self.forced
        taken = np.where(forced == FREE, reduced < 0, forced == OPEN)
        worth = reduced + np.bincount(site, (reduced * taken)[nested], minlength=len(reduced))
        must = forced == OPEN
        must[site[must[nested]]] = True
        if (must & (forced == SHUT)).any():
            return Choice(must, math.inf, np.zeros(len(prices)))
        # What has to open is paid for apart, and then ranks before all else.
        paid = float(worth[must].sum() - worth[nested] @ must[nested])
        worth[must], worth[forced == SHUT] = -1e-300, np.inf
        opened, group, room = worth < 0, self.model.gates["group"], self.model.groups["room"]
        if limited := bool((np.bincount(group[opened] + 1, minlength=len(room) + 1)[1:] > room).any()):
            opened &= admitted(self.model, np.where(must, -np.inf, worth))
            if (must & ~opened).any():
                return Choice(must, math.inf, np.zeros(len(prices)))
        opened[nested] = False

        cost = paid + float(worth[opened].sum())
        extra, counted = self.covers.add_to(opened, worth, prices, limited=limited)
        opened[nested] = taken[nested] & opened[site]
        return Choice(opened, cost + extra, counted)


def _sites_of(model: Model) -> np.ndarray:
    """By gate: the site's gate if it is a set-up that no arc passes without that, and otherwise itself."""
    arcs, site_of = model.arcs[model.arcs["setup"] != NONE], np.arange(len(model.gates))
    site_of[arcs["setup"]] = np.where(arcs["opening"] != NONE, arcs["opening"], arcs["setup"])
    differing = arcs["setup"][site_of[arcs["setup"]] != arcs["opening"]]
    site_of[differing] = differing
    return site_of
