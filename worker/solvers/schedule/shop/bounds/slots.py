"""Each machine's working time in slots, and the cheapest slots for every routing at given prices.

Times here are counted in slots. An order may end anywhere inside a slot, so coarse slots lose no capacity. Only the
wait for a predecessor is rounded, in the order's favour. An order hands its cost on to one follower, its heir; its
other links count only through heads and tails.
"""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.compiled import kernel, routine
from worker.solvers.references import by_reference
from worker.solvers.schedule.shop.bounds.limits import Limits
from worker.solvers.schedule.shop.model.arrays import Shop


class Slots(NamedTuple):
    sequence: np.ndarray
    heir: np.ndarray
    due: np.ndarray
    weight: np.ndarray
    first_option: np.ndarray
    """An option is an order in a pool. Those of order i start here."""
    pool: np.ndarray
    span: np.ndarray
    """The slots that it takes up, set-up included."""
    lead: np.ndarray
    """Its processing starts no later than this many slots before the one in which it ends."""
    earliest: np.ndarray
    first_slot: np.ndarray
    """With the part of it that passes before the earliest end."""
    last_slot: np.ndarray
    clock: np.ndarray
    """[pool, slot]: the time at which the slot begins, at the earliest."""
    start_by: np.ndarray
    """[pool, slot]: the step of time in which it begins, at the latest."""
    capacity: np.ndarray
    """[pool, slot]. Slots before and after these are free."""
    inside: bool
    """Whether orders can end inside a slot."""
    awaiting: np.ndarray
    """[order, step of time]: the least cost of its predecessors, if they end by then."""
    choice: np.ndarray
    """[order, step of time]: its cheapest option and end by then, in one number."""
    cheapest: np.ndarray
    step: np.ndarray
    paid: np.ndarray
    """For each order without an heir, the least cost of it and its predecessors."""


def slots_of(shop: Shop, limits: Limits, latest: np.ndarray, origin: float, width: float, count: int) -> Slots:
    """`count` slots for each pool, from `origin`, which is after no order's head."""
    inside = width != limits.tick
    slack, steps = limits.slack * inside, count * shop.has_routings
    latest = latest * (1 + 1e-11) + limits.slack
    allowed = np.isfinite(limits.end) & (limits.end <= latest[:, None])
    first, last = np.zeros((2, *allowed.shape))
    edges, clock, start_by, capacity = width * np.arange(2 * count + 3), [], [], []
    for pool, machines in enumerate(limits.machines):
        curve = limits.capacity.of(pool)
        zero = curve.at(origin)
        first[:, pool], last[:, pool] = curve.at(limits.end[:, pool]) - zero, curve.at(latest) - zero
        clock.append(np.maximum(curve.reaching(zero + edges - slack) - slack - origin, 0) / width)
        start_by.append((curve.leaving(zero + edges + slack) + slack - origin) / width + 1e-9)
        capacity.append(machines * np.clip(last[:, pool].max() / width - np.arange(count), 0, 1))
    span = np.clip(((limits.duration + limits.spacing)[allowed] - slack) / width, 0, count)
    beyond, heir = count + span.astype(np.int64) + 1, np.full(shop.orders, -1)
    heir[shop.awaited] = np.repeat(np.arange(shop.orders), np.diff(shop.first_awaited))
    return Slots(
        sequence=limits.sequence,
        heir=heir,
        due=(shop.due - origin) / width,
        weight=np.where(np.isfinite(shop.due), shop.weight * width, 0.0),
        first_option=np.concatenate([[0], np.cumsum(allowed.sum(axis=1))]),
        pool=np.nonzero(allowed)[1].copy(),
        span=span,
        lead=np.clip((limits.duration[allowed] - slack) / width, 0, count).astype(np.int64) - inside,
        earliest=np.maximum(limits.end[allowed] - slack - origin, 0) / width,
        first_slot=np.clip((first[allowed] - slack) / width, 0, beyond),
        last_slot=np.clip(last[allowed] / width, 0, beyond).astype(np.int64),
        clock=np.array(clock),
        start_by=np.clip(start_by, 0, steps).astype(np.int64),
        capacity=np.array(capacity),
        inside=bool(inside),
        awaiting=np.zeros((shop.orders, steps + 1)),
        choice=np.zeros((shop.orders, steps + 1), np.int64),
        cheapest=np.zeros(steps + 1),
        step=np.zeros(shop.orders, np.int64),
        paid=np.zeros(shop.orders),
    )


def cheapest_use(slots: Slots, prices: np.ndarray) -> tuple[float, np.ndarray]:
    """What lateness and slots cost all orders at the least, and how much of each slot they then use."""
    pools, count = prices.shape
    padded, use = np.zeros((pools, 3 * count + 4)), np.zeros_like(prices)
    padded[:, count + 1 : 2 * count + 1] = prices
    slots.awaiting.fill(0)
    return _choose(slots, padded, np.cumsum(padded, axis=1) - padded, use), use


@kernel
def _choose(arrays: Slots, prices: np.ndarray, sums: np.ndarray, use: np.ndarray) -> float:
    slots, total = by_reference(arrays), 0.0
    steps, stride = len(slots.cheapest) - 1, slots.clock.shape[1]
    for order in slots.sequence:
        heir, cheapest = slots.heir[order], slots.cheapest
        for step in range(0 if heir >= 0 else steps, steps + 1):
            cheapest[step] = math.inf
        for option in range(slots.first_option[order], slots.first_option[order + 1]):
            _scan(slots, order, option, prices[slots.pool[option]], sums[slots.pool[option]])
        if heir < 0:
            slots.paid[order] = cheapest[steps]
            total += cheapest[steps]
            continue
        for step in range(steps + 1):
            if step and cheapest[step - 1] <= cheapest[step]:
                cheapest[step], slots.choice[order, step] = cheapest[step - 1], slots.choice[order, step - 1]
            slots.awaiting[heir, step] += cheapest[step]
    for place in range(len(slots.sequence) - 1 if total < math.inf else -1, -1, -1):
        order = slots.sequence[place]
        choice = slots.choice[order, steps if slots.heir[order] < 0 else slots.step[slots.heir[order]]]
        option, slot, point = choice // 3 // stride, choice // 3 % stride, choice % 3
        pool, span = slots.pool[option], slots.span[option]
        slots.step[order] = slots.start_by[pool, max(slot - slots.lead[option], 0)]
        end = max(slot + (span - int(span) if point == 1 else point / 2), slots.first_slot[option])
        for each in range(max(int(end - span), 0), min(slot + 1, use.shape[1])):
            use[pool, each] += max(min(end, each + 1.0) - max(end - span, each + 0.0), 0.0)
    return total


@routine
def _scan(slots: Slots, order: int, option: int, prices: np.ndarray, sums: np.ndarray) -> None:
    """Within a slot the cost bends once, where the order's start crosses into another: three points tell its least."""
    pool, steps, pad = slots.pool[option], len(slots.cheapest) - 1, slots.capacity.shape[1] + 1
    whole, lead, earliest = int(slots.span[option]), slots.lead[option], slots.earliest[option]
    part, due, weight, inside = slots.span[option] - whole, slots.due[order], slots.weight[order], slots.inside
    clock, start_by, awaiting = slots.clock[pool], slots.start_by[pool], slots.awaiting[order]
    is_last, first = slots.heir[order] < 0, slots.first_slot[option]
    best = slots.cheapest[steps] if is_last else math.inf
    for slot in range(int(first), slots.last_slot[option] + 1):
        time = max(clock[slot], earliest)
        late = weight * (time - due) if time > due else 0.0
        if late + awaiting[steps] >= best:
            break
        end, start = slot + pad, slot + pad - whole
        rest, point = part * prices[start - 1], 0
        if inside:
            gone = max(first - slot, 0.0)
            slope = weight if time >= due and (slot <= first or clock[slot] >= earliest) else 0.0
            rest = gone * prices[end] + (part - gone) * prices[start - 1 if gone < part else start]
            bend = part * prices[end] + (part - gone) * slope if gone < part else math.inf
            edge = prices[end] - (1 - part) * prices[start] + (1 - gone) * slope
            if min(bend, edge) < rest:
                rest, point = min(bend, edge), 1 if bend <= edge else 2
        cost = late + sums[end] - sums[start] + rest + awaiting[start_by[max(slot - lead, 0)]]
        if cost < best:
            best, step = cost, steps if is_last else int(min(time, steps))
            if cost < slots.cheapest[step]:
                slots.cheapest[step], slots.choice[order, step] = cost, (option * len(clock) + slot) * 3 + point
