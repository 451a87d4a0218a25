"""Solves a network by the method asked for."""

import math

import numpy as np

from app.problems.network.factory_example import factory_example
from app.problems.network.features import is_factory
from app.problems.network.plan import NetworkPlan
from app.problems.network.problem import NetworkProblem
from app.problems.network.schema import NetworkInstance
from worker.solvers.budget import Budget
from worker.solvers.incumbents import Candidate
from worker.solvers.network.bounds.covers.storage import warm_up_covers
from worker.solvers.network.bounds.pegging.with_fees import FeeRelaxation
from worker.solvers.network.bounds.pegging.with_shares import PeggingRelaxation
from worker.solvers.network.bounds.sweeps import brief_sweeps
from worker.solvers.network.bounds.tiered.relaxation import Relaxation
from worker.solvers.network.context import Context
from worker.solvers.network.explain.alternatives import add_alternatives
from worker.solvers.network.explain.binding_capacities import binding_capacities
from worker.solvers.network.methods.auto.method import solve_auto
from worker.solvers.network.methods.hybrid_ga.evolution import solve_hybrid_ga
from worker.solvers.network.methods.hybrid_ga.operators import silver_meal
from worker.solvers.network.methods.integrated_ga.methods import (
    solve_integrated_ga,
    solve_lot_for_lot,
    warm_up_integrated_ga,
)
from worker.solvers.network.methods.mip import solve_mip, solve_two_stage_mip
from worker.solvers.network.methods.replan.method import solve_replan
from worker.solvers.network.model.builder.assembly import build_model
from worker.solvers.network.model.plans import flow_of
from worker.solvers.network.model.tables import Tables
from worker.solvers.network.programs.idle_stock import without_idle_stock
from worker.solvers.network.search.candidate_arcs import FEW_ARCS
from worker.solvers.network.search.freight.assignment import warm_up_assignment
from worker.solvers.network.search.lot_sizing.sizer import LotSizer
from worker.solvers.network.search.mrp.planning import plan_requirements
from worker.solvers.network.search.partition_crossover import merge
from worker.solvers.network.search.routing import upkeep
from worker.solvers.network.search.routing.router import Router
from worker.solvers.network.search.routing.search import kick
from worker.solvers.run import Run

EXPLAINING_SECONDS_PER_ARC, EXPLAINING_SECONDS_PER_FACTORY_ARC = 5e-6, 2.5e-5
RELAXING_SECONDS_PER_ARC, MOST_EXPLAINING_SECONDS = 2e-6, 4.0
MANY_PRODUCTS = 100
ALTERNATIVES_SHARE = 0.1
BOUND_SHARE, BOUND_SWEEPS = 0.03, 100

METHODS = {
    "auto": solve_auto,
    "hybrid_ga": solve_hybrid_ga,
    "integrated_ga": solve_integrated_ga,
    "lot_for_lot": solve_lot_for_lot,
    "mip": solve_mip,
    "replan": solve_replan,
    "two_stage_mip": solve_two_stage_mip,
}


def solve(instance: NetworkInstance, starts: list[NetworkPlan], run: Run) -> None:
    tables = Tables(instance, as_factory=_is_item_master(instance, run.options.method))
    context = Context(tables, without_idle_stock(build_model(tables)), run)
    for plan in starts:
        flow = flow_of(tables, context.model, plan)
        context.starts.append(flow)
        context.has_start = True
        # The evaluator's tolerance is wider than the model's, and a result is never worse than a plan it accepts.
        evaluation = NetworkProblem().evaluate(instance, plan)
        if evaluation.feasible:
            run.incumbents.add(Candidate(evaluation.objective, context.decisions(flow), plan.model_dump))
            context.offer(flow)
    if run.options.method not in ("auto", "mip"):
        _bound_briefly(context)
    time_limit = run.options.time_limit
    per_arc = EXPLAINING_SECONDS_PER_ARC if tables.tiered else EXPLAINING_SECONDS_PER_FACTORY_ARC
    explaining = min(
        0.1 + per_arc * len(context.model.arcs),
        0.05 * time_limit,
        math.inf if tables.tiered else MOST_EXPLAINING_SECONDS,
    )
    with run.reserving(explaining * (len(context.model.limits) > 0)):
        with run.reserving(ALTERNATIVES_SHARE * time_limit * (run.options.alternatives > 0)):
            METHODS[run.options.method](context)
        if run.options.method != "replan":
            add_alternatives(context, run.budget)
    if run.bound is None and context.best_flow is not None:
        late = run.budget.remaining < RELAXING_SECONDS_PER_ARC * len(context.model.arcs) - 1
        if late:
            context.prove(context.model.least_cost)
        else:
            context.raise_bound()
    _explain(context)


def _bound_briefly(context: Context) -> None:
    """For the methods that prove nothing themselves."""
    budget = context.run.budget.share(BOUND_SHARE)
    context.raise_bound()
    sweeps = brief_sweeps(context.model, BOUND_SWEEPS)
    while context.relaxation.sweeps < sweeps and not budget.spent:
        context.raise_bound()


def _explain(context: Context) -> None:
    run, flow = context.run, context.best_flow
    leader = run.incumbents.leader
    if flow is None or leader is None or not math.isclose(leader.objective, context.best_cost, rel_tol=1e-6):
        return
    # A small network is explained even after a stop: it takes a moment.
    small = len(context.model.arcs) <= FEW_ARCS
    budget = Budget.of(0.3) if small and run.budget.remaining < 0.3 else run.budget
    leader.explanation = binding_capacities(context, flow, budget)


def _is_item_master(instance: NetworkInstance, method: str) -> bool:
    """Many products, and sites that decide little: the search for factories, a few products at a time, is faster."""
    if method != "auto" or len(instance.products) <= MANY_PRODUCTS or instance.open_limits:
        return False
    fixed = sum(site.fixed_cost or 0 for site in instance.sites if site.status != "open")
    return 3 * fixed <= sum(row.setup_cost or 0 for row in instance.site_products)


def kernels_for(instance: NetworkInstance, method: str) -> list[str]:
    return [
        "factory" if _is_item_master(instance, method) or is_factory(instance) else "routing",
        *["integrated_ga"] * (method in ("integrated_ga", "lot_for_lot")),
    ]


def _warm_up_routing() -> None:
    problem = NetworkProblem()
    router = Router(build_model(Tables(problem.read_instance(problem.example()))), np.random.default_rng(0))
    router.route(router.open_gates, 0.1)
    router.rebalance()
    upkeep.update_prices(router.net, 0.0, 1.0, 1.0, 0, 0)
    router.descend(1)
    kick(router.net, router.gates, 1)
    merge(router.model, router.flow(), router.flow())
    relaxation = Relaxation(router)
    relaxation.improve()
    relaxation.shares()
    warm_up_covers()
    silver_meal(np.ones(1), np.ones(1), np.ones(1), np.ones(1, dtype=bool))


def _warm_up_factory() -> None:
    model, budget = build_model(Tables(NetworkProblem().read_instance(factory_example()))), Budget.of(math.inf)
    flow = plan_requirements(model)
    PeggingRelaxation(model).improve()
    FeeRelaxation(model).improve()
    warm_up_covers()
    warm_up_assignment()
    sizer = LotSizer(model, np.random.default_rng(0))
    sizer.start_from(flow, budget, stepping=False)
    sizer.round_lots(budget)
    sizer.losses(1)
    sizer.anneal(0, 1)
    merge(model, flow, flow)
    silver_meal(np.ones(1), np.ones(1), np.ones(1), np.ones(1, dtype=bool))


KERNELS = {"routing": _warm_up_routing, "factory": _warm_up_factory, "integrated_ga": warm_up_integrated_ga}
