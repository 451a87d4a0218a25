"""Numbers by integer key, so that memory follows the rows given and not sites x products x periods."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


def sums(groups: Ints, values: Floats, size: int) -> Floats:
    return np.bincount(groups, values, size).astype(np.float64, copy=False)


def distinct(*keys: Ints) -> Ints:
    """The sorted union; by sorting, which beats np.unique's hashing on keys that are nearly in order."""
    ordered = np.sort(np.concatenate(keys), kind="stable")
    return ordered[np.diff(ordered, prepend=-1) != 0]


def matches(sought: Ints, keys: Ints) -> tuple[Ints, Ints]:
    """Every pair of an entry of `sought` and an entry of `keys` that are equal."""
    order = np.argsort(keys, kind="stable")
    first = np.searchsorted(keys[order], sought, "left")
    counts = np.searchsorted(keys[order], sought, "right") - first
    entry = np.repeat(np.arange(len(sought)), counts)
    return entry, order[first[entry] + np.arange(len(entry)) - (np.cumsum(counts) - counts)[entry]]


@dataclass(frozen=True)
class Sparse:
    keys: Ints
    """Sorted and distinct."""
    values: Floats

    @classmethod
    def of(cls, values: Mapping[int, float]) -> "Sparse":
        return cls.total(np.fromiter(values, np.int64), np.fromiter(values.values(), np.float64))

    @classmethod
    def total(cls, keys: Ints, values: Floats) -> "Sparse":
        """Values of the same key add up."""
        unique, groups = np.unique(keys, return_inverse=True)
        return cls(unique, sums(groups, values, len(unique)))

    def where(self, keep: Mask) -> "Sparse":
        return Sparse(self.keys[keep], self.values[keep])

    def at(self, keys: Ints, default: float | Floats = 0.0) -> Floats:
        if not len(self.keys):
            return np.broadcast_to(np.asarray(default, np.float64), keys.shape)
        nearest = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return np.where(self.keys[nearest] == keys, self.values[nearest], default)


@dataclass(frozen=True)
class Term:
    """One field of an overridable table."""

    base: Sparse
    overrides: Sparse
    """By key x horizon + period."""
    horizon: int
    default: float

    def at(self, keys: Ints, periods: Ints, default: Floats | None = None) -> Floats:
        """The value in force; `keys` and `periods` are broadcast against each other."""
        base = self.base.at(keys, self.default if default is None else default)
        if not len(self.overrides.keys):
            return np.broadcast_to(base, np.broadcast_shapes(keys.shape, periods.shape))
        return self.overrides.at(keys * self.horizon + periods, base)

    def ever(self, keys: Ints, default: Floats | None = None) -> Mask:
        """Whether the value is above 0 in any period."""
        overridden, values = self.overrides.keys // self.horizon, self.overrides.values
        base_holds = Sparse.total(overridden, np.ones(len(values))).at(keys) < self.horizon
        base = self.base.at(keys, self.default if default is None else default)
        return (base_holds & (base > 0)) | np.isin(keys, overridden[values > 0])

    def keys(self) -> Ints:
        """The keys for which any row gives this field."""
        return distinct(self.base.keys, self.overrides.keys // self.horizon)
