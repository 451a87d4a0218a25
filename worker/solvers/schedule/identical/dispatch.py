"""Dispatch rules: the plans that a planner would make by hand, which no method may fall behind."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.schedule.identical.heuristics import is_whole, nearest_setup
from worker.solvers.schedule.identical.steps import Plan, Steps, used
from worker.solvers.schedule.identical.tables import FREE_TIME, MAKESPAN

Rule = Callable[[Steps], Plan]

BISECTIONS = 8


def dispatched(steps: Steps) -> list[Plan]:
    """The feasible ones, the best first."""
    if steps.shop.objective == FREE_TIME:
        return _ranked(steps, [nearest_setup(steps)])
    uncut = steps.within(math.inf)
    turns = np.argsort(-steps.shop.processing, kind="stable"), np.arange(steps.orders)
    plans = [_first_free(uncut), *(_soonest_end(uncut, turn.tolist()) for turn in turns)]
    if steps.shop.objective != MAKESPAN or not _ranked(steps, plans):
        plans += _filled(nearest_setup, steps)
    return _ranked(steps, plans)


def adapted(rule: Rule, steps: Steps, budget: Budget) -> list[Plan]:
    """The feasible plans, the best first, of a rule that fills one machine after another, as suits `free_time`."""
    if steps.shop.objective == FREE_TIME:
        return _ranked(steps, [rule(steps)])
    levelled = _ranked(steps, list(_levelled(rule, steps, budget))) if steps.shop.objective == MAKESPAN else []
    return levelled or _ranked(steps, _filled(rule, steps))


def _ranked(steps: Steps, plans: list[Plan]) -> list[Plan]:
    ranked = sorted((steps.rank(plan), plan) for plan in plans if is_whole(steps, plan))
    return [plan for rank, plan in ranked if not rank.overload]


def _first_free(steps: Steps) -> Plan:
    """The machine that is free first takes the order with the shortest set-up."""
    plan: Plan = [[] for _ in range(steps.machines)]
    loads, barred = np.zeros(steps.machines), np.zeros(steps.orders)
    while math.isfinite(loads[machine := int(loads.argmin())]):
        sequence = plan[machine]
        setups = (steps.shop.setup[sequence[-1]] if sequence else steps.shop.initial) + barred
        order = int(setups.argmin())
        loads[machine] += setups[order] + steps.shop.processing[order]
        if math.isfinite(setups[order]):
            sequence.append(order)
            barred[order] = np.inf
    return used(plan)


def _soonest_end(steps: Steps, turn: list[int]) -> Plan:
    """Each order in its turn goes to the machine on which it ends soonest."""
    plan: Plan = [[] for _ in range(steps.machines)]
    loads, lasts = np.zeros(steps.machines), np.full(steps.machines, steps.orders)
    for order in turn:
        ends = loads + steps.time[lasts, order]
        if math.isinf(ends[machine := int(ends.argmin())]):
            break
        plan[machine].append(order)
        loads[machine], lasts[machine] = ends[machine], order
    return used(plan)


def _filled(rule: Rule, steps: Steps) -> list[Plan]:
    """Without the limit too, so that one which does not bind costs nothing."""
    plans = [rule(steps.within(math.inf))]
    if steps.loads(plans[0]).max() > steps.limit:
        plans.append(rule(steps))
    return [_split(steps, plan) for plan in plans]


def _split(steps: Steps, plan: Plan) -> Plan:
    """Idle machines take over where an initial set-up saves most on a changeover."""
    time = steps.shop.setup
    savings = [
        (time[before, after] - steps.shop.initial[after], after)
        for sequence in plan
        for before, after in pairwise(sequence)
    ]
    cuts = {order for saving, order in sorted(savings, reverse=True)[: steps.machines - len(plan)] if saving > 0}
    pieces: Plan = []
    for sequence in plan:
        for place, order in enumerate(sequence):
            if place == 0 or order in cuts:
                pieces.append([])
            pieces[-1].append(order)
    return pieces


def _levelled(rule: Rule, steps: Steps, budget: Budget) -> Iterator[Plan]:
    """Bisect for the least load up to which the rule has to fill the machines, whatever the limit."""
    uncut = steps.within(math.inf)
    low = max(steps.work / steps.machines, float(steps.shop.processing.max()))
    high = min((uncut.rank(plan).cost for plan in dispatched(uncut)), default=uncut.limit)
    for _ in range(BISECTIONS):
        if is_whole(steps, plan := rule(uncut._replace(limit=(low + high) / 2))):
            high = uncut.rank(plan).cost
            yield plan
        else:
            low = (low + high) / 2
        if budget.spent:
            return
