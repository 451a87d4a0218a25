"""Several rules on one lot, as one."""

import math
from fractions import Fraction

import numpy as np

from worker.solvers.network.model.flows import in_steps


def common_multiple(one: float, other: float) -> float:
    """The least multiple of two steps as they were typed. A step of 0 is no rule."""
    if not (one and other):
        return one or other
    first, second = _as_typed(one), _as_typed(other)
    multiple = Fraction(math.lcm(first.numerator, second.numerator), math.gcd(first.denominator, second.denominator))
    return float(min(multiple, Fraction(10**30)))


def _as_typed(step: float) -> Fraction:
    """1/3 is meant by 0.3333333333333333, and 1/10 by the nearest double."""
    simple = Fraction(step).limit_denominator(10**6)
    return simple if math.isclose(simple, step, rel_tol=1e-12) else Fraction(repr(float(step)))


def combined(minimums: list[np.ndarray], multiples: list[np.ndarray]) -> dict[str, np.ndarray]:
    """The `least` and the `step` of lots that obey all these rules."""
    step = multiples[0].astype(float)
    for other in multiples[1:]:
        both = (step > 0) & (other > 0) & (step != other)
        pairs, which = np.unique(np.stack([step[both], other[both]], axis=1), axis=0, return_inverse=True)
        step = np.maximum(step, other)
        step[both] = np.array([common_multiple(*pair) for pair in pairs.tolist()])[which]
    return {"least": in_steps(np.max(minimums, axis=0), step, np.ceil), "step": step}
