"""Methods `auto` and `exact` for a real shop. They differ in how they share the time between search and proof."""

from itertools import chain, takewhile

from app.problems.schedule.machines import Machines, references
from app.problems.schedule.schema import ScheduleInstance, SchedulePlan
from worker.solvers.run import Run
from worker.solvers.schedule.shop.context import Context
from worker.solvers.schedule.shop.diagnosis.alone import broken_pins
from worker.solvers.schedule.shop.model.schedules import Schedule, timed
from worker.solvers.schedule.shop.proving import Prover
from worker.solvers.schedule.shop.search.breeding import repaired
from worker.solvers.schedule.shop.search.first_schedules import by_lists, by_urgencies
from worker.solvers.schedule.shop.search.memetic import Memetic


def solve(instance: ScheduleInstance, starts: list[SchedulePlan], run: Run) -> None:
    context = Context(instance, run)
    if not context.model.pins_fit and (diagnosis := broken_pins(context)):
        run.give_up(diagnosis, proved=True)
        return
    if not context.shop.orders:
        context.offer(only := timed(context.shop, context.shop.kind, context.shop.kind))
        context.prove(only.rank.cost)
        return
    with run.stage("exact" if run.options.method == "exact" else "memetic"):
        search = Memetic(context, _firsts(context, starts))
        prover = Prover(context, search)
        for _ in run.generations():
            if not prover.refuted:
                search.advance()
                prover.advance()
            run.generation(run.objective, search.mean)
            if prover.refuted:
                break
        if context.best is None:
            prover.explain()
        else:
            search.offer_variations()


def _firsts(context: Context, starts: list[SchedulePlan]) -> list[Schedule]:
    schedules = [repaired(context.shop, _rows(context, plan)) for plan in starts]
    unless_spent = takewhile(lambda _: not context.run.budget.spent, by_urgencies(context.shop))
    for schedule in chain(by_lists(context.shop), unless_spent):
        context.offer(schedule)
        schedules.append(schedule)
    return schedules


def _rows(context: Context, plan: SchedulePlan) -> dict[int, list[int]]:
    """Counted machines that the model leaves out are like those that it has, and take their place."""
    model = context.model
    orders = {name: number for number, name in enumerate(model.order_ids)}
    hosts = {name: number for number, name in enumerate(model.machine_ids)}
    names = Machines(context.instance).of_entries(plan)
    used = {name: entry.orders for name, entry in zip(names, plan.machines, strict=True) if name and entry.orders}
    taken = {*used, *(name for _, name in references(context.instance))}
    spare = (host for name, host in hosts.items() if name not in taken)
    rows = {hosts[name] if name in hosts else next(spare, 0): row for name, row in used.items()}
    return {host: [orders[name] for name in row if name in orders] for host, row in rows.items()}
