"""One run of annealing: its arrays, and its cooling."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.chance import new_stream
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.schedules import Schedule, in_routing_order, timed
from worker.solvers.schedule.shop.search.annealing import graph, lines
from worker.solvers.schedule.shop.search.annealing.graph_moves import anneal_graph
from worker.solvers.schedule.shop.search.annealing.line_moves import anneal_lines
from worker.solvers.schedule.shop.search.annealing.walk import GAUGES, Walk

ROUNDS = 1500
LEAST_ROUND, LONGEST_ROUND = 500, 20_000
LAST_UPHILL = 2e-4
"""The share of the moves that go uphill at the end of a run."""
STEERING = 0.08


class Moves:
    """What all runs on one shop share."""

    def __init__(self, shop: Shop, rng: np.random.Generator) -> None:
        self.shop, shuffled = shop, rng.permutation(shop.machines)
        self.host_count = np.isfinite(shop.duration).sum(axis=1)
        ties = rng.random(shop.duration.shape)[:, shuffled] * 1e-9
        self.hosts = shuffled[np.argsort(shop.duration[:, shuffled] * (1 + ties), axis=1)].astype(np.int32)
        self.presses = shop.frees_machines or (shop.makespan_cost > 0 and not shop.setup_cost and not shop.weight.any())
        same_times = (shop.duration == shop.duration[:, :1]).all()
        self.alike = bool(same_times and not np.ptp(shop.table) and not np.ptp(shop.calendar))
        self.waits = bool(shop.release.max() > shop.ready.min() or shop.calendar.max() >= 0)
        self.dated = bool(shop.weight[np.isfinite(shop.due)].any() or np.isfinite(shop.deadline).any())


class Annealing:
    """The temperature is steered so that a falling share of the moves go uphill, whatever the sizes of the costs."""

    def __init__(self, moves: Moves, start: Schedule, length: int, heat: float, rng: np.random.Generator) -> None:
        """`heat` is the share of the moves that go uphill at first."""
        self._shop, self.length, self.heat, self.progress = moves.shop, length, heat, 0.0
        self._walk = _walk(moves, start, rng)
        self._round = (_graph_round if moves.shop.has_routings else _line_round)(moves, start, self._walk)
        self._per_round = int(np.clip(max(length / ROUNDS, moves.shop.orders), LEAST_ROUND, LONGEST_ROUND))
        self._margin = rng.random() ** 2 * self._walk.gauges[0]["unit"] * moves.shop.frees_machines
        self._record, self._warm, self.done = math.inf, False, 0
        self.best: Schedule | None = None

    def advance(self, moves: int, budget: Budget, pace: Budget | None) -> None:
        """With `pace`, the run ends with that budget, however many moves that takes."""
        gauges, stop = self._walk.gauges[0], self.done + moves
        while self.done < stop and self.progress < 1 and not budget.spent:
            gauges["uphill"], gauges["credit"] = 0, 0
            gauges["leniency"] = 0.5 / self._shop.machines**self.progress
            gauges["margin"] = self._margin * (1 - self.progress) ** 2 + gauges["temperature"] / 4
            self._round(self._per_round)
            self.done += self._per_round
            self.progress = pace.progress if pace else self.done / self.length
            wanted = self._per_round * self.heat * min(LAST_UPHILL / self.heat, 0.1) ** self.progress
            self._warm |= gauges["uphill"] >= wanted / 2
            shortfall = max((wanted - gauges["uphill"]) / max(wanted, 4), -4)
            step = math.exp(STEERING * shortfall) if self._warm else 1.5
            gauges["temperature"] = min(gauges["temperature"] * step, gauges["greatest_fine"] * gauges["unit"])
        if gauges["record"] < self._record:
            self._record, self.best = gauges["record"], self._schedule(self._walk.best_key, self._walk.best_machine)

    def outcome(self) -> Schedule:
        """The best feasible schedule met, or else the last."""
        return self.best or self._schedule(self._walk.key, self._walk.machine)

    def _schedule(self, key: np.ndarray, machine: np.ndarray) -> Schedule:
        return timed(self._shop, in_routing_order(self._shop, key), machine)


def _walk(moves: Moves, start: Schedule, rng: np.random.Generator) -> Walk:
    shop, gauges = moves.shop, np.zeros(1, GAUGES)
    times = shop.duration[np.arange(shop.orders), start.machine] + start.setup
    unit = float(np.median(times[times > 0])) if times.any() else 1.0
    prices = np.array([1.0] if moves.presses else [*shop.weight, shop.setup_cost, shop.makespan_cost])
    price = float(np.median(prices[prices > 0])) if prices.any() else 1.0
    settings = {
        "record": math.inf,
        "temperature": 1e-3 * price * unit,
        "load_cost": 1.0 if moves.presses else shop.makespan_cost / (2 * shop.machines),
        "makespan_cost": 0.0 if moves.presses else shop.makespan_cost,
        "least_fine": 0.1 * price,
        "greatest_fine": 300 * max(prices.sum(), price),
        "barred": 10 * price * unit,
        "unit": unit,
        "presses": moves.presses,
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
        target=np.full(shop.machines, shop.available if math.isfinite(shop.available) else 1e30),
        fine=np.full(shop.machines, price),
        penalty=np.full(shop.orders, 3 * price),
        hosts=moves.hosts,
        host_count=moves.host_count,
        best_machine=start.machine.copy(),
        best_key=np.zeros(shop.orders),
        gauges=gauges,
        stream=new_stream(rng),
    )


def _line_round(moves: Moves, start: Schedule, walk: Walk) -> Callable[[int], None]:
    shop = moves.shop
    rows, sequences = np.zeros((shop.machines, shop.orders), np.int32), start.rows()
    for row, sequence in zip(rows, sequences, strict=True):
        row[: len(sequence)] = sequence
    arrays = lines.Lines(
        rows=rows,
        size=np.array([len(sequence) for sequence in sequences], np.int64),
        sums=np.zeros(shop.orders, lines.SUMS),
        pieces=np.zeros((2, lines.MOST_PIECES), lines.PIECE),
        spare=np.zeros((2, shop.orders), np.int32),
        alike=moves.alike,
        waits=moves.waits,
        dated=moves.dated,
    )
    return partial(anneal_lines, shop, walk, arrays)


def _graph_round(moves: Moves, start: Schedule, walk: Walk) -> Callable[[int], None]:
    shop = moves.shop
    arrays = graph.Graph(
        before=np.zeros(shop.orders, np.int64),
        after=np.zeros(shop.orders, np.int64),
        first=np.zeros(shop.machines, np.int64),
        last=np.zeros(shop.machines, np.int64),
        charge=np.zeros(shop.orders),
        by_end=np.lexsort((walk.key, walk.end)),
        queue=np.zeros(shop.orders, np.int64),
        is_queued=np.zeros(shop.orders, bool),
        old_places=np.zeros(graph.MOST_PLACES, graph.PLACE),
        old_times=np.zeros(2 * shop.orders + graph.MOST_PLACES, graph.TIME),
        counts=np.zeros(1, graph.COUNTS),
    )
    return partial(anneal_graph, shop, walk, arrays)
