"""Solving a flow model with HiGHS."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.highs import Answer, Program, optimise
from worker.solvers.network.model.flows import DUST, Model
from worker.solvers.network.programs.formulation import Stretch, columns_of, flow_program, mixed_program, units
from worker.solvers.network.programs.refinement import refined

MOST_BRANCHES = 20
"""On leaks, where the nodes of HiGHS are limited too."""


@dataclass(frozen=True)
class Solved:
    flow: np.ndarray | None
    bound: float
    """Infinite if the model is proved infeasible."""
    finished: bool
    prices: np.ndarray | None = None
    """What one more unit of each limit would save, from a linear program."""


def solve_flows(
    model: Model,
    allowed: np.ndarray,
    budget: Budget,
    *,
    stretch: Stretch | None = None,
    extra: np.ndarray | None = None,
    opened: np.ndarray | None = None,
) -> Solved:
    """The cheapest flow on the allowed arcs, with gates free and whole units not enforced.

    The other arcs carry nothing, or keep their part of the stretch's flow. `extra` is added to the arcs' costs.
    The `opened` gates take their set-up times.
    """
    arcs = np.flatnonzero(allowed)
    flow = np.zeros(len(model.arcs)) if stretch is None else stretch.flow.copy()
    program, rows = flow_program(model, arcs, stretch, opened)
    if extra is not None:
        program = replace(program, cost=program.cost + extra[arcs])
    answer = optimise(program, budget)
    if answer.values is None or answer.duals is None:
        return Solved(None, math.inf if answer.status == "infeasible" else -math.inf, answer.status == "infeasible")
    flow[arcs] = answer.values.round(9).clip(min=0)
    prices = np.zeros(len(model.nodes) + len(model.limits))
    prices[rows] = -answer.duals
    return Solved(flow, answer.objective, True, prices[len(model.nodes) :].clip(min=0))


def polish(model: Model, flow: np.ndarray, budget: Budget, allowed: np.ndarray) -> np.ndarray:
    """The best flow on the allowed arcs, if HiGHS finds it in time, it keeps units whole and it is cheaper."""
    better = solve_flows(model, allowed, budget).flow
    return better if better is not None and model.feasible(better) and model.cost(better) < model.cost(flow) else flow


def solve_mixed(
    model: Model,
    budget: Budget,
    *,
    start: np.ndarray | None = None,
    on_flow: Callable[[np.ndarray], object] | None = None,
    on_bound: Callable[[float], None] | None = None,
    program: Program | None = None,
    **options: Any,
) -> Solved:
    """Solve the mixed-integer program, or another `program` that begins with its columns. `options` go to HiGHS.

    HiGHS takes a millionth for 0, so a small demand can leak through a shut gate with a large big M. Where its optimum
    rests on that, the program is solved again with the gate truly shut, and with it open.
    """
    reading = _Reading(model)
    best = start if start is not None and model.feasible(start) else None
    waiting, bounds, finished = [(program or mixed_program(model), -math.inf)], list[float](), True
    while waiting:
        branch, known = waiting.pop()
        answer = optimise(
            branch,
            budget,
            start=None if (first := start if best is None else best) is None else columns_of(model, first),
            on_solution=None if on_flow is None else lambda values: on_flow(reading.flow(values)),
            on_bound=on_bound if known == -math.inf else None,
            **options,
        )
        bound = math.inf if answer.status == "infeasible" else max(answer.bound, known)
        flow = None if answer.values is None else reading.without_leaks(branch, answer.values, budget)
        if flow is not None and (best is None or not model.feasible(best) or _is_better(model, flow, best)):
            best = flow
        few = len(bounds) < MOST_BRANCHES or options.get("mip_max_nodes", math.inf) > 10**6
        if _is_attained(model, best, answer, options.get("mip_rel_gap", 1e-4)):
            bounds.append(bound)
        elif answer.status == "optimal" and few and (sides := reading.branches(branch, answer.values)):
            waiting += [(side, bound) for side in sides]
        else:
            bounds.append(bound)
            finished &= answer.status == "optimal" and few and best is not None and model.feasible(best)
    if best is not None and min(bounds) == math.inf:
        # HiGHS contradicts a flow at hand.
        return Solved(best, -math.inf, False)
    return Solved(best, min(bounds), finished)


def _is_better(model: Model, flow: np.ndarray, other: np.ndarray) -> bool:
    return model.feasible(flow) and model.cost(flow) <= model.cost(other)


def _is_attained(model: Model, best: np.ndarray | None, answer: Answer, gap: float) -> bool:
    if answer.status != "optimal":
        return answer.status == "infeasible"
    wanted = max(answer.objective, answer.bound + gap * abs(answer.objective))
    return (
        best is not None
        and model.feasible(best)
        and model.cost(best) <= wanted + min(gap / 3, 3e-7) * abs(wanted) + 1e-9
    )


class _Reading:
    """From the values of the mixed program's columns to flows."""

    def __init__(self, model: Model) -> None:
        self.model, self._count = model, len(model.arcs)
        self._unit = units(model)[: self._count]
        self._gates = slice(self._count, self._count + len(model.gates))

    def flow(self, values: np.ndarray) -> np.ndarray:
        """Without the slack that HiGHS's tolerances allow: 29.999999 is 30, and a shut gate lets nothing through."""
        model, counts = self.model, values[: self._count]
        flow = (np.where(model.steps > 0, counts.round(), counts) * self._unit).round(9).clip(min=0)
        flow *= model.passable(values[self._gates] > 0.5)
        snapped = np.where(np.abs(flow - flow.round(2)) < 5e-6, flow.round(2), flow)
        return snapped if model.feasible(snapped) else flow

    def without_leaks(self, program: Program, values: np.ndarray, budget: Budget) -> np.ndarray:
        """Do without them if possible, and pay for their gates if not."""
        model, flow = self.model, self.flow(values)
        if model.feasible(flow):
            return flow
        paid, extra = values.copy(), Budget.of(max(budget.remaining, 0.5))
        paid[self._gates] = model.open_gates(values[: self._count] * self._unit)
        paid[: self._count] = np.where(model.gives_room, np.ceil(values[: self._count].round(12)), paid[: self._count])
        for choice in (values, paid):
            fixed = np.where(program.integer, choice.round(), np.nan)
            lower, upper = np.fmax(fixed, program.lower), np.fmin(fixed, program.upper)
            linear = replace(program, lower=lower, upper=upper, integer=np.zeros_like(program.integer))
            if (settled := optimise(linear, extra).values) is not None and (
                exact := refined(model, self.flow(settled), extra)
            ) is not None:
                return exact
        return flow

    def branches(self, program: Program, values: np.ndarray | None) -> list[Program]:
        """On the gate that leaks most; or else on the count of multiples that is furthest from whole, in goods."""
        assert values is not None
        model, carried = self.model, values[: self._count] * self._unit
        leaks = ((carried * (carried >= DUST)) @ model.behind) * (values[self._gates] < 0.5)
        if leaks.any():
            column = self._count + int(leaks.argmax())
            below, above = program.upper.copy(), program.lower.copy()
            below[: self._count][model.behind[:, [column - self._count]].nonzero()[0]] = 0
            below[column], above[column] = 0, 1
            return [replace(program, upper=below), replace(program, lower=above)]
        weight = abs(program.matrix).max(axis=0).toarray()
        off = np.abs(values - values.round()) * weight * (program.integer & (program.lower < program.upper))
        if off.max(initial=0) < DUST / 10:
            return []
        column = int(off.argmax())
        count, sides = values[column].round(), []
        for least, most in ((-math.inf, count - 1), (count + 1, math.inf), (count, count)):
            lower, upper = program.lower.copy(), program.upper.copy()
            lower[column], upper[column] = max(lower[column], least), min(upper[column], most)
            sides += [replace(program, lower=lower, upper=upper)] * bool(lower[column] <= upper[column])
        return sides
