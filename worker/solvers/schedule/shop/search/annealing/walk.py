"""The schedule that an annealer is at, what it is fined for, and the best one that it has met.

Deadlines, forbidden changeovers and the available time may be broken for a fine, which grows while they are. Makespan
and free time enter through targets for the machines' loads: below the best schedule met, or near the mean load.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, routine
from worker.solvers.records import record
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.timing import past

FINE_GROWTH = 1.1
LEAST_FINE = 0.1
REDRAW_SHARE = 0.004
"""Of the rounds, those after which `free_time` turns to another machine."""
HEAVY_SHARE, HEAVY_ORDERS = 0.2, 2.0
"""A load is heavy within this share of the heaviest, or within the time of so many orders."""
KIN_SCANNED = 16
CLOSED = -1.0
_EXPONENTIAL = -np.log((np.arange(1024) + 0.5) / 1024)

GAUGES = record(
    reals="record charges temperature margin leniency load_cost makespan_cost price greatest_fine barred unit "
    "spare_setup mean_fine",
    longs="presses drained credit uphill",
)


class Walk(NamedTuple):
    machine: np.ndarray
    key: np.ndarray
    """Rises along every machine and routing."""
    setup: np.ndarray
    """Infinite if forbidden."""
    end: np.ndarray
    load: np.ndarray
    """-1 for an idle machine."""
    target: np.ndarray
    """The load above which a machine is fined; CLOSED if it takes no orders."""
    fine: np.ndarray
    penalty: np.ndarray
    """For each order, per unit of time after its deadline."""
    hosts: np.ndarray
    """For each order, the machines that can run it, the quickest first."""
    host_count: np.ndarray
    by_family: np.ndarray
    """The orders, family by family, and in each by when they are wanted."""
    kin: np.ndarray
    """For each order, its place in `by_family`, and where its family starts and stops there."""
    best_machine: np.ndarray
    best_key: np.ndarray
    gauges: np.ndarray
    """One GAUGES. `charges` is the sum over the orders; `presses` is set if the targets carry the objective."""
    stream: np.ndarray


@inlined
def late_charge(shop: Shop, walk: Walk, order: int, end: float) -> float:
    late = shop.weight[order] * max(end - shop.due[order], 0.0)
    return late + walk.penalty[order] * max(end - shop.deadline[order], 0.0)


@inlined
def setup_charge(shop: Shop, walk: Walk, setup: float) -> float:
    return walk.gauges[0].barred if setup == math.inf else shop.setup_cost * setup


@inlined
def load_change(walk: Walk, machine: int, load: float) -> float:
    now, load, target = max(walk.load[machine], 0.0), max(load, 0.0), walk.target[machine]
    return walk.gauges[0].load_cost * (load - now) + walk.fine[machine] * (max(load, target) - max(now, target))


@inlined
def are_kin(shop: Shop, order: int, other: int) -> bool:
    return shop.kind[order] == shop.kind[other] and (shop.kind[order] > 0 or shop.batch[order] == shop.batch[other])


@inlined
def draw_host(walk: Walk, order: int) -> int:
    chance = uniform(walk.stream)
    return walk.hosts[
        order, int((chance * chance * chance if walk.gauges[0].presses else chance) * walk.host_count[order])
    ]


@inlined
def draw_span(walk: Walk, most: int) -> int:
    """From 1 to `most`, about as often below ten as between ten and a hundred."""
    chance = uniform(walk.stream) * (64 - leading_zeros(np.int64(most)))
    halvings = int(chance)
    return 1 + (int((chance - halvings) * most) >> halvings)


@routine
def draw_kin(shop: Shop, walk: Walk, order: int) -> int:
    """Another of its family, mostly wanted at about the same time, on a machine that can run this one; or -1."""
    place, first, size = walk.kin[order, 0], walk.kin[order, 1], walk.kin[order, 2] - walk.kin[order, 1]
    step = 2 * below(walk.stream, 2) - 1
    place += step * draw_span(walk, size)
    for _ in range(min(size - 1, KIN_SCANNED)):
        other = walk.by_family[first + (place - first) % size]
        if other != order and shop.duration[order, walk.machine[other]] < math.inf:
            return other
        place += step
    return -1


@inlined
def draw_allowance(walk: Walk) -> float:
    """What the next move may cost."""
    return walk.gauges[0].temperature * _EXPONENTIAL[below(walk.stream, len(_EXPONENTIAL))]


@routine
def keep_record(shop: Shop, walk: Walk) -> None:
    """Save the schedule if it is the best so far. On credit, since looking at every order takes many moves' time."""
    gauges, orders = walk.gauges[0], len(walk.end)
    used, lightest, heaviest = 0, math.inf, 0.0
    for load in walk.load:
        if load >= 0:
            used, lightest, heaviest = used + 1, min(lightest, load), max(heaviest, load)
    cost = gauges.charges + shop.makespan_cost * heaviest
    if shop.frees_machines:
        cost = (used - 1) * shop.available + lightest
    if cost >= gauges.record * (1 - 1e-12) or gauges.credit < 0 or past(heaviest, shop.available) > 0:
        return
    gauges.credit -= orders // 8
    for order in range(orders):
        if walk.setup[order] == math.inf or past(walk.end[order], shop.deadline[order]) > 0:
            return
    gauges.record = cost
    for order in range(orders):
        walk.best_machine[order], walk.best_key[order] = walk.machine[order], walk.key[order]


@routine
def revise_fines(shop: Shop, walk: Walk) -> None:
    gauges = walk.gauges[0]
    relief, forbidden = FINE_GROWTH**-gauges.leniency, False
    for order in range(len(walk.end)):
        forbidden |= walk.setup[order] == math.inf
        if shop.deadline[order] < math.inf:
            factor = FINE_GROWTH if past(walk.end[order], shop.deadline[order]) > 0 else relief
            walk.penalty[order] = _within_limits(walk, walk.penalty[order] * factor)
    gauges.barred = gauges.unit * _within_limits(
        walk, gauges.barred / gauges.unit * (FINE_GROWTH if forbidden else relief)
    )
    if shop.frees_machines and gauges.record < math.inf:
        _drain(shop, walk)
    elif gauges.presses and not shop.frees_machines:
        if gauges.mean_fine > 0:
            _level(walk)
        else:
            for machine in range(len(walk.load)):
                walk.target[machine] = min(gauges.record / shop.makespan_cost - gauges.margin, shop.available, 1e30)
    for machine in range(len(walk.load)):
        factor = FINE_GROWTH if walk.load[machine] > walk.target[machine] else relief
        walk.fine[machine] = _within_limits(walk, walk.fine[machine] * factor)


@inlined
def _within_limits(walk: Walk, fine: float) -> float:
    return min(max(fine, LEAST_FINE * walk.gauges[0].price), walk.gauges[0].greatest_fine)


@routine
def _level(walk: Walk) -> None:
    """For makespan, every target is the mean of the heavy loads. Left to grow, the fines would freeze the walk."""
    fines, heaviest, loads, count = 0.0, 0.0, 0.0, 0
    for machine in range(len(walk.load)):
        fines, heaviest = fines + walk.fine[machine], max(heaviest, walk.load[machine])
    reach = max(HEAVY_ORDERS * walk.gauges[0].unit, HEAVY_SHARE * heaviest)
    for load in walk.load:
        if load >= heaviest - reach:
            loads, count = loads + max(load, 0.0), count + 1
    for machine in range(len(walk.load)):
        walk.target[machine] = min(loads / count + walk.gauges[0].margin, heaviest - walk.gauges[0].temperature)
        walk.fine[machine] *= walk.gauges[0].mean_fine * len(walk.load) / fines


@routine
def _drain(shop: Shop, walk: Walk) -> None:
    """For free time, one machine's target is what would beat the record, and emptied machines are closed."""
    gauges, machines = walk.gauges[0], len(walk.load)
    used, lightest, fits = 0, 0, True
    for machine in range(machines):
        fits &= past(walk.load[machine], shop.available) == 0
        if walk.load[machine] >= 0:
            used += 1
            lightest = machine if walk.load[lightest] < 0 or walk.load[machine] < walk.load[lightest] else lightest
    for machine in range(machines):
        closes = walk.load[machine] < 0 and (fits or walk.target[machine] == CLOSED or machine == gauges.drained)
        walk.target[machine] = CLOSED if closes else shop.available
    if gauges.drained < 0 or walk.load[gauges.drained] < 0:
        gauges.drained = lightest
    elif uniform(walk.stream) < REDRAW_SHARE:
        gauges.drained = walk.machine[below(walk.stream, len(walk.end))] if uniform(walk.stream) < 0.5 else lightest
    room = gauges.record - (used - 1) * shop.available - gauges.margin
    walk.target[gauges.drained] = min(max(room, 0.0), shop.available)
