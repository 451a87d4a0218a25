"""Orders that only some machines can run, and none before some moment, take those machines a while."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from worker.solvers.schedule.shop.bounds.limits import Limits

MOST_GROUPS = 60
MOST_CELLS = 200_000
"""Orders times openings, over all groups of machines."""
MOST_OPENINGS = 40
FEW_ORDERS = 40


class Window(NamedTuple):
    pools: np.ndarray
    opens: float
    orders: np.ndarray
    """The most urgent first."""
    done: np.ndarray
    """For each, the moment before which it and those before it cannot all have ended."""


def windows(limits: Limits, urgency: np.ndarray) -> Iterator[Window]:
    """Every order must have an option."""
    options, speeds, spacing = np.isfinite(limits.end), limits.speeds, limits.spacing
    by_urgency, groups = np.argsort(-urgency, kind="stable"), _groups(options)
    bare = np.where(options, speeds * limits.duration, np.inf)
    bare, spaced = bare.min(axis=1), (bare + speeds * spacing).min(axis=1)
    packed = np.packbits(options[by_urgency], axis=1)
    for pools in groups:
        confined = by_urgency[~(packed & ~np.packbits(pools)).any(axis=1)]
        weights = speeds * limits.machines * pools
        curve, heads = limits.capacity.weighted(weights), np.unique(limits.head[confined])
        # Each machine may do one set-up before the window opens.
        early = weights @ spacing[confined].max(axis=0)
        count = min(len(heads), MOST_OPENINGS, MOST_CELLS // (len(groups) * len(confined)) + 1)
        for opens in heads[np.arange(count) * len(heads) // count].tolist():
            orders = confined[limits.head[confined] >= opens]
            work = np.maximum(np.cumsum(bare[orders]), np.cumsum(spaced[orders]) - early)
            work = work * (1 - 1e-10) - limits.slack * curve.slope
            done = np.where(work > 0, curve.reaching(curve.at(opens) + work), opens)
            yield Window(pools, opens, orders, done)


def least_makespan(limits: Limits) -> float:
    spans = (float((window.done + limits.tail[window.orders]).max()) for window in windows(limits, limits.tail))
    return max(*spans, _crowded(limits))


def overloaded(limits: Limits) -> Window | None:
    """The window with the fewest orders that cannot all end in time; if all have many, the one overrun most."""
    found, least = None, (FEW_ORDERS + 1, 0.0)
    for window in windows(limits, -limits.latest) if np.isfinite(limits.latest).any() else ():
        overrun = window.done - limits.latest[window.orders] * (1 + 1e-11) - limits.slack
        if (overrun > 0).any():
            first = int((overrun > 0).argmax())
            count = 1 + (first if first < FEW_ORDERS else int(overrun.argmax()))
            if (rank := (min(count, FEW_ORDERS + 1), -overrun[count - 1])) < least:
                found, least = window._replace(orders=window.orders[:count], done=window.done[:count]), rank
    return found


def _crowded(limits: Limits) -> float:
    """Of the longest k * machines + 1 orders, k + 1 share a machine."""
    longest, machines = np.sort(limits.duration.min(axis=1))[::-1], len(limits.pool)
    sums, rounds = np.concatenate([[0], np.cumsum(longest)]), np.arange((len(longest) - 1) // machines + 1)
    work = (sums[rounds * machines + 1] - sums[rounds * machines - rounds]).max()
    return float(limits.head.min() + work - 1e-12 * sums[-1] - limits.slack)


def _groups(options: np.ndarray) -> list[np.ndarray]:
    """All pools, and the sets of them that most orders are confined to."""
    packed = np.ascontiguousarray(np.packbits(options, axis=1))
    _, rows, counts = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_counts=True)
    commonest = options[rows[np.argsort(-counts / options[rows].sum(axis=1), kind="stable")[:MOST_GROUPS]]]
    used = np.asarray(options.any(axis=0))
    return [used, *(pools for pools in commonest if (pools != used).any())]
