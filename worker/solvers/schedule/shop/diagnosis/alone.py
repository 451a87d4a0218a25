"""Orders that are in trouble whatever the others do."""

import math
from collections.abc import Iterator

import numpy as np

from app.problems.quoting import quoted
from app.problems.results import Diagnosis, Finding
from app.problems.schedule.problem import ScheduleProblem
from app.problems.schedule.schema import SchedulePlan
from worker.solvers.schedule.shop.bounds.limits import Limits
from worker.solvers.schedule.shop.context import Context
from worker.solvers.schedule.shop.diagnosis.wording import MOST_FINDINGS, machines_named, moment, orders_named
from worker.solvers.schedule.shop.model.schedules import lateness


def broken_pins(context: Context) -> Diagnosis | None:
    """What the evaluator has against the pinned orders by themselves."""
    model = context.model
    entries = [{"id": name, "orders": row} for name, row in zip(model.machine_ids, model.pinned_ids, strict=True)]
    evaluation = ScheduleProblem().evaluate(context.instance, SchedulePlan.model_validate({"machines": entries}))
    unmet = [
        Finding(kind="pinned", where=each.where, amount=each.amount, message=f"As pinned, {each.message}.")
        for each in evaluation.violations
        if each.rule != "missing_order"
    ]
    if not unmet:
        return None
    return Diagnosis(summary=f"{unmet[0].message} Change the pin, or ease that rule.", unmet=unmet[:MOST_FINDINGS])


def hopeless_orders(context: Context, limits: Limits) -> Diagnosis | None:
    shop, ends = context.shop, limits.end.min(axis=1)
    if len(stuck := np.flatnonzero(np.isinf(ends) & np.isfinite(limits.head))):
        unmet = [_without_changeover(context, order) for order in stuck[:MOST_FINDINGS].tolist()]
        return Diagnosis(summary=f"{unmet[0].message} Allow a changeover to it.", unmet=unmet)
    late = np.flatnonzero(lateness(ends, np.minimum(shop.deadline, shop.available)))
    if not len(late):
        return None
    shown = late[:MOST_FINDINGS].tolist()
    unmet = [_too_late(context, order, float(ends[order])) for order in shown]
    causes = [list(_delays(context, limits, order)) for order in shown]
    summary = " ".join(finding.message for finding in [unmet[0], *causes[0]])
    summary += f" {len(late)} orders cannot end in time in all." * (len(late) > 1)
    return Diagnosis(summary=summary, unmet=unmet, causes=[each for row in causes for each in row][:MOST_FINDINGS])


def _without_changeover(context: Context, order: int) -> Finding:
    name, machines = context.model.order_ids[order], machines_named(context, np.isfinite(context.shop.duration[order]))
    message = f"Order {quoted(name)} cannot be set up on {machines}: every way to change over to it is forbidden."
    return Finding(kind="no_changeover", where={"order": name}, message=message)


def _too_late(context: Context, order: int, end: float) -> Finding:
    shop, name = context.shop, context.model.order_ids[order]
    kind, rule, limit = "deadline_out_of_reach", "its deadline", float(shop.deadline[order])
    if limit == math.inf:
        kind, rule, limit = "order_too_long", "available_time", shop.available
    message = f"Order {quoted(name)} cannot end before {moment(context, end)}, but {rule} is {moment(context, limit)}."
    return Finding(kind=kind, where={"order": name}, amount=end - limit, message=message)


def _delays(context: Context, limits: Limits, order: int) -> Iterator[Finding]:
    """What makes up the time to its earliest end."""
    shop, pool = context.shop, int(limits.end[order].argmin())
    machine, head, end = limits.example[pool], float(limits.head[order]), float(limits.end[order, pool])
    name, host, ready = context.model.order_ids[order], context.model.machine_ids[machine], float(shop.ready[machine])
    who, there, start = f"Order {quoted(name)}", {"order": name, "machine": host}, max(head, ready)
    if ready > head:
        message = f"Machine {quoted(host)}, where order {quoted(name)} ends first, is not free before "
        yield Finding(kind="machine_not_free", where=there, amount=ready, message=f"{message}{moment(context, ready)}.")
    elif chain := _chain(context, limits, order):
        message = f"{who} waits until {moment(context, head)} at least for {orders_named(context, chain)} before it."
        where = {"order": name, "predecessor": context.model.order_ids[chain[-1]]}
        yield Finding(kind="predecessors", where=where, amount=head, message=message)
    elif head > 0:
        after_pin = bool(next(each.after for each in context.instance.orders if each.id == name))
        reason = "is not released, or waits for a pinned order, until" if after_pin else "is not released until"
        message = f"{who} {reason} {moment(context, head)}."
        yield Finding(kind="release", where={"order": name}, amount=head, message=message)
    curve = limits.capacity.of(pool)
    busy = float(curve.at(end) - curve.at(start))
    if (down := end - start - busy) > limits.slack:
        message = f"Machine {quoted(host)} is down for {down:.7g} before order {quoted(name)} can end."
        yield Finding(kind="downtime", where=there, amount=down, message=message)
    own = float(limits.duration[order, pool])
    setting_up = f", and {busy - own:.7g} passes until it is set up" * (busy - own > limits.slack)
    message = f"{who} takes {own:.7g} on machine {quoted(host)}{setting_up}."
    yield Finding(kind="own_time", where=there, amount=max(own, busy), message=message)


def _chain(context: Context, limits: Limits, order: int) -> list[int]:
    """The predecessors that hold it longest, the first of them first."""
    shop, chain = context.shop, []
    while limits.head[order] > shop.release[order]:
        awaited = shop.awaited_by(order)
        chain.append(order := int(awaited[limits.end[awaited].min(axis=1).argmax()]))
    return chain[::-1]
