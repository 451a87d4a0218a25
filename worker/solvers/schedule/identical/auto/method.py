"""Method `auto`: the search, with the bounds and proofs that the shop's size allows."""

import math

from worker.solvers.schedule.identical.auto.breeding import patched
from worker.solvers.schedule.identical.auto.memetic import Memetic
from worker.solvers.schedule.identical.bounds import LARGEST_ASSIGNMENT, Floor, floor_of
from worker.solvers.schedule.identical.context import Context
from worker.solvers.schedule.identical.diagnosis import explain_no_plan
from worker.solvers.schedule.identical.exact.loads import list_loads
from worker.solvers.schedule.identical.exact.partitioning import partition
from worker.solvers.schedule.identical.exact.subsets import solve_by_subsets
from worker.solvers.schedule.identical.pricing.diving import Diver
from worker.solvers.schedule.identical.pricing.relaxation import Relaxation
from worker.solvers.schedule.identical.steps import Steps
from worker.solvers.schedule.identical.tables import FREE_TIME, TOTAL_SETUP

SUBSET_ORDERS = 18
SUBSET_GENERATION = 2
PARTITION_GENERATION = 30
PARTITION_SEQUENCES = 600_000
PARTITION_COLUMNS = 3000
PARTITION_SHARE = 0.5
BOUND_SHARE = 0.2
PRICING_GENERATION = 2
PRICING_SHARE = 0.5
DWARFING = 100


def solve_auto(context: Context) -> None:
    run, steps = context.run, context.steps
    with run.stage("memetic"):
        search = Memetic(context, steps)
        floor = floor_of(steps, run.budget if run.repeatable else run.budget.share(BOUND_SHARE))
        search.fewest_machines, settled = floor.machines, math.isinf(floor.cost)
        _announce(context, search, floor)
        is_small = steps.orders + steps.machines <= LARGEST_ASSIGNMENT
        if steps.shop.objective == TOTAL_SETUP and is_small and not (settled or run.budget.spent):
            plan = patched(steps.passable())
            if not steps.rank(plan).overload:
                search.admit(plan)
        for _ in () if settled else run.generations():
            search.advance()
            if search.generations == PRICING_GENERATION and steps.orders > SUBSET_ORDERS and not run.within_gap:
                floor = _price(context, search, floor)
            _announce(context, search, floor)
            settled = math.isinf(floor.cost) or _try_proof(context, steps, search)
            run.generation(run.objective, search.mean)
            if settled:
                break
        run.prove(steps.objective(floor.cost))
        search.offer_variations()
    if run.objective is None:
        explain_no_plan(context, proved=settled)


def _announce(context: Context, search: Memetic, floor: Floor) -> None:
    """Where free time dwarfs any load, every plan is within `gap`, and the bound would end the search at once."""
    steps = context.steps
    is_dwarfed = steps.shop.objective == FREE_TIME and steps.shop.available > DWARFING * steps.limit
    if not is_dwarfed or search.leader.rank <= (0, floor.cost):
        context.run.prove(steps.objective(floor.cost))


def _price(context: Context, search: Memetic, floor: Floor) -> Floor:
    """Raise the floor, and give the search the prices to dive from."""
    run, steps = context.run, context.steps
    relaxation = Relaxation(steps, search.leader.plan)
    if not relaxation.is_worthwhile:
        return floor
    budget = run.budget if run.repeatable else run.budget.share(PRICING_SHARE)
    for found in relaxation.floors(floor.cost, run.rng, budget):
        floor = Floor(max(floor.machines, found.machines), max(floor.cost, found.cost))
        _announce(context, search, floor)
    search.fewest_machines = floor.machines
    if relaxation.prices is not None and math.isfinite(floor.cost):
        search.diver = Diver(relaxation, relaxation.prices, floor.cost)
    return floor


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
