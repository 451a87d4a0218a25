"""The arrays that the routing kernels work on. Each record holds the fixed facts, then what a search changes."""

from typing import NamedTuple

import numpy as np

NONE = -1
TINY = 1e-9
DRAW = -2
"""In place of an arc: take from stock that would be left over at the end of the horizon."""

SHUT, OPEN, BARRED = range(3)
"""A shut gate may be opened by a route that is worth its cost; a barred one may not."""

VOLUME_CLASSES = 6


def _record(integers: str, reals: str = "", longs: str = "") -> np.dtype:
    groups = (("f8", reals), ("i8", longs), ("i4", integers))
    return np.dtype([(name, kind) for kind, names in groups for name in names.split()], align=True)


ARC = np.dtype(
    [
        ("cost", "f8"),
        ("floor", "f8"),  # the least that any route ending with this arc costs
        ("flow", "f8"),
        ("lot", "f4"),  # flow comes in multiples of this, unless it is 0
        ("tail", "i4"),
        ("head", "i4"),
        ("setup", "i4"),
        ("opening", "i4"),
        ("first_use", "i4"),
        ("first_ingredient", "i4"),
        ("next_used", "i4"),  # the arcs that carry flow into a node form a list
        ("blocked_in", "i4"),  # the refill in which it turned out too full for one lot
        ("use_count", "i2"),
        ("ingredient_count", "i2"),
    ],
    align=True,
)
NODE = _record(
    "kind product period first_in last_in first_out last_out hold final_hold setup opening "
    "optional first_used via cursor queued",
    "supply demand deficit label",
    "labelled_in visited_in",
)
USE = _record("limit volume_class", "weight")
INGREDIENT = _record("node", "quantity")
LIMIT = _record(
    "first_arc last_arc puller period overloads",
    # With a spill cost, the excess goes by a dearer mode. Otherwise price and stiffness shape the toll.
    "capacity spill load price stiffness least_stiffness toll penalty pull",
)
GATE = _record(
    "is_site sampled leads locked period group first_arc last_arc earlier later status users",
    "cost scale",
    "suspected_in",
)
GROUP = _record("room open")
PRODUCT = _record("leftovers passed_over", "share deficit rate")
ENTRY = _record("index", "amount")
TOTALS = _record(
    "soft journal_size pending_size refill overflowed",
    "cost unit_cost overload_cost tolerance site_rate top_rate",
    "stamp work",
)


class Routing(NamedTuple):
    arcs: np.ndarray
    """Sorted by head, then by floor."""
    nodes: np.ndarray
    uses: np.ndarray
    ingredients: np.ndarray
    limits: np.ndarray
    gates: np.ndarray
    groups: np.ndarray
    products: np.ndarray
    lists: np.ndarray
    """Arc numbers: those out of each node, those behind each gate and those that take from each limit."""
    junctions: np.ndarray
    """The nodes with a choice of ways in, period by period."""
    period_starts: np.ndarray
    units: np.ndarray
    """By limit and volume class: what a lane with a spill cost carries."""
    volumes: np.ndarray
    """Of the classes, the largest first."""
    journal: np.ndarray
    """Earlier flows of arcs and, under negative numbers, earlier statuses of gates."""
    pending: np.ndarray
    """Nodes with a deficit."""
    stack: np.ndarray
    """Scratch rows, one for each level of the kernels."""
    losses: np.ndarray
    """A hash table of what each move lost when it was last tried."""
    stream: np.ndarray
    totals: np.ndarray


LABELS, PATH, RUIN, MOVE, TIDY = range(5)
