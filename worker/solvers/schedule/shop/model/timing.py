"""The rules of time, for kernels. Each `shop` here has been through `by_reference`."""

from worker.solvers.compiled import inlined, routine
from worker.solvers.schedule.shop.model.arrays import ROUNDING, Shop


@inlined
def setup_between(shop: Shop, machine: int, before: int, order: int) -> float:
    """The whole set-up, infinite if it is forbidden. `before` is -1 for a machine's first order."""
    if before < 0:
        return shop.first_setup[order, machine]
    if shop.batch[before] == shop.batch[order]:
        return shop.own_setup[order]
    return shop.changeover[shop.table[machine], shop.kind[before], shop.kind[order]] + shop.own_setup[order]


@inlined
def end_of(shop: Shop, machine: int, free: float, setup: float, ready: float, duration: float) -> float:
    """Of an order whose set-up may start at `free`, and whose processing at `ready`. All times are finite."""
    end = max(free + setup, ready) + duration
    return (
        end if shop.calendar[machine] < 0 else _with_pauses(shop, shop.calendar[machine], free, setup, ready, duration)
    )


@routine
def _with_pauses(shop: Shop, calendar: int, free: float, setup: float, ready: float, duration: float) -> float:
    window, end = _window(shop, calendar, free), max(free + setup, ready) + duration
    if shop.opens[window] <= free and end <= shop.closes[window]:
        return end
    return worked(shop, calendar, max(worked(shop, calendar, free, setup), ready), duration)


@inlined
def _window(shop: Shop, calendar: int, clock: float) -> int:
    """The first that is not over."""
    window = shop.window_at[calendar, int(min(clock * shop.slices_per_time[calendar], shop.window_at.shape[1] - 1))]
    while shop.closes[window] <= clock:
        window += 1
    return window


@routine
def worked(shop: Shop, calendar: int, clock: float, work: float) -> float:
    """When work that may start at `clock` ends."""
    if work == 0:
        return clock
    window = _window(shop, calendar, clock)
    clock = max(clock, shop.opens[window])
    while clock + work > shop.closes[window] * (1 + ROUNDING):
        work -= shop.closes[window] - clock
        window += 1
        clock = shop.opens[window]
    return clock + work


@inlined
def past(time: float, limit: float) -> float:
    """By how much a time is after a limit; 0 if that may be rounding error."""
    return time - limit if time * (1 - ROUNDING) > limit else 0.0
