"""Improving one plan: the annealing kernel's arrays and its cooling."""

import math
from collections.abc import Callable

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.chance import new_stream
from worker.solvers.schedule.identical.auto.annealing import Climate, anneal
from worker.solvers.schedule.identical.auto.lineup import Lineup
from worker.solvers.schedule.identical.steps import Plan, Steps, used
from worker.solvers.schedule.identical.tables import FREE_TIME

NEIGHBOURS = 40
COOLING = 0.12
"""The last temperature over the first."""
ROUNDS = 3000
LEAST_CALLS = 25
MOVES_PER_CALL = 300_000
"""Few enough for a stop to be noticed at once."""


class Annealer:
    def __init__(self, steps: Steps, rng: np.random.Generator) -> None:
        self.steps = steps = steps.passable()
        # Shuffled, or orders with equal set-ups would all have the same few neighbours.
        shuffled = rng.permutation(steps.orders)
        count = min(NEIGHBOURS, max(1, steps.orders // 2))
        nearest = np.argsort(steps.time[shuffled, :-1].T, axis=1, kind="stable")[:, :count]
        self.predecessors = np.ascontiguousarray(shuffled[nearest], dtype=np.int32)
        self._shortest = steps.time[:, :-1].min(axis=0)

    def improve(
        self,
        plan: Plan,
        moves: int,
        rng: np.random.Generator,
        budget: Budget,
        *,
        hurry: bool = False,
        shake: bool = False,
        on_record: Callable[[Plan], object] | None = None,
    ) -> Plan:
        """The best feasible plan met, or else the last.

        With `hurry`, cooling keeps pace with the budget. With `shake`, it starts hot enough to move whole orders.
        """
        steps, budget = self.steps, budget.share(1)
        heat, margin = self._scales(plan, rng, shake)
        per_round = min(max(2 * steps.orders, moves // ROUNDS), MOVES_PER_CALL)
        rounds = max(1, min(moves // LEAST_CALLS, MOVES_PER_CALL) // per_round)
        lineup, best, done = self._lineup(plan, rng), None, 0
        while done < moves and not budget.spent:
            progress = max(done / moves, budget.progress if hurry else 0.0)
            temperature = heat * COOLING**progress
            leniency = 0.5 / len(lineup.size) ** progress
            gap = margin * (1 - progress) ** 2 + temperature / 4
            record = lineup.record[0]
            climate = Climate(int(steps.shop.objective), steps.limit, temperature, gap, leniency, rounds, per_round)
            finished = anneal(lineup, climate)
            done += max(finished, 1) * per_round
            if finished < rounds or lineup.record[0] < record:
                best = _best_of(lineup)
                if on_record:
                    on_record(best)
                if finished < rounds:
                    lineup = self._lineup(best, rng)
        return best or used([row[1 : size + 1].tolist() for row, size in zip(lineup.rows, lineup.size, strict=True)])

    def _scales(self, plan: Plan, rng: np.random.Generator, shake: bool) -> tuple[float, float]:
        """The first temperature, from the set-up time that might be saved, and the first margin."""
        steps = self.steps
        times = np.concatenate([steps.time[[steps.orders, *row[:-1]], row] - self._shortest[row] for row in plan])
        waste = times[times <= steps.limit / 2].sum() / steps.orders
        order = float(self._shortest.mean())
        heat = (0.6 * waste + 0.02 * order * rng.random() ** 2 * len(plan) / steps.orders) * rng.lognormal(0, 0.4)
        if shake:
            return float(heat + order * rng.random() ** 2), order * rng.random()
        margin = order * rng.random() ** 2 if steps.shop.objective == FREE_TIME else 0.0
        return float(heat), margin

    def _lineup(self, plan: Plan, rng: np.random.Generator) -> Lineup:
        steps, orders = self.steps, self.steps.orders
        if steps.shop.objective == FREE_TIME:
            plan = [plan[machine] for machine in np.argsort(steps.loads(plan), kind="stable")]
        else:
            plan = plan + [[] for _ in range(steps.machines - len(plan))]
        machines = len(plan)
        rows = np.zeros((machines, orders + 2), np.int32)
        for row, sequence in zip(rows, plan, strict=True):
            row[: len(sequence) + 2] = [orders, *sequence, orders]
        return Lineup(
            time=steps.time,
            predecessors=self.predecessors,
            rows=rows,
            size=np.array([len(sequence) for sequence in plan], np.int64),
            load=np.zeros(machines),
            machine=np.zeros(orders, np.int64),
            place=np.zeros(orders, np.int64),
            end=np.zeros(orders + 1),
            target=np.zeros(machines),
            fine=np.ones(machines),
            spare=np.zeros(orders, np.int32),
            best=np.zeros(orders + machines, np.int32),
            record=np.array([math.inf]),
            stream=new_stream(rng),
        )


def _best_of(lineup: Lineup) -> Plan:
    ends = np.flatnonzero(lineup.best == len(lineup.machine)).tolist()
    orders = lineup.best.tolist()
    return used([orders[start + 1 : end] for start, end in zip([-1, *ends], ends, strict=False)])
