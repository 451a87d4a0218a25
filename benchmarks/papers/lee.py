"""Tables 1, 2 and 4 of Lee and Lee. Their problems are not published, so these are new ones by the same recipe."""

import math
from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from app.problems.schedule.problem import MemeticGaParameters, ScheduleProblem
from benchmarks.generators.schedule import generate
from benchmarks.markdown import table
from worker.solvers.budget import Budget
from worker.solvers.schedule.identical.exact.subsets import best_split, solve_by_subsets
from worker.solvers.schedule.identical.heuristics import is_whole, max_penalty, nearest_setup
from worker.solvers.schedule.identical.memetic_ga.decoding import decode
from worker.solvers.schedule.identical.memetic_ga.evolution import GENERATIONS, Evolution, decoder_of
from worker.solvers.schedule.identical.steps import Plan, Steps
from worker.solvers.schedule.identical.tables import Shop

TABLE_1 = {6: (4.44, 5.61), 9: (5.16, 7.89), 12: (10.95, 12.52)}
TABLE_2 = {
    6: (1157.21, 1157.21, 1157.21, 1157.21, 0.0),
    9: (1262.97, 1260.98, 1247.95, 1219.46, 0.17),
    12: (1471.59, 1468.87, 1428.05, 1364.85, 0.20),
}
TABLE_4 = {
    20: (1326.4, 1358.5, 1371.9, 1543.9, 1418.4, 1288.3, 29.4, 13.1, 2.3),
    30: (1164.6, 1135.8, 1198.2, 1342.5, 1190.3, 1040.6, 44.5, 12.9, 0.2),
    40: (1384.7, 1361.3, 1425.6, 1597.8, 1486.1, 1330.7, 60.9, 13.5, 0.0),
}
_ENDLESS = Budget.of(math.inf)


class Trial(NamedTuple):
    steps: Steps
    seeds: list[Plan]
    """The plans of the two heuristics."""

    def value(self, plan: Plan) -> float:
        return self.steps.objective(self.steps.rank(plan).cost)

    def heuristics(self) -> list[float]:
        return [self.value(plan) for plan in self.seeds]

    def optimum(self) -> float:
        return self.steps.objective(solve_by_subsets(self.steps, _ENDLESS).bound)

    def ceiling(self, *, any_first: bool) -> float:
        """The best of all chromosomes, as the GA decodes them or with each order tried as its machine's first."""
        steps = self.steps
        loads = np.full(1 << steps.orders, np.inf)
        for members in range(1, len(loads)):
            orders = np.flatnonzero(members >> np.arange(steps.orders) & 1)
            if steps.shop.processing[orders].sum() <= steps.limit:
                loads[members] = _decoded_load(steps, orders, any_first)
        sets = best_split(steps, loads, _ENDLESS)
        return steps.objective((len(sets) - 1) * steps.shop.available + loads[sets].min()) if sets else 0.0

    def genetic(self, runs: int) -> list[float]:
        """The best, mean and worst of the runs."""
        values = []
        for seed in range(runs):
            evolution = Evolution(self.steps, MemeticGaParameters(), np.random.default_rng(seed))
            evolution.populate(self.seeds, _ENDLESS)
            for _ in range(GENERATIONS):
                evolution.advance()
            values.append(max(self.steps.objective(evolution.costs.min()), *self.heuristics()))
        return [max(values), float(np.mean(values)), min(values)]


def _decoded_load(steps: Steps, orders: np.ndarray, any_first: bool) -> float:
    part = steps.among(orders, 1)
    decoder, genes, loads = decoder_of(part), np.zeros(len(orders), np.int64), []
    for first in range(len(orders)) if any_first else ():
        # The decoder starts with the shortest initial set-up, so it is given only the one.
        decoder.setup[-1, :-1] = np.where(np.arange(len(orders)) == first, part.shop.initial, 2 * part.limit + 1)
        loads.append(decode(decoder, genes))
    return min([decode(decoder_of(part), genes), *loads])


def repeat(share: float) -> str:
    """With this share of the paper's problems and runs."""
    few, many = math.ceil(10 * share), math.ceil(25 * share)
    genetic = ["GA best", "GA mean", "GA worst"]
    decoders = ["Below optimum (%)", "Optima missed", "With any first order: below (%)", "Optima missed"]
    gains = ["Gain: most (%)", "Gain: mean (%)", "Gain: least (%)"]
    return "\n\n".join(
        [
            f"Table 1: how far the heuristics end below the optimum, over {few} problems.",
            _beside(["`nearest_setup` (%)", "`max_penalty` (%)"], TABLE_1, [_row_1(size, few) for size in TABLE_1]),
            f"Table 2: the GA against the optimum, over {many} problems of {many} runs.",
            _beside(["Optimum", *genetic, "Best below optimum (%)"], TABLE_2, [_row_2(size, many) for size in TABLE_2]),
            f"The best of all chromosomes against the optimum, on the same {many} problems.",
            table(["Orders", *decoders], [[str(size), *_row_of_ceilings(size, many)] for size in TABLE_2]),
            f"Table 4: the GA's best run against the better heuristic, over {many} problems of {many} runs.",
            _beside(
                ["`nearest_setup`", "`max_penalty`", "The better", *genetic, *gains],
                TABLE_4,
                [_row_4(size, many) for size in TABLE_4],
            ),
        ]
    )


def _trials(orders: int, problems: int) -> Iterator[Trial]:
    """A problem on which a heuristic finds no plan is passed over."""
    shops = (Shop.of(ScheduleProblem().read_instance(generate("schedule", str(orders), seed))) for seed in count(1))
    trials = (Trial(steps, [nearest_setup(steps), max_penalty(steps)]) for steps in map(Steps.of, shops))
    return islice((trial for trial in trials if all(is_whole(trial.steps, plan) for plan in trial.seeds)), problems)


def _row_1(orders: int, problems: int) -> list[float]:
    shares = [np.array(trial.heuristics()) / trial.optimum() for trial in _trials(orders, problems)]
    return list(100 * (1 - np.mean(shares, axis=0)))


def _row_2(orders: int, problems: int) -> list[float]:
    values = np.array([[trial.optimum(), *trial.genetic(problems)] for trial in _trials(orders, problems)])
    return [*values.mean(axis=0), 100 * (1 - values[:, 1] / values[:, 0]).mean()]


def _row_of_ceilings(orders: int, problems: int) -> Iterator[str]:
    for any_first in (False, True):
        losses = [1 - trial.ceiling(any_first=any_first) / trial.optimum() for trial in _trials(orders, problems)]
        yield from (f"{100 * np.mean(losses):.2f}", str(np.count_nonzero(losses)))


def _row_4(orders: int, problems: int) -> list[float]:
    values = np.array(
        [[*each.heuristics(), max(each.heuristics()), *each.genetic(problems)] for each in _trials(orders, problems)]
    )
    gains = 100 * (values[:, 3] / values[:, 2] - 1)
    return [*values.mean(axis=0), gains.max(), gains.mean(), gains.min()]


def _beside(header: list[str], published: dict[int, tuple], ours: list[list[float]]) -> str:
    rows = [
        [f"{orders}, {source}", *(f"{value:z,.2f}" for value in values)]
        for (orders, theirs), mine in zip(published.items(), ours, strict=True)
        for source, values in (("ours", mine), ("published", theirs))
    ]
    return table(["Orders", *header], rows)
