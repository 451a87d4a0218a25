"""Dynamic programming over sets of orders, each set a bit mask."""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from worker.solvers.budget import Budget
from worker.solvers.compiled import kernel
from worker.solvers.schedule.identical.exact.proof import Proof
from worker.solvers.schedule.identical.steps import Plan, Steps
from worker.solvers.schedule.identical.tables import FREE_TIME, MAKESPAN

SETS_PER_CALL = 2048


def solve_by_subsets(steps: Steps, budget: Budget) -> Proof:
    ends = np.empty((1 << steps.orders, steps.orders))
    loads = np.zeros(len(ends))
    for start in range(1, len(ends), SETS_PER_CALL):
        if budget.spent:
            return Proof(None, -math.inf, False)
        _sequence_sets(steps.time, ends, loads, start, min(start + SETS_PER_CALL, len(ends)))
    loads[loads > steps.limit] = np.inf
    if (sets := best_split(steps, loads, budget)) is None:
        return Proof(None, -math.inf, False)
    plan: Plan = [_sequence(steps, ends, members) for members in sets]
    return Proof(plan, steps.rank(plan).cost, True) if plan else Proof(None, math.inf, True)


def best_split(steps: Steps, loads: np.ndarray, budget: Budget) -> list[int] | None:
    """Each machine's set, given every set's load. Empty if there is no plan, and None if time runs out."""
    return (_split_for_free_time if steps.shop.objective == FREE_TIME else _split_evenly)(steps, loads, budget)


@kernel
def _sequence_sets(time: np.ndarray, ends: np.ndarray, loads: np.ndarray, start: int, stop: int) -> None:
    """Held and Karp's recursion: when each set can be done on one machine, for each last order."""
    for members in range(start, stop):
        loads[members], lasts = math.inf, members
        while lasts:
            last = trailing_zeros(lasts)
            lasts &= lasts - 1
            earlier = others = members ^ (1 << last)
            end = math.inf if earlier else time[len(time) - 1, last]
            while others:
                other = trailing_zeros(others)
                others &= others - 1
                end = min(end, ends[earlier, other] + time[other, last])
            ends[members, last] = end
            loads[members] = min(loads[members], end)


@kernel
def _add_machine(
    costs: np.ndarray, rest: np.ndarray, best: np.ndarray, largest: bool, start: int, stop: int, shift: int
) -> None:
    """Give one machine each set's first order and any others; `rest` prices what is left, shifted down by `shift`."""
    for members in range(start, stop):
        left = others = members & (members - 1)
        least = math.inf
        while True:
            own, later = costs[members ^ left], rest[left >> shift]
            least = min(least, max(own, later) if largest else own + later)
            if left == 0:
                break
            left = (left - 1) & others
        best[members] = least


def _fill(costs: np.ndarray, rest: np.ndarray, best: np.ndarray, largest: bool, shift: int, budget: Budget) -> bool:
    for start in range(1, len(best), SETS_PER_CALL):
        if budget.spent:
            return False
        _add_machine(costs, rest, best, largest, start, min(start + SETS_PER_CALL, len(best)), shift)
    return True


def _split_for_free_time(steps: Steps, loads: np.ndarray, budget: Budget) -> list[int] | None:
    """Any set may be the lightest machine's; the other orders take as few machines as they can."""
    everything = len(loads) - 1
    if math.isfinite(loads[everything]):
        return [everything]
    if steps.machines == 1:
        return []
    counts, fewest = np.where(np.isfinite(loads), 1.0, np.inf), np.zeros(len(loads))
    if not _fill(counts, fewest, fewest, False, 0, budget):
        return None
    if fewest[everything] > steps.machines:
        return []
    candidates = np.flatnonzero(fewest[::-1] == fewest[everything] - 1)
    sets = [int(candidates[np.argmin(loads[candidates])])]
    while left := everything ^ sum(sets):
        parts = _first_parts(left)
        sets.append(int(parts[np.argmin(counts[parts] + fewest[left ^ parts])]))
    return sets


def _split_evenly(steps: Steps, loads: np.ndarray, budget: Budget) -> list[int] | None:
    """Machine k takes the first order left, so the sets left for it lack orders 0 to k - 1: its table is smaller."""
    largest = steps.shop.objective == MAKESPAN
    tables = [np.full(len(loads) >> steps.machines, np.inf)]
    tables[0][0] = 0.0
    for machine in range(steps.machines - 1, 0, -1):
        tables.insert(0, np.zeros(len(loads) >> machine))
        if not _fill(loads[:: 1 << machine].copy(), tables[1], tables[0], largest, 1, budget):
            return None
    sets, left = [], len(loads) - 1
    for machine, rest in enumerate(tables):
        if left:
            parts = _first_parts(left)
            costs = (np.maximum if largest else np.add)(loads[parts], rest[(left ^ parts) >> (machine + 1)])
            if math.isinf(costs.min()):
                return []
            sets.append(int(parts[np.argmin(costs)]))
            left ^= sets[-1]
    return sets


def _first_parts(members: int) -> np.ndarray:
    """The subsets that hold the set's first order."""
    first, *others = _orders_in(members)
    parts = np.array([1 << first])
    for order in others:
        parts = np.concatenate([parts, parts | 1 << order])
    return parts


def _orders_in(members: int) -> list[int]:
    return [order for order in range(members.bit_length()) if members >> order & 1]


def _sequence(steps: Steps, ends: np.ndarray, members: int) -> list[int]:
    backwards = [steps.orders]
    while orders := _orders_in(members):
        backwards.append(orders[np.argmin(ends[members, orders] + steps.time[orders, backwards[-1]])])
        members ^= 1 << backwards[-1]
    return backwards[:0:-1]
