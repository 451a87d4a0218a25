"""The plan that an annealer works on."""

from typing import NamedTuple

import numpy as np

from worker.solvers.compiled import routine


class Lineup(NamedTuple):
    time: np.ndarray
    predecessors: np.ndarray
    """For each order, those it follows at least cost."""
    rows: np.ndarray
    """Each machine's orders from place 1, with the idle index before and after them."""
    size: np.ndarray
    load: np.ndarray
    machine: np.ndarray
    place: np.ndarray
    end: np.ndarray
    target: np.ndarray
    """The load above which a machine is fined."""
    fine: np.ndarray
    """Per unit of time above the target."""
    spare: np.ndarray
    best: np.ndarray
    """The best feasible plan met: each machine's orders, then the idle index."""
    record: np.ndarray
    """That plan's cost, leaving out the machines' own."""
    stream: np.ndarray


@routine
def retime(lineup: Lineup, machine: int) -> None:
    clock = 0.0
    for place in range(1, lineup.size[machine] + 1):
        order = lineup.rows[machine, place]
        clock += lineup.time[lineup.rows[machine, place - 1], order]
        lineup.end[order] = clock
        lineup.machine[order] = machine
        lineup.place[order] = place
    lineup.load[machine] = clock


@routine
def write_best(lineup: Lineup) -> None:
    written = 0
    for machine in range(len(lineup.size)):
        for place in range(1, lineup.size[machine] + 2):
            lineup.best[written] = lineup.rows[machine, place]
            written += 1
