"""CP-SAT through PyJobShop, with one worker, on a shop whose times are whole numbers.

Its set-ups do not pause for downtime as ours do. Only its sequences are taken, and the evaluator times them.
"""

import math
from typing import Any

import numpy as np

from app.problems.schedule.problem import ScheduleProblem
from benchmarks.peers.refusal import Unsuitable
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.building import build

MOST_PAIRS = 2_000_000


def pyjobshop(document: dict[str, Any], seconds: float, seed: int) -> dict[str, Any] | None:
    from pyjobshop import Model

    ours = build(instance := ScheduleProblem().read_instance(document))
    shop, model = ours.shop, Model()
    _check(shop, bool(instance.pinned or instance.shifts))
    machines = [model.add_machine(_breaks(shop, machine)) for machine in range(shop.machines)]
    tasks = [_add_order(model, shop, order, machines) for order in range(shop.orders)]
    for order, task in enumerate(tasks):
        for awaited in shop.awaited_by(order):
            model.add_end_before_start(tasks[awaited], task)
    for number, machine in enumerate(machines):
        _add_setups(model, shop, number, machine, tasks)
    model.set_objective(
        weight_makespan=int(shop.makespan_cost),
        weight_total_tardiness=int(shop.weight.any()),
        weight_total_setup_time=int(shop.setup_cost),
    )
    result = model.solve(time_limit=seconds, display=False, num_workers=1, random_seed=seed)
    if math.isinf(result.objective):
        return None
    rows: list[list[str]] = [[] for _ in machines]
    for name, task in sorted(zip(ours.order_ids, result.best.tasks, strict=False), key=lambda pair: pair[1].start):
        rows[task.resources[0]].append(name)
    return {"machines": [{"id": name, "orders": row} for name, row in zip(ours.machine_ids, rows, strict=True)]}


def _check(shop: Shop, has_pins_or_shifts: bool) -> None:
    numbers = (shop.duration, shop.first_setup, shop.changeover, shop.release, shop.due, shop.weight, shop.opens)
    if shop.frees_machines or has_pins_or_shifts or any((np.floor(each) != each).any() for each in numbers):
        raise Unsuitable("PyJobShop is run only on whole numbers, and without free_time, pins or shifts")
    if np.isinf(shop.changeover).any() or np.isinf(shop.first_setup).any():
        raise Unsuitable("PyJobShop has no forbidden changeovers")
    if (np.isfinite(shop.duration).sum(axis=0) ** 2).sum() > MOST_PAIRS:
        raise Unsuitable("PyJobShop's model would have too many pairs of orders")


def _breaks(shop: Shop, machine: int) -> list[tuple[int, int]]:
    if shop.calendar[machine] < 0:
        return []
    window, breaks, closed = shop.window_at[shop.calendar[machine], 0], [], 0.0
    while closed < math.inf:
        breaks += [(int(closed), int(shop.opens[window]))] if shop.opens[window] > closed else []
        closed, window = shop.closes[window], window + 1
    return breaks


def _add_order(model: Any, shop: Shop, order: int, machines: list[Any]) -> Any:
    is_due = math.isfinite(shop.due[order]) and shop.weight[order] > 0
    job = model.add_job(int(shop.weight[order]), due_date=int(shop.due[order])) if is_due else None
    latest = min(shop.deadline[order], shop.available)
    limits = {"latest_end": int(latest)} if math.isfinite(latest) else {}
    task = model.add_task(job, int(shop.release[order]), allow_breaks=len(shop.opens) > 0, **limits)
    for machine, time in zip(machines, shop.duration[order], strict=True):
        if math.isfinite(time):
            model.add_mode(task, machine, int(time))
    return task


def _add_setups(model: Any, shop: Shop, number: int, machine: Any, tasks: list[Any]) -> None:
    """A task of no length, fixed at the machine's start, gives the first order its set-up."""
    orders = np.flatnonzero(np.isfinite(shop.duration[:, number]))
    times = shop.changeover[shop.table[number]][np.ix_(shop.kind[orders], shop.kind[orders])]
    times = np.where(shop.batch[orders, None] == shop.batch[orders], 0, times) + shop.own_setup[orders]
    for row, column in np.argwhere(times).tolist():
        if row != column:
            model.add_setup_time(machine, tasks[orders[row]], tasks[orders[column]], int(times[row, column]))
    if shop.first_setup[orders, number].any() or shop.ready[number]:
        opening = model.add_task(earliest_start=0, latest_start=0)
        model.add_mode(opening, machine, int(shop.ready[number]))
        for order in orders:
            model.add_setup_time(machine, opening, tasks[order], int(shop.first_setup[order, number]))
