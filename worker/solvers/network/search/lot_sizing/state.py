"""What the moves know beside the linear program, whose columns are the arcs, then the elastic arcs, then the gates.

All that a move changes is in that program's bounds, so its journal can undo a move.
"""

from typing import NamedTuple

import numpy as np

from worker.solvers.records import record

NONE = -1
SOME = 1e-9
"""The least flow that counts, in the program's units."""

ARC = record(
    "least step ceiling",
    "traced_in curbed_in",
    integers="product period tail level holds earlier later first_gate last_gate",
)
GATE = record(integers="first_arc last_arc first_rival last_rival origin earlier later")
"""A site's rivals are those of its tier, and a source's the other sources. Only a source has an `origin`."""
PRODUCT = record(integers="first_source last_source first_stepped last_stepped first_kin last_kin")
TOTALS = record(
    "breach best",
    "nodes first_elastic first_gate stepping curbing changed noted moves uphill traces",
)
"""`breach` is what the elastic arcs carry in all, and `best` the least objective seen with none."""
CLOSE, OPEN, SHIFT, COPY = range(4)


class Sizing(NamedTuple):
    arcs: np.ndarray
    gates: np.ndarray
    products: np.ndarray
    lists: np.ndarray
    """The gates of each arc, the arcs behind each gate, and each product's sources, stepped arcs and kin in bills.
    Then the rivals of gates."""
    trips: np.ndarray
    trip_starts: np.ndarray
    """By period."""
    changed: np.ndarray
    """The arcs that the move at hand has opened or shut."""
    chosen: np.ndarray
    """The gates that it moves together."""
    traced: np.ndarray
    """The arcs that supply a gate."""
    best: np.ndarray
    """The values of the best sound plan."""
    noted: np.ndarray
    """The columns that have changed since."""
    is_noted: np.ndarray
    stream: np.ndarray
    totals: np.ndarray
