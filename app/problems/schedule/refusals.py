"""The shops that a method cannot take."""

from collections.abc import Iterator

import numpy as np

from app.problems.schedule.features import shop_fields
from app.problems.schedule.schema import ScheduleInstance

SUBSET_ORDERS = 20
MOST_ORDERS = 63
SHOP_ORDERS = 20
PAIRED_ORDERS = 5000
MOST_SETS = 2_000_000
_GRAINS = 2000


def published_refusals(instance: ScheduleInstance) -> Iterator[str]:
    if fields := shop_fields(instance):
        yield f"this method is for identical machines with changeovers, and cannot take {', '.join(fields)}; use 'auto'"
    elif instance.setup_matrix is None and len(instance.orders) > PAIRED_ORDERS:
        yield f"this method compares all pairs of orders, and takes up to {PAIRED_ORDERS:,} orders; use 'auto'"


def exact_refusals(instance: ScheduleInstance) -> Iterator[str]:
    orders = len(instance.orders)
    if fields := shop_fields(instance):
        if (unpinned := orders - len(instance.pinned)) > SHOP_ORDERS:
            yield (
                f"with {', '.join(fields)}, method 'exact' takes up to {SHOP_ORDERS} orders that are not pinned, "
                f"not {unpinned}; use 'auto', which reports a bound"
            )
    elif orders > MOST_ORDERS:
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
    for time in (order.processing_time or 0 for order in instance.orders):
        if time <= instance.horizon:
            grains = int(_GRAINS * time / (instance.horizon or 1))
            sets[grains:] += sets[: len(sets) - grains].copy()
    return float(sets.sum())
