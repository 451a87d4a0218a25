"""The shops that method `exact` cannot take."""

from collections.abc import Iterator

import numpy as np

from app.problems.schedule.schema import ScheduleInstance

SUBSET_ORDERS = 20
MOST_ORDERS = 63
MOST_SETS = 2_000_000
_GRAINS = 2000


def exact_refusals(instance: ScheduleInstance) -> Iterator[str]:
    orders = len(instance.orders)
    if orders > MOST_ORDERS:
        yield f"method 'exact' takes up to {MOST_ORDERS} orders, not {orders}; use 'auto', which reports a bound"
    elif orders > SUBSET_ORDERS and _sets_that_might_fit(instance) > MOST_SETS:
        yield (
            f"method 'exact' takes more than {SUBSET_ORDERS} orders only if few fit on one machine, and here over "
            f"{MOST_SETS:,} sets of them might; use 'auto', which reports a bound"
        )


def _sets_that_might_fit(instance: ScheduleInstance) -> float:
    """By processing times alone, counted in grains of the available time."""
    sets = np.zeros(_GRAINS + 1)
    sets[0] = 1
    for order in instance.orders:
        if order.processing_time <= instance.available_time:
            grains = int(_GRAINS * order.processing_time / (instance.available_time or 1))
            sets[grains:] += sets[: len(sets) - grains].copy()
    return float(sets.sum())
