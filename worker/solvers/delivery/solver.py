"""Solves a delivery by the method asked for."""

import math
from collections.abc import Callable

import numpy as np

from app.problems.delivery.example import example
from app.problems.delivery.problem import DeliveryProblem, HybridGaParameters
from app.problems.delivery.schema import DeliveryInstance, DeliveryPlan
from worker.solvers.budget import Budget
from worker.solvers.delivery.auto.method import solve_auto
from worker.solvers.delivery.context import Context
from worker.solvers.delivery.diagnosis import explain_no_plan, proof_of_no_plan
from worker.solvers.delivery.exhaustive import search_all
from worker.solvers.delivery.hybrid_ga.evolution import Evolution, solve_hybrid_ga
from worker.solvers.delivery.limits import cost_floor, limits_of
from worker.solvers.delivery.plans import Plan
from worker.solvers.delivery.route_first import solve_route_first
from worker.solvers.delivery.router.annealer import Annealer, Recipe, Router
from worker.solvers.delivery.router.pacing import Pacer
from worker.solvers.delivery.sequencing import GRID, good_sequences
from worker.solvers.delivery.tables import Region, region_of
from worker.solvers.run import Run

CLOSEST_STEPS_PER_CUSTOMER = 100
CLOSEST_SHARE = 0.2

METHODS: dict[str, Callable[[Context], bool | None]] = {
    "auto": solve_auto,
    "hybrid_ga": solve_hybrid_ga,
    "route_first": solve_route_first,
}
"""A method gives true if it has proved that there is no plan."""


def solve(instance: DeliveryInstance, starts: list[DeliveryPlan], run: Run) -> None:
    context = Context(instance, starts, run)
    if not instance.customers:
        context.offer(Plan(0.0, 0.0, (), ()))
        run.prove(0.0)
        return
    for start, plan in zip(starts, context.starts, strict=True):
        if (evaluation := DeliveryProblem().evaluate(instance, start)).feasible:
            context.offer(plan._replace(cost=evaluation.objective))
    if run.objective is None and (proof := proof_of_no_plan(context)):
        if not proof.unmet:
            _find_closest(context)
        explain_no_plan(context, proof, proved=True)
        return
    run.prove(cost_floor(context.region, context.limits))
    proved = METHODS[run.options.method](context)
    if run.objective is None:
        explain_no_plan(context, None, proved=bool(proved))


def _find_closest(context: Context) -> None:
    region, run = context.region, context.run
    recipe = Recipe(CLOSEST_STEPS_PER_CUSTOMER * region.customers, heat=1.0)
    annealer = Annealer(Router(region), np.argsort(context.limits.latest).tolist(), [], recipe, run.rng)
    for _ in Pacer(run).finish([annealer], run.budget.share(CLOSEST_SHARE)):
        pass
    context.offer(annealer.best())


def kernels_for(instance: DeliveryInstance, method: str) -> list[str]:
    """Every method may route, to show how close a day without a plan comes."""
    return ["routing", *{"auto": ["sequencing", "exhaustive"], "route_first": ["sequencing"]}.get(method, [method])]


def _two_customers() -> Region:
    document = example()
    return region_of(DeliveryProblem().read_instance(document | {"customers": document["customers"][5:7]}))


def _warm_up_routing() -> None:
    region = _two_customers()
    limits_of(region)
    Annealer(Router(region), (0, 1), [], Recipe(1, 1.0), np.random.default_rng(0))


def _warm_up_sequencing() -> None:
    region = _two_customers()
    good_sequences(region, np.zeros((2, GRID)), limits_of(region).latest, (0, 1), 1, np.random.default_rng(0))


def _warm_up_exhaustive() -> None:
    search_all(_two_customers(), Budget.of(math.inf))


def _warm_up_hybrid_ga() -> None:
    budget = Budget.of(math.inf)
    evolution = Evolution(_two_customers(), HybridGaParameters(population_size=4), np.random.default_rng(0))
    evolution.populate([], budget)
    evolution.advance(budget)


KERNELS = {
    "routing": _warm_up_routing,
    "sequencing": _warm_up_sequencing,
    "exhaustive": _warm_up_exhaustive,
    "hybrid_ga": _warm_up_hybrid_ga,
}
