"""What leaves on each lane in each period, and in how many trips."""

import numpy as np

from app.problems.network.evaluator.flows import Flows
from app.problems.network.evaluator.sparse import Floats, Ints, sums
from app.problems.network.evaluator.terms import Terms
from app.problems.network.evaluator.terms.index import Labels
from app.problems.network.evaluator.tolerance import for_weighted_sums

_MOST_TRIPS = 1e200
"""Keeps the cost a number, however small a trip_capacity is."""


class Departures:
    """Arrays with an entry for each lane and period in which anything is shipped."""

    def __init__(self, terms: Terms, flows: Flows) -> None:
        self._index = index = terms.index
        keys, entry = np.unique(flows.lane * index.horizon + flows.departure, return_inverse=True)
        self.lane, self.period = np.divmod(keys, index.horizon)
        per_unit = terms.volume.at(flows.product, flows.departure)
        self.volume = sums(entry, per_unit * flows.quantity, len(keys))
        self.tolerance = for_weighted_sums(self.volume, entry, per_unit, flows.rounding)

        self.trip_cost = terms.trip_cost.at(self.lane, self.period)
        self.trip_capacity = terms.trip_capacity.at(self.lane, self.period)
        self.trips = np.ones(len(keys))
        limited = np.isfinite(self.trip_capacity)
        self.trips[limited] = _trips(self.volume[limited], self.trip_capacity[limited], self.tolerance[limited])

    def labels(self, entries: Ints) -> Labels:
        return self._index.lane_labels(self.lane[entries], self.period[entries])


def _trips(volume: Floats, capacity: Floats, tolerance: Floats) -> Floats:
    with np.errstate(over="ignore"):
        nearest = np.rint(np.minimum(volume / capacity, _MOST_TRIPS))
    return nearest + (volume - nearest * capacity > tolerance)
