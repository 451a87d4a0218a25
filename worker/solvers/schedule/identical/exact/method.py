"""Method `exact`."""

import math

from app.problems.results import Diagnosis
from app.problems.schedule.refusals import SUBSET_ORDERS
from worker.solvers.schedule.identical.auto.memetic import Memetic
from worker.solvers.schedule.identical.bounds import floor_of
from worker.solvers.schedule.identical.context import Context
from worker.solvers.schedule.identical.diagnosis import explain_no_plan
from worker.solvers.schedule.identical.exact.loads import list_loads
from worker.solvers.schedule.identical.exact.partitioning import partition
from worker.solvers.schedule.identical.exact.proof import Proof
from worker.solvers.schedule.identical.exact.subsets import solve_by_subsets
from worker.solvers.schedule.identical.steps import Steps

MOST_SEQUENCES = 6_000_000
OPENING_GENERATIONS = 20
"""A good plan to beat rules out most columns of the set partitioning."""


def solve_exact(context: Context) -> None:
    run, steps = context.run, context.steps
    with run.stage("exact"):
        search = Memetic(context, steps)
        proof = _prove(context, steps, search)
        if proof.plan:
            search.admit(proof.plan)
        run.prove(steps.objective(proof.bound))
        run.generation(run.objective)
        search.offer_variations()
    if not proof.complete and run.budget.spent:
        run.stop_reason = "time_limit"
    if run.objective is None:
        if proof.complete or run.budget.spent:
            explain_no_plan(context, proved=proof.complete)
        else:
            summary = "Too many sets of orders fit a machine for method 'exact'. Use method 'auto'."
            run.give_up(Diagnosis(summary=summary), proved=False)


def _prove(context: Context, steps: Steps, search: Memetic) -> Proof:
    run = context.run
    floor = floor_of(steps, run.budget)
    if math.isinf(floor.cost):
        return Proof(None, math.inf, True)
    run.prove(steps.objective(floor.cost))
    if steps.orders <= SUBSET_ORDERS:
        return solve_by_subsets(steps, run.budget)
    search.fewest_machines = floor.machines
    while search.generations < OPENING_GENERATIONS and not (run.budget.spent or run.within_gap):
        search.advance()
        run.generation(run.objective, search.mean)
    if run.within_gap or (loads := list_loads(steps, MOST_SEQUENCES, run.budget)) is None:
        return Proof(None, floor.cost, False)
    known = None if search.leader.rank.overload else search.leader.plan
    return partition(steps, loads, known, floor.machines, run.budget, search.admit)
