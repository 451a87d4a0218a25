"""Solving a flow model with HiGHS."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.highs import Program, optimise
from worker.solvers.network.model.flows import Model
from worker.solvers.network.programs.formulation import Stretch, columns_of, flow_program, mixed_program, units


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
    program: Program | None = None,
    **options: Any,
) -> Solved:
    """Solve the mixed-integer program, or another `program` with its columns. `options` go to HiGHS."""
    program = program or mixed_program(model)
    count, steps, unit = len(model.arcs), model.steps, units(model)[: len(model.arcs)]
    gates = slice(count, count + len(model.gates))

    def cleaned(values: np.ndarray) -> np.ndarray:
        """Without the slack that HiGHS's tolerances allow: 29.999999 is 30, and a shut gate lets nothing through."""
        flow = (np.where(steps > 0, values[:count].round(), values[:count]) * unit).round(9).clip(min=0)
        flow *= model.passable(values[gates] > 0.5)
        snapped = np.where(np.abs(flow - flow.round(2)) < 5e-6, flow.round(2), flow)
        return snapped if model.feasible(snapped) else flow

    answer = optimise(
        program,
        budget,
        start=None if start is None else columns_of(model, start),
        on_solution=None if on_flow is None else lambda values: on_flow(cleaned(values)),
        **options,
    )
    if answer.values is None:
        return Solved(None, math.inf if answer.status == "infeasible" else answer.bound, answer.status == "infeasible")
    flow = cleaned(answer.values)
    if not model.feasible(flow):
        # The flow relied on a trickle through a shut gate. Do without it if possible, and pay for the gate if not.
        paid = answer.values.copy()
        paid[gates] = model.open_gates(answer.values[:count] * unit)
        settled = (_with_integers_fixed(program, values, budget) for values in (answer.values, paid))
        flow = next((cleaned(values) for values in settled if values is not None), flow)
    return Solved(flow, answer.bound, answer.status == "optimal")


def _with_integers_fixed(program: Program, values: np.ndarray, budget: Budget) -> np.ndarray | None:
    fixed = np.where(program.integer, values.round(), np.nan)
    lower, upper = np.fmax(fixed, program.lower), np.fmin(fixed, program.upper)
    linear = replace(program, lower=lower, upper=upper, integer=np.zeros_like(program.integer))
    return optimise(linear, Budget.of(max(budget.remaining, 0.5))).values
