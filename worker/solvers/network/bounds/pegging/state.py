"""The arrays of the relaxation. A *leg* is an arc, and a *link* ties the legs of one run or shipment to a gate."""

from typing import NamedTuple

import numpy as np

from worker.solvers.records import record

NONE = -1
SUPPLY = -2
"""In place of a leg: the node's own supply."""

STOP = record(
    "demand supply_price outlet floor label need drawn",
    "seen_in",
    "product first_leg last_leg last_of_cycle choice standing returns",
)
"""Nodes are numbered in the order in which goods pass. `outlet` is the most that goods can cost there, below 0,
without it paying to bring them in and keep them as leftovers. `floor` is the cheapest cost without fees."""
LEG = record(
    "cost through flow ceiling surplus",
    integers="tail head circular own first_input last_input first_link last_link",
)
"""An `own` leg serves only the demand at its head."""
INPUT = record("quantity", integers="stop")
LINK = record("fee passed", integers="gate product")
GATE = record("cost total level custom next_custom next_pressure used")
"""`level` is how far its customers use it on average, and `used` how far they did in the last sweep."""
SHARE = np.dtype([("link", "i4"), ("weight", "f4"), ("use", "f4"), ("size", "f4"), ("most", "f8")], align=True)
"""A demand's part in the cost of a gate. `most` is how much of the link's product the demand can contain."""
CONTENT = record("quantity", integers="product")


class Pegging(NamedTuple):
    stops: np.ndarray
    legs: np.ndarray
    """In the order of their heads. Those without one come last."""
    inputs: np.ndarray
    leg_links: np.ndarray
    links: np.ndarray
    gates: np.ndarray
    demands: np.ndarray
    """Their nodes."""
    share_ends: np.ndarray
    """By demand."""
    content_starts: np.ndarray
    contents: np.ndarray
    """By product: the most that a unit contains of itself and of each material, in the order of those."""
    usual: np.ndarray
    """By product: what is needed of it in a period."""
    stack: np.ndarray
    route: np.ndarray
    """The nodes that a search has settled, each after those that supply it."""
    passed: np.ndarray
