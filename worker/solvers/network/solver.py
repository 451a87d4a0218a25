"""Solves a network by the method asked for."""

import numpy as np

from app.problems.network.plan import NetworkPlan
from app.problems.network.problem import NetworkProblem
from app.problems.network.schema import NetworkInstance
from worker.solvers.incumbents import Candidate
from worker.solvers.network.builder import build_model
from worker.solvers.network.context import Context
from worker.solvers.network.hybrid_ga.evolution import solve_hybrid_ga
from worker.solvers.network.hybrid_ga.operators import silver_meal
from worker.solvers.network.integrated_ga.methods import solve_integrated_ga, solve_lot_for_lot, warm_up_integrated_ga
from worker.solvers.network.mip import solve_mip, solve_two_stage_mip
from worker.solvers.network.plans import flow_of
from worker.solvers.network.relaxation.volume import Relaxation
from worker.solvers.network.routing import upkeep
from worker.solvers.network.routing.router import Router
from worker.solvers.network.routing.search import Heat, anneal
from worker.solvers.network.tables import Tables
from worker.solvers.run import Run

METHODS = {
    "auto": solve_hybrid_ga,
    "hybrid_ga": solve_hybrid_ga,
    "integrated_ga": solve_integrated_ga,
    "lot_for_lot": solve_lot_for_lot,
    "mip": solve_mip,
    "two_stage_mip": solve_two_stage_mip,
}


def solve(instance: NetworkInstance, starts: list[NetworkPlan], run: Run) -> None:
    tables = Tables(instance)
    context = Context(tables, build_model(tables), run)
    for plan in starts:
        flow = flow_of(tables, context.model, plan)
        context.starts.append(flow)
        # The evaluator's tolerance is wider than the model's, and a result is never worse than a plan it accepts.
        evaluation = NetworkProblem().evaluate(instance, plan)
        if evaluation.feasible:
            run.incumbents.add(Candidate(evaluation.objective, context.decisions(flow), plan.model_dump))
            context.offer(flow)
    METHODS[run.options.method](context)


def warm_up() -> None:
    warm_up_integrated_ga()
    problem = NetworkProblem()
    router = Router(build_model(Tables(problem.read_instance(problem.example()))), np.random.default_rng(0))
    router.route(router.open_gates, 0.1)
    router.rebalance()
    upkeep.update_prices(router.net, 0.0)
    anneal(router.net, router.gates, Heat(0.0, 0.0, 0.0), 1)
    relaxation = Relaxation(router)
    relaxation.improve()
    relaxation.shares()
    silver_meal(np.ones(1), np.ones(1), np.ones(1), np.ones(1, dtype=bool))
