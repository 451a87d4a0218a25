"""Annealing over the gates."""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, kernel
from worker.solvers.network.routing.ledger import commit, has_room, undo
from worker.solvers.network.routing.moves import choose_depth, exchange, is_shut, rival, tidy
from worker.solvers.network.routing.state import NONE, OPEN, Routing


class Heat(NamedTuple):
    temperature: float
    tidy_rate: float
    """How often a promising move that is turned down gets a second chance, with the set-ups around it adapted."""
    tidy_reach: float
    """A move is promising if it loses less than this share of its gates' cost."""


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
def anneal(net: Routing, candidates: np.ndarray, heat: Heat, work: int) -> None:
    """Try moves on gates drawn from the candidates until the work is done."""
    totals = net.totals[0]
    end = totals.work + work
    while totals.work < end:
        totals.work += 5
        closing, opening = _propose(net, candidates[below(net.stream, len(candidates))])
        if closing == NONE and opening == NONE:
            continue
        cost = totals.cost
        allowed = cost - heat.temperature * math.log(1 - uniform(net.stream))
        done = exchange(net, closing, opening, choose_depth(net, closing), 0.05 + 0.6 * uniform(net.stream) ** 2)
        stake = max(net.gates[closing].cost * (closing != NONE), net.gates[opening].cost * (opening != NONE))
        if done and allowed < totals.cost < allowed + heat.tidy_reach * stake and uniform(net.stream) < heat.tidy_rate:
            tidy(net, 0, closing, opening)
        if not done or totals.cost > allowed:
            undo(net, 0, cost)
        commit(net)
