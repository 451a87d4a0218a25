"""The sites that a model's covers call for, beyond those that earn their cost."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from worker.solvers.network.bounds.covers.knapsacks import Knapsacks, cheapest_cover, knapsacks_of
from worker.solvers.network.bounds.covers.storage import cheapest_with_storage, storage_of
from worker.solvers.network.bounds.covers.tiers import tiers_of
from worker.solvers.network.model.flows import NONE, Model


class Cover(NamedTuple):
    gates: np.ndarray
    concerned: np.ndarray
    """Those, and the gates that share an open limit with them."""
    knapsacks: Knapsacks
    ahead: slice
    bypass: slice
    """Where its prices are."""


class Covers:
    def __init__(self, model: Model, site_of: np.ndarray) -> None:
        tiers, group, count = list(tiers_of(model, site_of)), model.gates["group"], model.period_count
        self._covers = [
            Cover(
                tier.gates,
                np.union1d(tier.gates, np.flatnonzero((group != NONE) & np.isin(group, group[tier.gates]))),
                knapsacks_of(tier),
                *(slice(part * count, (part + 1) * count) for part in (2 * number, 2 * number + 1)),
            )
            for number, tier in enumerate(tiers)
        ]
        knapsacks = [cover.knapsacks for cover in self._covers]
        self._storage = storage_of(model, tiers[0], tiers[1], knapsacks[0], knapsacks[1]) if len(tiers) == 2 else None
        self.counts = sparse.hstack([sparse.csr_array((len(model.arcs), 0)), *(tier.counts for tier in tiers)]).tocsr()
        """Arcs by prices: how much of each of those a unit is."""
        self.sizes = np.repeat([tier.due.mean() for tier in tiers], 2 * count)
        self.worth = np.repeat([np.median(model.gates["cost"][t.gates] / t.capacities) for t in tiers], 2 * count)
        """By price: what a unit of the tier's capacity costs."""

    def add_to(
        self, opened: np.ndarray, worth: np.ndarray, prices: np.ndarray, *, limited: bool
    ) -> tuple[float, np.ndarray]:
        """Change the `opened` gates. Returns what that adds to their cost, and the goods that it counts on.

        They are those with a `worth` below 0, or fewer if an open limit has `limited` them.
        """
        for cover in self._covers:
            periods, cover.knapsacks.sites["cost"] = cover.knapsacks.periods, worth[cover.gates]
            periods["ahead_price"], periods["bypass_price"] = prices[cover.ahead], prices[cover.bypass]
        extra, counted = 0.0, np.zeros(len(prices))
        if not limited:
            return self._add_freely(opened, worth, counted), counted
        for cover in self._covers:
            # The knapsacks know no open limit, so the dearer of the two choices stands.
            concerned = worth[cover.concerned]
            plain = concerned[opened[cover.concerned]].sum()
            more = cheapest_cover(cover.knapsacks) - _earned(worth[cover.gates]) + _earned(concerned) - plain
            if more >= -1e-12 * abs(plain):
                extra, opened[cover.concerned] = extra + more, concerned < 0
                _adopt(cover, opened, counted)
        return extra, counted

    def _add_freely(self, opened: np.ndarray, worth: np.ndarray, counted: np.ndarray) -> float:
        if self._storage is None:
            extra = sum(cheapest_cover(cover.knapsacks) for cover in self._covers)
        else:
            extra = cheapest_with_storage(self._covers[0].knapsacks, self._covers[1].knapsacks, self._storage)
        for cover in self._covers:
            extra -= _earned(worth[cover.gates])
            _adopt(cover, opened, counted)
        return extra


def _earned(worth: np.ndarray) -> float:
    return float(np.minimum(worth, 0).sum())


def _adopt(cover: Cover, opened: np.ndarray, counted: np.ndarray) -> None:
    periods, opened[cover.gates] = cover.knapsacks.periods, cover.knapsacks.sites["opened"]
    counted[cover.ahead], counted[cover.bypass] = periods["ahead"], periods["bypass"]
