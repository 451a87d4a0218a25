"""A plan while it is being changed: routes as linked lists, with what a move's cost is worked out from.

The rules are soft here. Overload, time past the hard deadline, and closed roads or changeovers each have a price.
"""

from typing import NamedTuple

import numpy as np

from worker.solvers.chance import new_stream
from worker.solvers.delivery.tables import Region

OVERLOAD, OVERTIME, CLOSURE = range(3)
ABSENT = -1

STOP = np.dtype(
    [
        ("before", "i4"),
        ("after", "i4"),
        ("route", "i4"),
        ("leg", "f8"),  # Driving from the stop before.
        ("offset", "f8"),  # From the departure to the arrival here.
    ],
    align=True,
)
ROUTE = np.dtype(
    [
        *((name, "i4") for name in ("first", "last", "stops", "closures")),
        *((name, "f8") for name in ("load", "way_back", "ready", "lateness", "overload", "overtime", "cost")),
    ],
    align=True,
)
TALLY = np.dtype(
    [
        *((name, "i8") for name in ("top", "touched", "removed", "searches", "forbidden")),
        *((name, "f8") for name in ("production", "cost", "record")),
    ]
)


class State(NamedTuple):
    stops: np.ndarray
    routes: np.ndarray
    """One for each vehicle. Those from `tally.top` on are empty."""
    sequence: np.ndarray
    finish: np.ndarray
    """Of each product."""
    tally: np.ndarray
    prices: np.ndarray
    broken: np.ndarray
    """For each price, how many routes or changeovers pay it."""
    touched: np.ndarray
    """The routes that the move in hand has changed. Their old records are kept for undoing it."""
    is_touched: np.ndarray
    old_stops: np.ndarray
    old_routes: np.ndarray
    removed: np.ndarray
    keys: np.ndarray
    seen_in: np.ndarray
    """For each route, and last for `ABSENT`: the latest search for a place that had a neighbour there."""
    trial_sequence: np.ndarray
    trial_finish: np.ndarray
    best_sequence: np.ndarray
    best_tour: np.ndarray
    stream: np.ndarray


def new_state(region: Region, prices: np.ndarray, rng: np.random.Generator) -> State:
    places, vehicles, products = region.customers + 1, region.vehicles, region.products
    return State(
        stops=np.zeros(places, STOP),
        routes=np.zeros(vehicles, ROUTE),
        sequence=np.arange(products),
        finish=np.zeros(products),
        tally=np.zeros(1, TALLY),
        prices=prices.copy(),
        broken=np.zeros(3, np.int64),
        touched=np.zeros(vehicles, np.int64),
        is_touched=np.zeros(vehicles, np.bool_),
        old_stops=np.zeros(places, STOP),
        old_routes=np.zeros(vehicles, ROUTE),
        removed=np.zeros(places, np.int64),
        keys=np.zeros(places),
        seen_in=np.zeros(vehicles + 1, np.int64),
        trial_sequence=np.arange(products),
        trial_finish=np.zeros(products),
        best_sequence=np.arange(products),
        best_tour=new_tour(region),
        stream=new_stream(rng),
    )


def new_tour(region: Region) -> np.ndarray:
    """Routes one after another, each ended by a 0: the third part of Park and Hong's chromosome."""
    return np.zeros(2 * region.customers, np.int64)
