"""Parallel modes as one arc.

Where a cheap lane has a capacity and a dearer one beside it has none, the best split between them is a knapsack: the
bulkiest goods spill over. A search that treats the pair as one arc with a convex cost gets that split exactly, across
products, without ever moving goods from mode to mode.
"""

import numpy as np

from worker.solvers.network.model.flows import NONE, ArcKind, Model


class Bundles:
    def __init__(self, model: Model) -> None:
        arcs, uses = model.arcs, model.uses
        self._whole = arcs["whole"]
        self._capacity = model.limits["capacity"].clip(min=0)
        lanes = np.flatnonzero(np.isin(arcs["kind"], (ArcKind.SHIP, ArcKind.DELIVER)))
        limited = np.diff(uses.indptr) > 0
        pair = arcs["tail"][lanes].astype(np.int64) * len(model.nodes) + arcs["head"][lanes]
        order = np.lexsort((arcs["cost"][lanes], limited[lanes], pair))
        lanes, first = lanes[order], np.diff(pair[order], prepend=-1) != 0
        twin = lanes[first][np.cumsum(first) - 1]
        beside = ~first & ~limited[twin]
        lanes, twin = lanes[beside], twin[beside]
        extra = arcs["cost"][twin] - arcs["cost"][lanes]
        useful = (extra > 0) & ((uses @ (self._capacity == 0))[lanes] == 0)
        self._dominated, self._dominant = lanes[~useful], twin[~useful]
        lanes, twin, extra = lanes[useful], twin[useful], extra[useful]

        limit = uses.indices[uses.indptr[lanes]]
        count = len(model.limits)
        self.spill = np.zeros(count)
        """By limit: the extra cost of a unit that does not fit, or 0 if the limit is no bundle's."""
        self.spill[limit] = extra
        uniform = np.bincount(limit, np.isclose(extra, self.spill[limit], rtol=1e-9, atol=0), minlength=count)
        self.spill[uniform != np.bincount(uses.indices, minlength=count)] = 0
        bundled = np.flatnonzero(self.spill[limit] > 0)
        weight = uses.data[uses.indptr[lanes]]
        bundled = bundled[np.lexsort((weight[bundled], limit[bundled]))]
        self._cheap, self._twin, self._limit, self._weight = (part[bundled] for part in (lanes, twin, limit, weight))

        self.kept = np.ones(len(arcs), dtype=bool)
        self.kept[self._twin] = self.kept[self._dominated] = False
        self._host = np.full(len(arcs), NONE)
        self._host[self._twin] = self._cheap

    def fold(self, flow: np.ndarray) -> np.ndarray:
        """Move all flow onto the arcs that are kept."""
        flow = flow + np.bincount(self._dominant, flow[self._dominated], minlength=len(flow))
        twins = np.flatnonzero(self._host != NONE)
        flow[self._host[twins]] += flow[twins]
        return flow * self.kept

    def unfold(self, flow: np.ndarray) -> np.ndarray:
        """Fill each cheap lane with its smallest goods, and send the rest by the dearer mode."""
        used = flow[self._cheap] > 0
        cheap, twin, limit, weight = (part[used] for part in (self._cheap, self._twin, self._limit, self._weight))
        first = np.flatnonzero(np.diff(limit, prepend=-1))
        rank = np.arange(len(limit)) - np.repeat(first, np.diff(first, append=len(limit)))
        flow, room = flow.copy(), self._capacity.copy()
        by_rank = np.argsort(rank, kind="stable")
        for turn in np.split(by_rank, np.flatnonzero(np.diff(rank[by_rank])) + 1):
            fits = room[limit[turn]].clip(min=0) / weight[turn]
            fits = np.where(self._whole[cheap[turn]], np.floor(fits + 1e-9), fits.round(9) * (fits >= 1e-5))
            spilled = (flow[cheap[turn]] - fits).clip(min=0)
            spilled[spilled < 1e-7 * flow[cheap[turn]]] = 0
            flow[cheap[turn]] -= spilled
            np.add.at(flow, twin[turn], spilled)
            room[limit[turn]] -= flow[cheap[turn]] * weight[turn]
        return flow
