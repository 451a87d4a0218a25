"""New plans for the annealer to improve. They hold every order once, but may overload machines."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from worker.solvers.schedule.identical.bounds import tour_matrix
from worker.solvers.schedule.identical.steps import Plan, Steps, used
from worker.solvers.schedule.identical.tables import FREE_TIME


def fill(steps: Steps, machines: int) -> Plan:
    """One machine after another, each time with the shortest set-up that fits."""
    # An order's last chance of a short set-up matters more than a short set-up that it can also have later.
    usual = steps.time[:, :-1].min(axis=0)
    waiting = np.ones(steps.orders, bool)
    plan: Plan = []
    while waiting.any() and len(plan) < machines:
        sequence, last, load = [], steps.orders, 0.0
        while len(fitting := np.flatnonzero(waiting & (load + steps.time[last, :-1] <= steps.limit))):
            order = int(fitting[np.argmin(steps.time[last, fitting] - usual[fitting])])
            sequence.append(order)
            waiting[order], last, load = False, order, load + steps.time[last, order]
        if not sequence:
            break
        plan.append(sequence)
    return completed(steps, plan, machines)


def patched(steps: Steps) -> Plan:
    """Karp's patching of the cheapest assignment's cycles: near the least total set-up, but blind to the limit."""
    matrix, orders = tour_matrix(steps, steps.machines), steps.orders
    following = linear_sum_assignment(matrix)[1]
    while True:
        plan: Plan = []
        for order in following[orders:].tolist():
            plan.append([])
            while order < orders:
                plan[-1].append(order)
                order = int(following[order])
        placed = np.array([*range(orders, len(matrix)), *(order for sequence in plan for order in sequence)])
        if not len(loose := np.setdiff1d(np.arange(orders), placed)):
            return used(plan)
        cycle = [loose[0]]
        while following[cycle[-1]] != cycle[0]:
            cycle.append(following[cycle[-1]])
        now = matrix[np.arange(len(matrix)), following]
        added = matrix[np.ix_(cycle, following[placed])] + matrix[np.ix_(placed, following[cycle])].T
        one, other = np.unravel_index(np.argmin(added - now[cycle, None] - now[placed]), added.shape)
        following[[cycle[one], placed[other]]] = following[[placed[other], cycle[one]]]


def completed(steps: Steps, plan: Plan, machines: int) -> Plan:
    """On at most `machines` machines, keeping the fullest, with each missing order where it ends soonest."""
    seen: set[int] = set()
    distinct = []
    for sequence in plan:
        distinct.append([order for order in dict.fromkeys(sequence) if order not in seen])
        seen.update(sequence)
    plan = used(distinct)
    plan = [plan[machine] for machine in np.argsort(-steps.loads(plan), kind="stable")[:machines]]
    loads = np.zeros(machines)
    loads[: len(plan)] = steps.loads(plan)
    plan += [[] for _ in range(machines - len(plan))]
    lasts = np.array([sequence[-1] if sequence else steps.orders for sequence in plan])
    for order in sorted(set(range(steps.orders)).difference(*plan)):
        machine = int(np.argmin(loads + steps.time[lasts, order]))
        plan[machine].append(order)
        loads[machine] += steps.time[lasts[machine], order]
        lasts[machine] = order
    return used(plan)


def resumed(steps: Steps, start: Plan) -> Plan:
    """An initial plan with each order once. For `free_time` it takes an idle machine only if it has to."""
    passable = steps.passable()
    if steps.shop.objective == FREE_TIME:
        lacking = steps.orders - len(set().union(*start))
        extra = 0
        while extra < lacking and len(start) + extra < steps.machines:
            if not passable.rank(plan := completed(passable, start, max(len(start) + extra, 1))).overload:
                return plan
            extra += 1 + extra // 2
    return completed(passable, start, steps.machines)


def crossover(steps: Steps, mother: Plan, father: Plan, machines: int, rng: np.random.Generator) -> Plan:
    """Some of the mother's machines whole, and what remains of the father's."""
    share = rng.uniform(0.1, 0.6)
    return completed(steps, [sequence for sequence in mother if rng.random() < share] + father, machines)


def variations(plan: Plan, machines: int, count: int, rng: np.random.Generator) -> list[Plan]:
    """Copies with one order moved or two swapped."""
    found = []
    for _ in range(count):
        copy = [list(sequence) for sequence in plan] + [[] for _ in range(min(1, machines - len(plan)))]
        source, host = copy[rng.integers(len(plan))], copy[rng.integers(len(copy))]
        place = rng.integers(len(source))
        if host and rng.random() < 0.5:
            other = rng.integers(len(host))
            source[place], host[other] = host[other], source[place]
        else:
            order = source.pop(place)
            host.insert(rng.integers(len(host) + 1), order)
        found.append(used(copy))
    return found
