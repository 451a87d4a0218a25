"""Quantities that follow from a plan's rows, each with the most that rounding those rows can have changed it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.problems.network.evaluator.sparse import Floats, Ints, Mask, Sparse, sums


@dataclass(frozen=True)
class Quantities(Sparse):
    rounding: Floats

    @classmethod
    def added(cls, keys: Ints, values: Floats, rounding: Floats) -> "Quantities":
        """Those of the same key add up."""
        unique, groups = np.unique(keys, return_inverse=True)
        return cls(unique, sums(groups, values, len(unique)), sums(groups, rounding, len(unique)))

    def plus(self, other: "Quantities") -> "Quantities":
        if not len(other.keys):
            return self
        return Quantities.added(
            np.concatenate([self.keys, other.keys]),
            np.concatenate([self.values, other.values]),
            np.concatenate([self.rounding, other.rounding]),
        )

    def where(self, keep: Mask) -> "Quantities":
        return Quantities(self.keys[keep], self.values[keep], self.rounding[keep])

    def rounding_at(self, keys: Ints) -> Floats:
        return Sparse(self.keys, self.rounding).at(keys)


class Itemised(NamedTuple):
    """By cell and one more id."""

    cells: Ints
    detail: Ints
    quantity: Floats
    rounding: Floats

    def where(self, keep: Mask) -> "Itemised":
        return Itemised(self.cells[keep], self.detail[keep], self.quantity[keep], self.rounding[keep])

    def by_cell(self, later: Ints | int = 0) -> Quantities:
        """`later` moves each on by so many periods."""
        return Quantities.added(self.cells + later, self.quantity, self.rounding)
