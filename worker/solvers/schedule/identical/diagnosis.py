"""Why the orders do not fit, in the caller's ids."""

import math
from collections.abc import Iterator

import numpy as np

from app.problems.quoting import quoted
from app.problems.results import Diagnosis, Finding
from worker.solvers.budget import Budget
from worker.solvers.schedule.identical.auto.annealer import Annealer
from worker.solvers.schedule.identical.auto.breeding import completed, fill
from worker.solvers.schedule.identical.bounds import earliest_finish, floor_of
from worker.solvers.schedule.identical.context import Context
from worker.solvers.schedule.identical.exact.subsets import solve_by_subsets
from worker.solvers.schedule.identical.steps import ROUNDING, Steps
from worker.solvers.schedule.identical.tables import FREE_TIME

MOST_FINDINGS = 100
SUBSET_ORDERS = 15
MOVES_PER_ORDER = 20_000
LEAST_SECONDS = 0.3
"""Spent even after the time limit, which is when most searches give up."""
MOST_SECONDS = 3.0


def explain_no_plan(context: Context, *, proved: bool = False) -> None:
    """Diagnose a run that has no plan. `proved` if the method has shown that none exists."""
    run, shop, steps = context.run, context.shop, context.steps
    if too_long := list(_too_long(context)):
        summary = f"{too_long[0].message} Shorten or split it, or raise available_time."
        if len(too_long) > 1:
            summary += f" {len(too_long)} orders are too long in all."
        run.give_up(Diagnosis(summary=summary, unmet=too_long[:MOST_FINDINGS]), proved=True)
        return
    grace, allowed = Budget.of(LEAST_SECONDS), run.budget
    budget = Budget(grace.start, grace.start + MOST_SECONDS, lambda: grace.spent and allowed.spent)
    proved = proved or math.isinf(floor_of(steps, budget.share(0.3)).cost)
    enough, least = _machines_that_do(steps, run.rng, budget)
    proved = proved or (least and (enough is None or enough > shop.machines))
    causes = list(_without_neighbours(context))[:MOST_FINDINGS]
    fleet = f"{shop.machines} machine{'s' * (shop.machines != 1)}"
    summary = f"The orders do not fit on {fleet}." if proved else f"No plan was found for {fleet}; none is ruled out."
    if math.isinf(shop.available) and (proved or enough is None or enough > shop.machines):
        summary += " Forbidden changeovers are the only obstacle."
    if enough is None:
        remedy = "Allow" if math.isinf(shop.available) else "Raise available_time, or allow"
        summary += f" None was found with more machines either. {remedy} more changeovers."
    elif enough <= shop.machines:
        summary = "This run found no plan, but one exists. Use method 'auto', or allow more time."
    else:
        message = f"{enough} machines would do."
        causes.insert(0, Finding(kind="machines", amount=enough, message=message))
        summary += f" {message}"
    run.give_up(Diagnosis(summary=summary, causes=causes), proved=proved)


def _too_long(context: Context) -> Iterator[Finding]:
    shop = context.shop
    finish = earliest_finish(context.steps.within(math.inf))
    for order in np.flatnonzero(finish > shop.available * (1 + ROUNDING)):
        name = context.ids[order]
        message = (
            f"Order {quoted(name)} cannot end before {finish[order]:.12g}, set-up included, "
            f"but a machine has only {shop.available:.12g}."
        )
        amount = float(finish[order] - shop.available)
        yield Finding(kind="order_too_long", where={"order": name}, amount=amount, message=message)


def _without_neighbours(context: Context) -> Iterator[Finding]:
    allowed = np.isfinite(context.shop.setup)
    np.fill_diagonal(allowed, False)
    for name, follows, precedes in zip(context.ids, allowed.any(axis=0), allowed.any(axis=1), strict=True):
        if not follows and not precedes:
            kind, reason = "no_neighbour", "may neither follow nor precede another, so it needs a machine of its own"
        elif not follows:
            kind, reason = "no_predecessor", "may follow no other, so it must be first on its machine"
        elif not precedes:
            kind, reason = "no_successor", "may precede no other, so it must be last on its machine"
        else:
            continue
        yield Finding(kind=kind, where={"order": name}, message=f"Order {quoted(name)} {reason}.")


def _machines_that_do(steps: Steps, rng: np.random.Generator, budget: Budget) -> tuple[int | None, bool]:
    """The machines in the best plan found when there are as many as orders, and whether that is proved the least."""
    steps = steps._replace(shop=steps.shop._replace(machines=steps.orders, available=steps.limit, objective=FREE_TIME))
    if steps.orders <= SUBSET_ORDERS and (proof := solve_by_subsets(steps, budget)).complete:
        return len(proof.plan) if proof.plan else None, True
    annealer, steps = Annealer(steps, rng), steps.passable()
    plan, enough = fill(steps, steps.orders), None
    while True:
        if steps.rank(plan).overload:
            plan = annealer.improve(plan, MOVES_PER_ORDER * steps.orders, rng, budget)
        if steps.rank(plan).overload:
            return enough, False
        if (enough := len(plan)) == 1 or budget.spent:
            return enough, False
        plan = completed(steps, plan, enough - 1)
