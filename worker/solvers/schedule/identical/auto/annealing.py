"""Simulated annealing of the sum of the loads, with a fine for each machine above its target.

The objective enters through the targets, which stay below the best plan met: every machine's for `makespan`, and
the first machine's for `free_time`. A fine grows while its machine is above target, which passes the excess around
until some machine has room.
"""

import math
from typing import NamedTuple

from worker.solvers.chance import below, uniform
from worker.solvers.compiled import kernel, routine
from worker.solvers.references import by_reference
from worker.solvers.schedule.identical.auto.lineup import Lineup, retime, write_best
from worker.solvers.schedule.identical.auto.moves import exchange, shift
from worker.solvers.schedule.identical.tables import FREE_TIME, MAKESPAN

NEIGHBOUR_SHARE = 0.7
FINE_GROWTH = 1.1
LEAST_FINE = 0.1
GREATEST_FINE = 300.0


class Climate(NamedTuple):
    objective: int
    limit: float
    temperature: float
    margin: float
    """How far below the record a target is."""
    leniency: float
    """The share of the time that a machine may spend above target without its fine growing."""
    rounds: int
    moves: int
    """In each round. Fines change between rounds."""


@kernel
def anneal(arrays: Lineup, climate: Climate) -> int:
    """Return the rounds done: fewer than asked for if `free_time` has gained a machine."""
    lineup = by_reference(arrays)
    for machine in range(len(lineup.size)):
        retime(lineup, machine)
    if _keep_record(lineup, climate):
        return 0
    witness = 0
    for done in range(climate.rounds):
        _revise_fines(lineup, climate)
        for _ in range(climate.moves):
            if _try_move(lineup, climate.temperature) and lineup.load[witness] <= climate.limit:
                witness = _heaviest(lineup)
                if _keep_record(lineup, climate):
                    return done
    return climate.rounds


@routine
def _try_move(lineup: Lineup, temperature: float) -> bool:
    stream, orders = lineup.stream, len(lineup.machine)
    order = below(stream, orders)
    if uniform(stream) < NEIGHBOUR_SHARE:
        other = lineup.predecessors[order, int(uniform(stream) ** 2 * lineup.predecessors.shape[1])]
        host, cut = lineup.machine[other], lineup.place[other]
    else:
        host = below(stream, len(lineup.size))
        cut = below(stream, lineup.size[host] + 1)
    allowance = -temperature * math.log(1 - uniform(stream))
    if host == lineup.machine[order]:
        return shift(lineup, host, cut, order, allowance)
    return exchange(lineup, host, cut, order, allowance)


@routine
def _heaviest(lineup: Lineup) -> int:
    heaviest = 0
    for machine in range(len(lineup.load)):
        if lineup.load[machine] > lineup.load[heaviest]:
            heaviest = machine
    return heaviest


@routine
def _keep_record(lineup: Lineup, climate: Climate) -> bool:
    """Save the plan if it is the best so far, and say whether it frees a machine for `free_time`."""
    total, lightest, heaviest, freed = 0.0, math.inf, 0.0, False
    for machine in range(len(lineup.load)):
        load = lineup.load[machine]
        if load > climate.limit:
            return False
        total, lightest, heaviest = total + load, min(lightest, load), max(heaviest, load)
        freed |= lineup.size[machine] == 0
    freed &= climate.objective == FREE_TIME
    cost = lightest if climate.objective == FREE_TIME else heaviest if climate.objective == MAKESPAN else total
    if freed or cost < lineup.record[0]:
        lineup.record[0] = cost
        write_best(lineup)
    return freed


@routine
def _revise_fines(lineup: Lineup, climate: Climate) -> None:
    relief = FINE_GROWTH**-climate.leniency
    pressed = min(climate.limit, max(lineup.record[0] - climate.margin, 0.0))
    for machine in range(len(lineup.load)):
        judged = climate.objective == MAKESPAN or (climate.objective == FREE_TIME and machine == 0)
        lineup.target[machine] = pressed if judged else climate.limit
        factor = FINE_GROWTH if lineup.load[machine] > lineup.target[machine] else relief
        lineup.fine[machine] = min(max(lineup.fine[machine] * factor, LEAST_FINE), GREATEST_FINE)
