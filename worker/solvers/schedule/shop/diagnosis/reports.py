"""The diagnosis of orders that clash, and of a search that found no plan."""

import math
from collections.abc import Iterator

import numpy as np

from app.problems.quoting import quoted
from app.problems.results import Diagnosis, Finding
from worker.solvers.schedule.shop.bounds.limits import Limits, limits_of, setups_between
from worker.solvers.schedule.shop.bounds.windows import Window, overloaded
from worker.solvers.schedule.shop.context import Context
from worker.solvers.schedule.shop.diagnosis.clashes import MOST_ORDERS, has_no_schedule, relaxed
from worker.solvers.schedule.shop.diagnosis.wording import MOST_FINDINGS, machines_named, moment, orders_named
from worker.solvers.schedule.shop.model.schedules import Schedule, lateness

ADVICE = "Move a deadline or available_time, take an order out, or add machine time."


def clash_of(context: Context, limits: Limits, orders: np.ndarray, window: Window | None = None) -> Diagnosis:
    """The orders are proved to clash; by this `window` of the whole shop, if there is one."""
    names, hosts = orders_named(context, orders), np.isfinite(context.shop.duration[orders]).any(axis=0)
    machines, pools = machines_named(context, hosts), limits
    where = {"machine": context.model.machine_ids[hosts.argmax()]} if hosts.sum() == 1 else {}
    message = f"On {machines}, every assignment and sequence of these orders ends one too late or is forbidden."
    cause, summary = Finding(kind="no_sequence", where=where, message=message), f"{names} cannot all end in time."
    advice = ADVICE
    if len(orders) <= MOST_ORDERS:
        part = relaxed(context.shop, limits, orders)
        if has_no_schedule(part._replace(deadline=np.full(len(orders), math.inf), available=math.inf)):
            message = f"On {machines}, every sequence of these orders needs a forbidden changeover."
            cause, window = Finding(kind="forbidden_changeovers", where=where, message=message), None
            summary, advice = f"{names} cannot all be set up.", "Allow a changeover between them, or add a machine."
        elif window is None and np.isfinite((pools := limits_of(part)).end).any(axis=1).all():
            window = overloaded(pools)
            window = window if window is not None and len(window.orders) == len(orders) else None
    if window is not None:
        closes, done = float(limits.latest[orders].max()), float(window.done[-1])
        excess = float(f"{done - closes + pools.slack:.4g}")
        message = (
            f"They compete for {machines} between {moment(context, window.opens)} and {moment(context, closes)}, "
            f"and their work overruns that by about {excess:.10g} or more."
        )
        cause = Finding(kind="overload", where=where, amount=excess, message=message)
    unmet = [_in_clash(context, limits, order) for order in orders[:MOST_FINDINGS].tolist()]
    return Diagnosis(summary=f"O{summary[1:]} {cause.message} {advice}", unmet=unmet, causes=[cause])


def best_attempt(context: Context, attempt: Schedule, *, proved: bool) -> Diagnosis:
    """For a shop in which no small clash is known."""
    shop, ids = context.shop, context.model.order_ids
    over = lateness(attempt.end, np.minimum(shop.deadline, shop.available))
    late, unmet = np.argsort(-over, kind="stable")[: np.count_nonzero(over)], []
    for order in late[:MOST_FINDINGS].tolist():
        where = {"order": ids[order], "machine": context.model.machine_ids[attempt.machine[order]]}
        message = f"In the best attempt, order {quoted(ids[order])} ends {over[order]:.10g} too late."
        unmet.append(Finding(kind="late_in_best_attempt", where=where, amount=float(over[order]), message=message))
    forbidden = list(_forbidden(context, attempt)) if attempt.rank.forbidden else []
    summary = "The machines cannot do all the orders in time." if proved else "No plan was found; none is ruled out."
    if len(late):
        summary += f" The best attempt left {orders_named(context, late)} late."
    if forbidden:
        summary += f" {forbidden[0].message}"
    summary += f" {ADVICE}" if proved else " Allow more time, or ease these rules."
    return Diagnosis(summary=summary, unmet=(unmet + forbidden)[:MOST_FINDINGS])


def _in_clash(context: Context, limits: Limits, order: int) -> Finding:
    shop, name, latest = context.shop, context.model.order_ids[order], float(limits.latest[order])
    machines = machines_named(context, np.isfinite(shop.duration[order]))
    message = f"Order {quoted(name)} takes at least {shop.duration[order].min():.10g} on {machines}"
    if limits.head[order] > 0:
        message += f", from {moment(context, limits.head[order])} on"
    if latest < math.inf:
        message += f", and must end by {moment(context, latest)}"
        message += " to leave time for the orders after it" * bool(latest < min(shop.deadline[order], shop.available))
    return Finding(kind="clash", where={"order": name}, message=f"{message}.")


def _forbidden(context: Context, attempt: Schedule) -> Iterator[Finding]:
    shop, ids = context.shop, context.model.order_ids
    for machine, row in enumerate(attempt.rows()):
        host = context.model.machine_ids[machine]
        for place, order in enumerate(row):
            setup = setups_between(shop, machine, row[place - 1 : place], row[place : place + 1])
            if math.isinf(setup.item() if place else shop.first_setup[order, machine]):
                message = f"In the best attempt, the changeover to order {quoted(ids[order])} is forbidden."
                yield Finding(
                    kind="forbidden_in_best_attempt", where={"order": ids[order], "machine": host}, message=message
                )
