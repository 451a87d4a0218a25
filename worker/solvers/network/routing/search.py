"""Annealing over the gates."""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, kernel
from worker.solvers.network.routing.ledger import commit, has_room, undo
from worker.solvers.network.routing.moves import choose_depth, exchange, is_shut, rival, tidy
from worker.solvers.network.routing.rebalancing import rebalance_period
from worker.solvers.network.routing.state import NONE, OPEN, Routing
from worker.solvers.references import by_reference


class Heat(NamedTuple):
    temperature: float
    site_temperature: float = 0.0
    second_chance: float = 0.0
    """A move that is turned down, but loses less than this share of its gates' cost, is followed up and judged again."""
    setup_chance: float = 0.0
    flags: int = 3
    retry: float = 1.0
    slack: float = 0.0


@inlined
def _propose(net: Routing, number: int) -> tuple[int, int]:
    """A gate to close and a gate to open, one of them the given one."""
    gate, chance = net.gates[number], uniform(net.stream)
    other = NONE
    if chance < 0.3:
        other = gate.later if chance < 0.15 else gate.earlier
    elif chance < 0.6 or (gate.status != OPEN and not has_room(net, number)):
        other = rival(net, number)
    if gate.status == OPEN:
        return number, other if is_shut(net, other) else NONE
    if not is_shut(net, number):
        return NONE, NONE
    return other if other != NONE and net.gates[other].status == OPEN else NONE, number


@kernel
def anneal(routing: Routing, candidates: np.ndarray, heat: Heat, work: int) -> None:
    """Try moves on gates drawn from the candidates until the work is done."""
    net = by_reference(routing)
    totals = net.totals[0]
    end = totals.work + work
    while totals.work < end:
        totals.work += 5
        closing, opening = _propose(net, candidates[below(net.stream, len(candidates))])
        if closing == NONE and opening == NONE:
            continue
        cost = totals.cost
        gate = net.gates[max(closing, opening)]
        temperature = heat.site_temperature if gate.is_site else heat.temperature
        allowed = cost - temperature * math.log(1 - uniform(net.stream))
        key = ((closing + 2) * 1_000_003 + (opening + 2) * 7_919) % 2_147_483_647
        memory = net.losses[key % len(net.losses)]
        if memory.index == key and memory.amount > allowed - cost + heat.slack * gate.cost and uniform(net.stream) > heat.retry:
            continue
        done = exchange(net, closing, opening, choose_depth(net, closing), 0.05 + 0.6 * uniform(net.stream) ** 2)
        share = heat.second_chance if gate.is_site else heat.setup_chance * (gate.cost > 0 and net.nodes[net.arcs[net.lists[gate.first_arc]].head].kind < 2)
        if done and allowed < totals.cost < allowed + share * gate.cost * uniform(net.stream):
            if gate.is_site and heat.flags & 1:
                rebalance_period(net, gate.period)
            if totals.cost > allowed and heat.flags & 2:
                tidy(net, 0, closing, opening)
        memory.index, memory.amount = key, totals.cost - cost if done else np.inf
        if not done or totals.cost > allowed:
            undo(net, 0, cost)
        commit(net)
