"""A plan at rest."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from worker.solvers.delivery.state import new_tour
from worker.solvers.delivery.tables import Region


class Plan(NamedTuple):
    """The better of two sorts first."""

    fault: float
    """How badly it breaks the rules; 0 if it keeps them."""
    cost: float
    sequence: tuple[int, ...]
    routes: tuple[tuple[int, ...], ...]


def routes_of(tour: np.ndarray) -> tuple[tuple[int, ...], ...]:
    return tuple(sorted(tuple(stops) for is_customer, stops in groupby(tour.tolist(), bool) if is_customer))


def tour_of(region: Region, routes: Iterable[Sequence[int]]) -> np.ndarray:
    tour, places = new_tour(region), [place for route in routes if route for place in (*route, 0)]
    tour[: len(places)] = places
    return tour
