"""Method `auto`: the search, with the bounds and proofs that the shop's size allows."""

import math

from worker.solvers.schedule.identical.auto.memetic import Memetic
from worker.solvers.schedule.identical.bounds import floor_of
from worker.solvers.schedule.identical.context import Context
from worker.solvers.schedule.identical.diagnosis import explain_no_plan
from worker.solvers.schedule.identical.exact.loads import list_loads
from worker.solvers.schedule.identical.exact.partitioning import partition
from worker.solvers.schedule.identical.exact.subsets import solve_by_subsets
from worker.solvers.schedule.identical.steps import Steps

SUBSET_ORDERS = 18
SUBSET_GENERATION = 2
PARTITION_GENERATION = 30
PARTITION_SEQUENCES = 600_000
PARTITION_COLUMNS = 3000
PARTITION_SHARE = 0.5
BOUND_SHARE = 0.2


def solve_auto(context: Context) -> None:
    run, steps = context.run, context.steps
    with run.stage("memetic"):
        search = Memetic(context, steps)
        floor = floor_of(steps, run.budget if run.repeatable else run.budget.share(BOUND_SHARE))
        search.fewest_machines, settled = floor.machines, math.isinf(floor.cost)
        run.prove(steps.objective(floor.cost))
        for _ in () if settled else run.generations():
            search.advance()
            settled = _try_proof(context, steps, search)
            run.generation(run.objective, search.mean)
            if settled:
                break
        search.offer_variations()
    if run.objective is None:
        explain_no_plan(context, proved=settled)


def _try_proof(context: Context, steps: Steps, search: Memetic) -> bool:
    """Whether the best plan is now proved optimal, or the shop infeasible."""
    run = context.run
    if run.within_gap:
        return False
    if steps.orders <= SUBSET_ORDERS and search.generations == SUBSET_GENERATION:
        proof = solve_by_subsets(steps, run.budget)
    elif search.generations == PARTITION_GENERATION:
        budget = run.budget if run.repeatable else run.budget.share(PARTITION_SHARE)
        if (loads := list_loads(steps, PARTITION_SEQUENCES, budget)) is None:
            return False
        known = None if search.leader.rank.overload else search.leader.plan
        proof = partition(steps, loads, known, search.fewest_machines, budget, search.admit, PARTITION_COLUMNS)
    else:
        return False
    if proof.plan:
        search.admit(proof.plan)
    run.prove(steps.objective(proof.bound))
    return proof.complete
