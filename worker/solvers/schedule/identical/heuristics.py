"""Lee and Lee's two heuristics. Each fills one machine after another, until no order that is left fits on it."""

from collections.abc import Callable

import numpy as np

from worker.solvers.schedule.identical.steps import Plan, Steps

Choice = Callable[[np.ndarray, np.ndarray, np.ndarray], int]
"""From the orders that fit, their set-ups and a mask of those that wait, to the place of one among the first."""


def nearest_setup(steps: Steps) -> Plan:
    return _fill(steps, lambda fitting, setups, waiting: int(np.argmin(setups)))


def max_penalty(steps: Steps) -> Plan:
    """An order's penalty is its shortest set-up after any other waiting order, less its set-up now."""
    setup = steps.shop.setup.copy()
    np.fill_diagonal(setup, np.inf)
    predecessor, shortest = setup.argmin(axis=0), setup.min(axis=0)

    def choose(fitting: np.ndarray, setups: np.ndarray, waiting: np.ndarray) -> int:
        stale, others = fitting[~waiting[predecessor[fitting]]], np.flatnonzero(waiting)
        if len(stale):
            # The last of equals, which is placed last, so that large families are not searched again at each step.
            predecessor[stale] = others[::-1][setup[np.ix_(others[::-1], stale)].argmin(axis=0)]
            shortest[stale] = setup[predecessor[stale], stale]
        return int(np.argmax(shortest[fitting] - setups))

    return _fill(steps, choose)


def is_whole(steps: Steps, plan: Plan) -> bool:
    return sum(map(len, plan)) == steps.orders


def _fill(steps: Steps, choose: Choice) -> Plan:
    """Leaves orders out if the machines run out."""
    shop, waiting = steps.shop, np.ones(steps.orders, bool)
    plan: Plan = []
    while len(plan) < steps.machines:
        sequence: list[int] = []
        last, load = steps.orders, 0.0
        while len(fitting := np.flatnonzero(waiting & (load + steps.time[last, :-1] <= steps.limit))):
            place = choose(fitting, shop.setup[last, fitting], waiting) if sequence else shop.initial[fitting].argmin()
            order = int(fitting[place])
            sequence.append(order)
            waiting[order], last, load = False, order, load + steps.time[last, order]
        if not sequence:
            break
        plan.append(sequence)
    return plan
