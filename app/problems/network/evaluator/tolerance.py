"""How exactly the rules hold."""

import numpy as np

from app.problems.network.evaluator.sparse import Floats, Mask

DUST = 1e-6
"""A smaller quantity is nothing."""

RELATIVE = 1e-5

RESIDUE = 2e-9
"""The share of a site's throughput so far that rounding may leave in, or take from, its computed stock."""


def matters(excess: Floats, scale: Floats) -> Mask:
    """Whether an excess breaks a rule about quantities as large as `scale`."""
    return excess > np.maximum(DUST, RELATIVE * scale)
