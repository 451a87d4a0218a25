"""The arrays of both passes. A *track* is the nodes of one kind, site and product; those that supply it come first."""

from typing import NamedTuple

import numpy as np

from worker.solvers.records import record

NONE = -1
SOME = 1e-7

NODE = record("supply need target holding on_hand to_go saving", integers="first_arc last_arc keeps owed")
"""Its arcs are those that may be planned to fill it. `owed` is the arc that passes goods on to an earlier demand.
`to_go` is the cost of its track's needs from here on, and `saving` the set-up that covering its need sooner spares."""
ARC = record(
    "price least step most flow reserved",
    integers="head role first_input last_input first_use last_use first_gate last_gate",
)
"""Room for the `reserved` quantity is kept until its track has its turn."""
GATE = record("cost", integers="opened group first_use last_use")
ENTRY = record("amount", integers="index")
PLANNED, SERVES, TAKES_ALL = range(3)
"""What an arc carries in the end: its order as far as goods allow, what its demand lacks, or all that is left."""


class Requirements(NamedTuple):
    nodes: np.ndarray
    """As the model numbers them."""
    arcs: np.ndarray
    gates: np.ndarray
    entries: np.ndarray
    """The inputs, limits and gates of arcs, and the limits of gates."""
    by_track: np.ndarray
    track_starts: np.ndarray
    sources: np.ndarray
    """The arcs of each node."""
    room: np.ndarray
    """Left in each limit."""
    group_room: np.ndarray
