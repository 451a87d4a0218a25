"""New plans for the annealer to improve. They hold every order once, but may overload machines."""

import numpy as np

from worker.solvers.schedule.identical.steps import Plan, Steps, used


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
