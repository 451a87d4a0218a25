"""A shop's orders, machines and moments as the caller knows them."""

from collections.abc import Sequence

import numpy as np

from app.problems.quoting import quoted
from worker.solvers.schedule.shop.context import Context

MOST_FINDINGS = 100
LISTED = 8


def listed(noun: str, names: Sequence[str]) -> str:
    shown = [quoted(name) for name in names[:LISTED]] + [f"{len(names) - LISTED} more"] * (len(names) > LISTED)
    return f"{noun} {shown[0]}" if len(shown) == 1 else f"{noun}s {', '.join(shown[:-1])} and {shown[-1]}"


def orders_named(context: Context, orders: np.ndarray | list[int]) -> str:
    return listed("order", [context.model.order_ids[order] for order in orders])


def machines_named(context: Context, chosen: np.ndarray) -> str:
    """`chosen` says for each machine whether it is meant."""
    if len(chosen) > 1 and chosen.all():
        return "all machines"
    return listed("machine", [context.model.machine_ids[machine] for machine in np.flatnonzero(chosen)])


def moment(context: Context, time: float) -> str:
    return context.instance.clock.shown(float(time))
