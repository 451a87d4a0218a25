"""From a chromosome to sequences: nearest set-up on each machine, then adjacent pairwise interchange."""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.compiled import kernel, routine
from worker.solvers.references import by_reference
from worker.solvers.schedule.identical.tables import FREE_TIME, MAKESPAN


class Decoder(NamedTuple):
    setup: np.ndarray
    """With a last row of initial set-ups, and a last column of zeros. What is forbidden is merely too long."""
    processing: np.ndarray
    limit: float
    available: float
    objective: int
    sequence: np.ndarray
    """The orders, machine after machine."""
    first: np.ndarray
    """Where each machine's orders start in `sequence`."""
    load: np.ndarray


@kernel
def decode(decoder: Decoder, genes: np.ndarray) -> float:
    return cost_of(by_reference(decoder), genes)


@routine
def cost_of(decoder: Decoder, genes: np.ndarray) -> float:
    """As in `Steps.rank`, or infinite if a machine is overloaded."""
    if not _group(decoder, genes):
        return math.inf
    used, total, lightest, heaviest = 0, 0.0, math.inf, 0.0
    for machine in range(len(decoder.load)):
        start, stop = decoder.first[machine], decoder.first[machine + 1]
        if start == stop:
            continue
        _nearest_first(decoder, start, stop)
        _interchange(decoder, start, stop)
        load, last = decoder.load[machine], len(genes)
        for place in range(start, stop):
            load += decoder.setup[last, decoder.sequence[place]]
            last = decoder.sequence[place]
        if load > decoder.limit:
            return math.inf
        used, total, lightest, heaviest = used + 1, total + load, min(lightest, load), max(heaviest, load)
    if decoder.objective == FREE_TIME:
        return (used - 1) * decoder.available + lightest
    return heaviest if decoder.objective == MAKESPAN else total


@routine
def _group(decoder: Decoder, genes: np.ndarray) -> bool:
    """False if processing alone overloads a machine."""
    machines = len(decoder.load)
    for machine in range(machines):
        decoder.load[machine], decoder.first[machine] = 0.0, 0
    for order in range(len(genes)):
        decoder.first[genes[order]] += 1
        decoder.load[genes[order]] += decoder.processing[order]
        if decoder.load[genes[order]] > decoder.limit:
            return False
    for machine in range(1, machines):
        decoder.first[machine] += decoder.first[machine - 1]
    decoder.first[machines] = len(genes)
    for order in range(len(genes) - 1, -1, -1):
        decoder.first[genes[order]] -= 1
        decoder.sequence[decoder.first[genes[order]]] = order
    return True


@routine
def _nearest_first(decoder: Decoder, start: int, stop: int) -> None:
    sequence, last = decoder.sequence, len(decoder.sequence)
    for place in range(start, stop - 1):
        nearest = place
        for other in range(place + 1, stop):
            if decoder.setup[last, sequence[other]] < decoder.setup[last, sequence[nearest]]:
                nearest = other
        sequence[place], sequence[nearest] = sequence[nearest], sequence[place]
        last = sequence[place]


@routine
def _interchange(decoder: Decoder, start: int, stop: int) -> None:
    sequence, setup, idle, improved = decoder.sequence, decoder.setup, len(decoder.sequence), True
    while improved:
        improved = False
        for place in range(start, stop - 1):
            one, other = sequence[place], sequence[place + 1]
            before = sequence[place - 1] if place > start else idle
            after = sequence[place + 2] if place + 2 < stop else idle
            now = setup[before, one] + setup[one, other] + setup[other, after]
            if setup[before, other] + setup[other, one] + setup[one, after] < now * (1 - 1e-12):
                sequence[place], sequence[place + 1], improved = other, one, True
