"""Searching a model with like units and modest penalties, in place of one with grams beside tonnes or 999999999."""

import math
from dataclasses import replace

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.context import Context, Scope, relaxation_of
from worker.solvers.network.explain.shortfall import LP_ARCS, MIP_ARCS
from worker.solvers.network.model.conditioning import in_units, product_units, softened, with_only_costs
from worker.solvers.network.model.flows import Model
from worker.solvers.network.programs.refinement import refined
from worker.solvers.network.programs.solving import solve_flows, solve_mixed
from worker.solvers.network.search.routing.router import Router

SWEEPS = 300


class Conditioned(Scope):
    """A plan's true cost is its cost here, and `divisor` less one times its softened penalties."""

    def __init__(self, context: Context, unit: np.ndarray, swamping: np.ndarray, divisor: float) -> None:
        model, arcs = context.model, context.model.arcs.copy()
        arcs["cost"][swamping] /= divisor
        model = replace(model, arcs=arcs) if (unit == 1).all() else in_units(replace(model, arcs=arcs), unit)
        super().__init__(model, context.run, context.rng, context.threads)
        self._context, self._unit, self.divisor = context, np.append(unit, 1)[arcs["product"]], divisor
        self._penalties, self._least_penalty, self.has_start = model.arcs["cost"] * swamping, 0.0, context.has_start
        assert context.best_flow is not None
        self.best_flow = context.best_flow / self._unit
        self.best_cost = model.cost(self.best_flow)

    def _pass_on(self, flow: np.ndarray, cost: float) -> None:
        context = self._context
        if (true := refined(context.model, flow * self._unit, self.run.budget)) is not None:
            context.offer(true)

    def prove(self, bound: float) -> None:
        super().prove(bound)
        self._context.prove(self.bound + (self.divisor - 1) * self._least_penalty)

    def publish(self, mean: float | None = None) -> None:
        self._context.publish(mean if self.divisor == 1 else None)

    @property
    def within_gap(self) -> bool:
        return super().within_gap or self._context.within_gap

    @property
    def evades(self) -> bool:
        """Whether the best plan here may pay more of the penalties than it has to."""
        assert self.best_flow is not None
        return bool(self.best_flow @ self._penalties > self._least_penalty * (1 + 1e-9) + 1e-9)

    def bound_penalties(self, budget: Budget) -> None:
        """The least that any plan pays of them."""
        if not self.evades:
            return
        arcs, money, least = self.model.arcs, self._penalties[self._penalties > 0].min(), 0.0
        model = with_only_costs(self.model, self._penalties / money)
        if len(arcs) <= LP_ARCS:
            least = solve_flows(model, np.ones(len(arcs), dtype=bool), budget.share(0.7)).bound
        if len(arcs) <= MIP_ARCS and (model.restricts.any() or model.steps.any()):
            least = max(least, solve_mixed(model, budget, mip_rel_gap=1e-9, mip_max_nodes=500).bound)
        elif least < 0 or len(arcs) > LP_ARCS:
            least = _lagrangian_bound(model, self.rng, budget)
        self._least_penalty = money * max(least, 0.0) if math.isfinite(least) else 0.0
        self.prove(self.model.least_cost)


def _lagrangian_bound(model: Model, rng: np.random.Generator, budget: Budget) -> float:
    if budget.spent:
        return -math.inf
    relaxation = relaxation_of(model, lambda: Router(model, rng))
    while not budget.spent and relaxation.sweeps < SWEEPS:
        relaxation.improve()
    return relaxation.bound


def conditioned(context: Context) -> Conditioned | None:
    """None if the model is fine as it is."""
    model = context.model
    assert context.best_flow is not None
    unit = product_units(model) if model.tiered else np.ones(model.product_count)
    swamping, divisor = softened(model, context.best_flow)
    return None if divisor == 1 and (unit == 1).all() else Conditioned(context, unit, swamping, divisor)
