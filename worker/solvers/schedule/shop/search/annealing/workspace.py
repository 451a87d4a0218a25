"""The arrays that a run of annealing works on."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from worker.solvers.chance import new_stream
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.schedules import Schedule
from worker.solvers.schedule.shop.search.annealing import graph, lines
from worker.solvers.schedule.shop.search.annealing.graph_moves import anneal_graph
from worker.solvers.schedule.shop.search.annealing.line_moves import anneal_lines
from worker.solvers.schedule.shop.search.annealing.walk import GAUGES, Walk
from worker.solvers.schedule.shop.search.first_schedules import inherited

NO_LIMIT = 1e30


class Traits:
    """What all runs on one shop share."""

    def __init__(self, shop: Shop, rng: np.random.Generator) -> None:
        self.shop, allowed = shop, np.isfinite(shop.duration)
        self.host_count = allowed.sum(axis=1)
        self._work = shop.duration / _slowness(shop.duration, allowed)
        self._least_work = self._work.min(axis=1)
        # Ties fall at random, or the first machines would be tried for all orders.
        self.hosts = np.argsort(self._work * (1 + 1e-6 * rng.random(allowed.shape)), axis=1).astype(np.int32)
        self.unrelated = bool((allowed & (self._work > 1.5 * self._least_work[:, None])).any() or not allowed.all())
        same_times = (shop.duration == shop.duration[:, :1]).all()
        self.alike = bool(same_times and not np.ptp(shop.table) and not np.ptp(shop.calendar))
        routing, families = inherited(shop), shop.families
        wanted = np.minimum(routing.due, routing.deadline)
        self.by_family = np.lexsort((np.where(np.isfinite(wanted), wanted, routing.head), families))
        bounds = (np.searchsorted(families[self.by_family], families, side) for side in ("left", "right"))
        self.kin = np.column_stack([np.argsort(self.by_family), *bounds])
        self.changes_over = bool(shop.changeover.any())
        self.waits = bool(shop.release.max() > shop.ready.min() or shop.calendar.max() >= 0)
        self.dated = bool(shop.weight[np.isfinite(shop.due)].any() or np.isfinite(shop.deadline).any())
        self.presses = shop.frees_machines or shop.only_makespan
        self.roughness = 0.5 if shop.has_routings or self.waits or shop.orders < 5 * shop.machines else 0.03
        """The most of an order's time that the temperature may be, where nothing else is to be saved."""

    def waste(self, schedule: Schedule) -> float:
        """Per order, the time that a better machine or predecessor might save. More, if few orders have any."""
        orders = np.arange(self.shop.orders)
        waste = schedule.setup - self.shop.own_setup + self._work[orders, schedule.machine] - self._least_work
        waste = waste[waste > 1e-9 * self._least_work]
        if not len(waste):
            return 0.0
        return float(np.minimum(waste, 5 * np.median(waste)).mean() * math.sqrt(len(waste) / len(orders)))


def _slowness(duration: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """Of each machine: its usual time for an order, over that order's usual time."""
    timed = allowed & (duration > 0)
    logs = np.log(np.where(timed, duration, 1.0))
    usual = logs.sum(axis=1) / np.maximum(timed.sum(axis=1), 1)
    return np.exp((timed * (logs - usual[:, None])).sum(axis=0) / np.maximum(timed.sum(axis=0), 1))


def new_walk(traits: Traits, start: Schedule, rng: np.random.Generator) -> Walk:
    shop, gauges = traits.shop, np.zeros(1, GAUGES)
    unit = _usual(shop.duration[np.arange(shop.orders), start.machine] + start.setup)
    prices = np.array([1.0] if traits.presses else [*shop.weight, shop.setup_cost, shop.makespan_cost])
    price = _usual(prices)
    settings = {
        "record": math.inf,
        "temperature": 3e-3 * price * unit,
        "load_cost": 1.0 if traits.presses else shop.makespan_cost / (2 * shop.machines),
        "makespan_cost": 0.0 if traits.presses else shop.makespan_cost,
        "greatest_fine": 300 * max(prices.sum(), price),
        "barred": 10 * price * unit,
        "unit": unit,
        "price": price,
        "presses": traits.presses,
        "drained": -1,
    }
    for name, value in settings.items():
        gauges[name] = value
    return Walk(
        machine=start.machine.copy(),
        key=np.argsort(start.sequence).astype(float),
        setup=start.setup.copy(),
        end=start.end.copy(),
        load=start.load.copy(),
        target=np.full(shop.machines, min(shop.available, NO_LIMIT)),
        fine=np.full(shop.machines, price),
        penalty=np.full(shop.orders, 3 * price),
        by_family=traits.by_family,
        kin=traits.kin,
        hosts=traits.hosts,
        host_count=traits.host_count,
        best_machine=start.machine.copy(),
        best_key=np.zeros(shop.orders),
        gauges=gauges,
        stream=new_stream(rng),
    )


def _usual(amounts: np.ndarray) -> float:
    return float(np.median(amounts[amounts > 0])) if amounts.any() else 1.0


def round_of(traits: Traits, start: Schedule, walk: Walk) -> Callable[[int], None]:
    """A function that makes so many moves."""
    if traits.shop.has_routings:
        return partial(anneal_graph, traits.shop, walk, _graph(traits.shop, walk))
    return partial(anneal_lines, traits.shop, walk, _lines(traits, start))


def _lines(traits: Traits, start: Schedule) -> lines.Lines:
    shop = traits.shop
    rows, sequences = np.zeros((shop.machines, shop.orders), np.int32), start.rows()
    for row, sequence in zip(rows, sequences, strict=True):
        row[: len(sequence)] = sequence
    return lines.Lines(
        rows=rows,
        size=np.array([len(sequence) for sequence in sequences], np.int64),
        sums=np.zeros(shop.orders, lines.SUMS),
        pieces=np.zeros((2, lines.MOST_PIECES), lines.PIECE),
        spare=np.zeros((2, shop.orders), np.int32),
        alike=traits.alike,
        unrelated=traits.unrelated,
        changes_over=traits.changes_over,
        has_families=traits.changes_over and bool((traits.kin[:, 2] - traits.kin[:, 1]).max() > 1),
        swap_share=0.15 if traits.changes_over else 0.4,
        waits=traits.waits,
        dated=traits.dated,
    )


def _graph(shop: Shop, walk: Walk) -> graph.Graph:
    return graph.Graph(
        before=np.zeros(shop.orders, np.int64),
        after=np.zeros(shop.orders, np.int64),
        first=np.zeros(shop.machines, np.int64),
        last=np.zeros(shop.machines, np.int64),
        charge=np.zeros(shop.orders),
        by_end=np.lexsort((walk.key, walk.end)),
        bucket=np.full(shop.orders, -1),
        behind=np.full(shop.orders, graph.NOT_QUEUED),
        filled=np.zeros(shop.orders // 64 + 1, np.int64),
        old_places=np.zeros(graph.MOST_PLACES, graph.PLACE),
        old_times=np.zeros(2 * shop.orders + graph.MOST_PLACES, graph.TIME),
        counts=np.zeros(1, graph.COUNTS),
    )
