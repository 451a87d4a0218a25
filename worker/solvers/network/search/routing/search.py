"""Annealing over the gates."""

import math

import numpy as np

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import inlined, kernel
from worker.solvers.network.search.routing.ledger import commit, has_room, undo
from worker.solvers.network.search.routing.moves import choose_depth, exchange, exchange_sites, is_shut, rival, tidy
from worker.solvers.network.search.routing.rebalancing import rebalance_period
from worker.solvers.network.search.routing.state import NONE, OPEN, Routing
from worker.solvers.references import by_reference

MEMORY_SLACK = 0.05
"""A move that lost more than this share of its gate's scale, beyond what the temperature allows, is seldom retried."""
SAMPLE_SLACK = 0.1
"""The same, for the loss that a sample of the products points to."""


@inlined
def _propose(net: Routing, number: int) -> tuple[int, int]:
    """A gate to close and a gate to open, one of them the given one."""
    gate, chance = net.gates[number], uniform(net.stream)
    other = NONE
    if chance < 0.3:
        other = gate.later if chance < 0.15 else gate.earlier
    if other == NONE and (chance < 0.65 or (gate.status != OPEN and not has_room(net, number))):
        other = rival(net, number)
    if gate.status == OPEN:
        return number, other if is_shut(net, other) else NONE
    if not is_shut(net, number):
        return NONE, NONE
    return other if other != NONE and net.gates[other].status == OPEN else NONE, number


@kernel
def anneal(routing: Routing, candidates: np.ndarray, heat: float, work: int, follow_up: float, retry: float) -> int:
    """Try moves on gates drawn from the candidates until the work is done, and return how many were drawn.

    The temperature of a move is `heat` times its gate's scale. A site or an upstream set-up is judged unfairly while
    everything around it still suits the old plan, so a near miss is followed up and judged again, for at most a
    `follow_up` share of the work. A move that is remembered to be bad is tried with the chance `retry`.
    """
    net = by_reference(routing)
    totals = net.totals[0]
    start, followed, proposed = totals.work, 0, 0
    while totals.work < start + work and len(candidates) > 0:
        totals.work += 5
        proposed += 1
        closing, opening = _propose(net, candidates[below(net.stream, len(candidates))])
        if closing == NONE and opening == NONE:
            continue
        gate, cost = net.gates[max(closing, opening)], totals.cost
        allowed = cost - heat * gate.scale * math.log(1 - uniform(net.stream))
        key = ((closing + 2) * 1_000_003 + (opening + 2) * 7_919) % 2_147_483_647
        memory = net.losses[key % len(net.losses)]
        hopeless = memory.index == key and cost + memory.amount > allowed + MEMORY_SLACK * gate.scale
        if hopeless and uniform(net.stream) > retry:
            continue

        # The more of its share is left, the wider the misses that are followed up.
        reach = (
            gate.leads * gate.scale * min(max(follow_up * (totals.work - start) - followed, 0.0) / (0.1 * work), 1.0)
        )
        depth, boldness = choose_depth(net, closing), 0.05 + 0.6 * uniform(net.stream) ** 2
        if gate.sampled:
            loss = exchange_sites(
                net, closing, opening, depth, boldness, allowed - cost + reach + SAMPLE_SLACK * gate.scale
            )
        else:
            loss = 0.0 if exchange(net, closing, opening, depth, boldness) else np.inf
        done = loss == 0
        if done and allowed < totals.cost < allowed + reach:
            before = totals.work
            if gate.is_site:
                rebalance_period(net, gate.period)
            if totals.cost > allowed:
                tidy(net, 0, closing, opening)
            followed += totals.work - before
        memory.index, memory.amount = key, totals.cost - cost if done else loss
        if not done or totals.cost > allowed:
            undo(net, 0, cost)
        commit(net)
    return proposed


@kernel
def kick(routing: Routing, candidates: np.ndarray, tries: int) -> int:
    """Make the least costly of a few moves whatever it costs, and lock its gates. Returns one of them, or NONE."""
    net = by_reference(routing)
    totals = net.totals[0]
    cost, least, chosen = totals.cost, np.inf, (NONE, NONE)
    for _ in range(10 * tries if len(candidates) > 0 else 0):
        closing, opening = _propose(net, candidates[below(net.stream, len(candidates))])
        if tries == 0 or (closing == NONE and opening == NONE):
            continue
        done = exchange(net, closing, opening, choose_depth(net, closing), 0.5)
        if done and (opening == NONE or net.gates[opening].users > 0):
            tries -= 1
            if totals.cost < least:
                least, chosen = totals.cost, (closing, opening)
        undo(net, 0, cost)
        commit(net)
    if max(chosen) != NONE and not exchange(net, chosen[0], chosen[1], choose_depth(net, chosen[0]), 0.5):
        undo(net, 0, cost)
    commit(net)
    for number in chosen:
        if number != NONE:
            net.gates[number].locked = True
    return max(chosen)
