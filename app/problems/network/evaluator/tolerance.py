"""How exactly the rules hold: never a tenth of a unit, unless rounding to six decimals can cause that much."""

import numpy as np

from app.problems.network.evaluator.sparse import Floats, Ints, Mask, sums

DUST = 1e-6
"""A smaller quantity is nothing."""

ROUNDING = 5e-7
"""The most that rounding to six decimals changes a row of a plan."""

RELATIVE, MOST_UNITS = 1e-6, 0.01
"""A solver may err by this share of the quantities involved, up to this many units."""

MOST_DRIFT = 0.05
"""The units that such errors may add up to in a stock, over all periods."""

PRECISION = 1e-13
"""The share of a sum that arithmetic in doubles may lose."""


def slack(scale: Floats, unit: Floats | float = 1) -> Floats:
    """The error allowed, rounding apart, in a rule about quantities as large as `scale`."""
    return np.minimum(np.maximum(RELATIVE * scale, DUST), MOST_UNITS * unit) + PRECISION * scale


def matters(excess: Floats, scale: Floats, rounding: Floats | float = 0) -> Mask:
    return excess > slack(scale) + rounding


def for_weighted_sums(totals: Floats, groups: Ints, weights: Floats, rounding: Floats) -> Floats:
    """The tolerance of each total, which adds up the weight x quantity of its group. Its unit is the lightest one."""
    return slack(totals, lightest(groups, weights, len(totals))) + sums(groups, weights * rounding, len(totals))


def lightest(groups: Ints, weights: Floats, size: int) -> Floats:
    """The least weight above 0 in each group."""
    least = np.full(size, np.inf)
    np.minimum.at(least, groups, np.where(weights > 0, weights, np.inf))
    return least


def drift(scale: Floats, moves: Mask) -> Floats:
    """The slack of stocks, with a column for each period. A stock keeps the errors of all that moved before."""
    own = slack(scale)
    return np.maximum(np.maximum.accumulate(own, axis=1), np.minimum(np.cumsum(own * moves, axis=1), MOST_DRIFT))
