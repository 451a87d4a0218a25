"""The half of a relaxation that opens gates: those that earn their cost, and those that a tier's covers call for."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from worker.solvers.network.bounds.covers.knapsacks import cheapest_cover, knapsacks_of
from worker.solvers.network.bounds.covers.tiers import tiers_of
from worker.solvers.network.model.flows import NONE, Model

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
        self._members = np.flatnonzero(group != NONE)
        tiers = list(tiers_of(model, self._site_of))
        self._covers = [
            (tier.gates, knapsacks_of(tier), np.union1d(tier.gates, self._rivals(tier.gates))) for tier in tiers
        ]
        self.counts = sparse.hstack([sparse.csr_array((len(model.arcs), 0)), *(tier.counts for tier in tiers)]).tocsr()
        """Arcs by prices: how much of each of those a unit is."""
        self.sizes = np.concatenate([[], *(np.full(2 * len(tier.due), tier.due.mean()) for tier in tiers)])
        self.worth = np.concatenate(
            [[], *(np.full(2 * len(t.due), np.median(model.gates["cost"][t.gates] / t.capacities)) for t in tiers)]
        )
        """By price: what a unit of the tier's capacity costs."""

    def _rivals(self, gates: np.ndarray) -> np.ndarray:
        group = self.model.gates["group"]
        return self._members[np.isin(group[self._members], group[gates])]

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
        opened, group = worth < 0, self.model.gates["group"]
        members = self._members[np.lexsort((worth[self._members], ~must[self._members], group[self._members]))]
        rank = np.arange(len(members)) - np.searchsorted(group[members], group[members])
        opened[members] &= rank < self.model.groups["room"][group[members]]
        if (must & ~opened).any():
            return Choice(must, math.inf, np.zeros(len(prices)))
        opened[nested] = False

        cost, counted, first = paid + float(worth[opened].sum()), np.zeros(len(prices)), 0
        for gates, cover, concerned in self._covers:
            periods, own = cover.periods, slice(first, first := first + 2 * len(cover.periods))
            cover.sites["cost"] = worth[gates]
            periods["ahead_price"], periods["bypass_price"] = prices[own].reshape(2, -1)
            # The knapsacks know no open limit, so the dearer of the two choices stands.
            plain, unlimited = worth[concerned][opened[concerned]].sum(), worth[concerned].clip(max=0).sum()
            extra = cheapest_cover(cover) - worth[gates].clip(max=0).sum() + unlimited - plain
            if extra >= -1e-12 * abs(plain):
                cost, opened[concerned] = cost + extra, worth[concerned] < 0
                opened[gates], counted[own] = cover.sites["opened"], np.append(periods["ahead"], periods["bypass"])
        opened[nested] = taken[nested] & opened[site]
        return Choice(opened, cost, counted)


def _sites_of(model: Model) -> np.ndarray:
    """By gate: the site's gate if it is a set-up that no arc passes without that, and otherwise itself."""
    arcs, site_of = model.arcs[model.arcs["setup"] != NONE], np.arange(len(model.gates))
    site_of[arcs["setup"]] = np.where(arcs["opening"] != NONE, arcs["opening"], arcs["setup"])
    differing = arcs["setup"][site_of[arcs["setup"]] != arcs["opening"]]
    site_of[differing] = differing
    return site_of
